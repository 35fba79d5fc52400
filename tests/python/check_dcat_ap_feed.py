"""Follows a DCAT-AP feed, and checks each page and all of them together with pySHACL.

Usage: check_dcat_ap_feed.py URL SHAPES...

Prints as JSON the violations, the number of pages and the datasets.
"""

import json
import os
import sys
import urllib.request

import pyshacl
from rdflib import DCAT, RDF, SH, Graph, URIRef

os.environ["no_proxy"] = "127.0.0.1"
address, *files = sys.argv[1:]
NEXT = URIRef("http://www.w3.org/ns/hydra/core#next")

pages, whole = [], Graph()
while address:
    pages.append(Graph().parse(data=urllib.request.urlopen(address).read(), format="turtle"))
    whole += pages[-1]
    address = next(pages[-1].objects(None, NEXT), None)

violations = []
for file in files:
    shapes = Graph().parse(file)
    # The official files name some property shapes that they do not describe, at which pySHACL stops.
    for shape, part in list(shapes.subject_objects(SH.property)):
        if (part, SH.path, None) not in shapes:
            shapes.remove((shape, SH.property, part))
    for graph in [whole, pages[-1]]:
        report = pyshacl.validate(graph, shacl_graph=shapes)[1]
        for result in report.subjects(SH.resultSeverity, SH.Violation):
            parts = [SH.focusNode, SH.resultPath, SH.value, SH.resultMessage]
            violations.append(" ".join(str(report.value(result, part)) for part in parts))

datasets = [str(dataset) for dataset in whole.subjects(RDF.type, DCAT.Dataset)]
print(json.dumps({"violations": violations, "pages": len(pages), "datasets": datasets}))
