"""Prints as JSON what the packages signposting and extruct find on a landing page.

Usage: read_landing_page.py URL
"""

import json
import os
import sys
import urllib.request

import extruct
import signposting

os.environ["no_proxy"] = "127.0.0.1"
url = sys.argv[1]


def links(found):
    return sorted([link.rel.value, link.target, link.type] for link in found if link.rel.value != "linkset")


from_header = signposting.find_signposting_http(url)
# The package fails on the list that RFC 9264 has for `profile` in JSON, so that form is read here.
as_text, as_json = sorted(from_header.linksets, key=lambda link: link.type)
context = json.load(urllib.request.urlopen(as_json.target))["linkset"][0]
listed = [(rel, link) for rel, found in context.items() if rel != "anchor" for link in found]
assert all(isinstance(link.get("profile", []), list) for _, link in listed)
linksets = [
    links(signposting.find_signposting_linkset(as_text.target, as_text.type).for_context(url)),
    sorted([rel, link["href"], link.get("type")] for rel, link in listed),
]
page = urllib.request.urlopen(urllib.request.Request(url, headers={"Accept": "text/html, */*"})).read()
found = {
    "header": links(from_header),
    "html": links(signposting.find_signposting_html(url)),
    "linksets": linksets,
    **extruct.extract(page, base_url=url, syntaxes=["json-ld", "dublincore"]),
}
print(json.dumps(found))
