"""Corrects every dataset with SPARQLWrapper and rdflib's SPARQLUpdateStore, as they come.

Usage: update_with_clients.py ENDPOINT TOKEN
"""

import sys

from rdflib import DCAT, RDF, Graph, Literal
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import POST, SPARQLWrapper

endpoint, token = sys.argv[1:]

client = SPARQLWrapper(endpoint)
client.setMethod(POST)
client.setCredentials("any name", token)
client.setQuery("""PREFIX dct: <http://purl.org/dc/terms/>
PREFIX dcat: <http://www.w3.org/ns/dcat#>
DELETE { ?d dct:title ?old } INSERT { ?d dct:title ?new }
WHERE { ?d a dcat:Dataset ; dct:title ?old BIND (CONCAT("Checked: ", ?old) AS ?new) }""")
client.query()

graph = Graph(SPARQLUpdateStore(endpoint, endpoint, auth=("any name", token)), identifier=DATASET_DEFAULT_GRAPH_ID)
for dataset in list(graph.subjects(RDF.type, DCAT.Dataset)):
    graph.add((dataset, DCAT.keyword, Literal("checked")))
