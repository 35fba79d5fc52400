"""Harvests a repository with Sickle, saves each response, and prints the number of records.

Usage: harvest_with_sickle.py URL PREFIX FOLDER
"""

import sys
from pathlib import Path

from sickle import Sickle
from sickle.iterator import OAIResponseIterator

url, prefix, folder = sys.argv[1:]
direct = {"proxies": {"http": ""}}
assert prefix in [found.metadataPrefix for found in Sickle(url, **direct).ListMetadataFormats()]

Path(folder).mkdir()
responses = Sickle(url, iterator=OAIResponseIterator, http_method="POST", **direct).ListRecords(metadataPrefix=prefix)
for number, response in enumerate(responses):
    Path(folder, f"{number}.xml").write_text(response.raw, encoding="utf-8")

records = list(Sickle(url, **direct).ListRecords(metadataPrefix=prefix, ignore_deleted=True))
assert all(record.metadata for record in records if prefix != "dcat")
print(len({record.header.identifier for record in records}))
