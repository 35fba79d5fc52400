"""Searches a catalogue with OWSLib's Records client, and prints what it found as JSON.

Usage: search_with_owslib.py URL
"""

import json
import sys

from owslib.ogcapi.records import Records

client = Records(sys.argv[1])
assert "http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-core" in client.conformance()["conformsTo"]
assert "/collections/catalogue/items" in client.api()["paths"]
(collection,) = client.records()
found = client.collection_items(collection, q="glacier", limit=1)
in_box = client.collection_items(collection, q="glacier", bbox=[170, -30, -170, 0])
answer = {
    "collections": client.records(),
    "matched": found["numberMatched"],
    "first": found["features"][0]["properties"]["title"],
    "by_id": client.collection_item(collection, found["features"][0]["id"])["properties"]["title"],
    "in_box": sorted(feature["properties"]["title"] for feature in in_box["features"]),
}
print(json.dumps(answer))
