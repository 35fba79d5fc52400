"""Queries a served copy of examples/ with SPARQLWrapper and rdflib's SPARQLStore, as they come.

Usage: sparql_clients.py ENDPOINT
"""

import sys

from rdflib import DCAT, DCTERMS, RDF, Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import CSV, GET, JSON, JSONLD, POST, POSTDIRECTLY, RDFXML, TURTLE, URLENCODED, XML, SPARQLWrapper

SITE = "?s a <https://w3id.org/fairweave/ns#Site> ; <http://purl.org/dc/terms/title> ?t"
SELECT, ASK, CONSTRUCT = f"SELECT ?t WHERE {{ {SITE} }}", f"ASK {{ {SITE} }}", f"CONSTRUCT WHERE {{ {SITE} }}"
TITLE = "Salterne lagoon"


def wrapper(endpoint, method, encoding):
    def run(query, result_format):
        client = SPARQLWrapper(endpoint, returnFormat=result_format)
        client.setMethod(method)
        client.setRequestMethod(encoding)
        client.setQuery(query)
        return client.queryAndConvert()

    assert run(SELECT, JSON)["results"]["bindings"][0]["t"]["value"] == TITLE
    assert TITLE in run(SELECT, XML).toxml()
    assert TITLE.encode() in run(SELECT, CSV)
    assert run(ASK, JSON)["boolean"] is True
    assert all(len(run(CONSTRUCT, result_format)) == 2 for result_format in [XML, RDFXML, JSONLD])
    assert len(Graph().parse(data=run(CONSTRUCT, TURTLE), format="turtle")) == 2


def store(endpoint):
    graph = Graph(SPARQLStore(endpoint), identifier=DATASET_DEFAULT_GRAPH_ID)
    assert [str(row.t) for row in graph.query(SELECT)] == [TITLE]
    assert graph.query(ASK).askAnswer is True
    assert len(graph.query(CONSTRUCT).graph) == 2
    datasets = list(graph.subjects(RDF.type, DCAT.Dataset))
    assert len(datasets) == 5
    assert all(graph.value(dataset, DCTERMS.title) for dataset in datasets)


if __name__ == "__main__":
    for method, encoding in [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]:
        wrapper(sys.argv[1], method, encoding)
    store(sys.argv[1])
    print("all answered")
