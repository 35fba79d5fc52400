"""Drafts, large groups, translations and places in a record's form. Usage: editing.py URL CURATOR_TOKEN"""

import sys
from pathlib import Path

from axe import check_accessibility
from chromium import browsing, expect, press, sign_in

url, token = sys.argv[1:]
examples = Path(__file__).parents[3] / "examples"
TAXON = """<taxonomicClassification><taxonRankName>genus</taxonRankName>
<taxonRankValue>Taxon {}.</taxonRankValue></taxonomicClassification>"""


def open_uploaded(page, text, query=""):
    """Stores a record, opens its form, and returns the record's path."""
    headers = {"authorization": f"Bearer {token}", "accept": "application/json"}
    path = page.request.post(f"/records{query}", data=text, headers=headers).headers["location"]
    page.goto(f"{path}/edit")
    return path


def stored(page, path):
    return page.request.get(f"{path}?format=json").json()


def click_map(place):
    place.locator("svg").click(position={"x": 120, "y": 90})


with browsing(url) as page:
    sign_in(page, token)

    path = open_uploaded(page, (examples / "waterbirds.eml.xml").read_text(), "?visibility=hidden")
    press(page, "Save and publish")
    expect(page.get_by_role("alert")).to_contain_text("Nothing is saved yet")
    assert stored(page, path)["visibility"] == "hidden"
    check_accessibility(page)

    taxa = "".join(map(TAXON.format, range(2000))) + "</taxonomicCoverage>"
    path = open_uploaded(page, (examples / "plankton.eml.xml").read_text().replace("</taxonomicCoverage>", taxa))
    sought = page.locator(".folded input[type=search]").last
    sought.fill("Taxon 1500.")
    with page.expect_navigation():
        sought.press("Enter")
    expect(page.locator("input[value='Taxon 1500.']")).to_be_in_viewport()
    assert stored(page, path)["version"] == 1

    title = page.locator("[data-field='lifewatch-dataset.title']")
    with page.expect_navigation():
        title.get_by_role("button", name="+ Add").click()
    page.keyboard.type("Algues de la lagune")
    title.locator("[name^='l.']").last.fill("fr")
    press(page, "Save")
    page.goto(f"/language?to=fr&next={page.url.removeprefix(url)}")
    expect(page.locator("h1")).to_have_text("Algues de la lagune")
    page.goto("/language?to=en")

    page.goto("/new/epos?class=dcat:Dataset")
    coordinates = page.locator("[data-field$='dct-spatial.coordinates'] [name^='v.']")
    click_map(page.locator(".placing").first)
    point = coordinates.input_value()
    assert point.startswith("POINT("), point
    press(page, "Save as a draft")
    path = page.url.replace("/id/", "/records/")
    west, south, east, north = stored(page, path)["bbox"][0]
    assert [west, south] == [east, north] == [float(number) for number in point[6:-1].split()]

    page.goto(f"{path}/edit")
    place, point = page.locator(".placing").first, coordinates.input_value()
    click_map(place)
    expect(coordinates).to_have_value(point)
    place.get_by_role("button", name="Draw a box").click()
    click_map(place)
    expect(coordinates).not_to_have_value(point)
