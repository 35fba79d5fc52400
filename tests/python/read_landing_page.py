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
linksets = [signposting.find_signposting_linkset(link.target, link.type) for link in from_header.linksets]
page = urllib.request.urlopen(urllib.request.Request(url, headers={"Accept": "text/html, */*"})).read()
found = {
    "header": links(from_header),
    "html": links(signposting.find_signposting_html(url)),
    "linksets": [links(linkset.for_context(url)) for linkset in linksets],
    **extruct.extract(page, base_url=url, syntaxes=["json-ld", "dublincore"]),
}
print(json.dumps(found))
