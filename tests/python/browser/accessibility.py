"""Runs axe on every page, for a visitor and for an admin. Usage: accessibility.py URL ADMIN_TOKEN [FOLDER]

With a folder, it also keeps a picture of each page there, at the widths of a desktop and of a phone.
"""

import re
import sys

from axe import violations
from chromium import browsing, check_layout, sign_in

url, token, *pictures = sys.argv[1:]
VISITED = """/ /search /search?q=lagoon /search?q=nothingatall /search/facet?facet=keyword /id/{plankton} /id/{tides}
    /id/{plankton}/downloads /id/{plankton}/links /id/nosuchrecord /sparql /sparql?query=SELECT*%7B?s?p?o%7DLIMIT+5
    /queries /validate /profiles /profiles/lifewatch-site /vocabularies /vocabularies/lagoon /concepts?iri={concept}
    /dashboard /groups /api /ontology /login"""
MANAGED = """/new /new/lifewatch-site /records/{tides}/edit /id/{birds} /records /records/{plankton}/versions
    /records/{plankton}/versions/1/diff /records/{plankton}/audit /account /tokens /groups/fen /submissions
    /corrections /duplicates /names /transfers /harvests"""

faults = []


def check(page, paths, names):
    for path in paths.split():
        response = page.goto(path.format(**names))
        assert response.ok != ("nosuchrecord" in path), (path, response.status)
        page.wait_for_load_state("networkidle")
        faults.extend(f"{path}: {violation}" for violation in violations(page))
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 900})
            check_layout(page)
            for folder in pictures:
                page.screenshot(path=f"{folder}/{width}{re.sub('[^a-z]+', '-', path)}.png", full_page=True)


with browsing(url) as page:

    def first(words):
        return page.request.get(f"/search?format=json&kind=dataset&q={words}").json()["results"][0]["id"]

    names = {"plankton": first("title:phytoplankton"), "tides": first("tide"), "birds": first("waterbirds")}
    names["concept"] = page.request.get("/concepts/suggest?q=lagoon").json()[0]["iri"].replace("#", "%23")
    check(page, VISITED, names)
    page.goto("/language?to=fr")
    check(page, "/ /search?q=lagune /id/{plankton}", names)
    page.goto("/language?to=en")
    sign_in(page, token)
    check(page, MANAGED, names)
assert not faults, "\n".join(faults)
