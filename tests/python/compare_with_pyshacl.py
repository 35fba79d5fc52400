"""Compares `fairweave validate --shapes` with pySHACL on real files, result by result.

Usage: compare_with_pyshacl.py FAIRWEAVE SHARED
"""

import json
import logging
import subprocess
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pyshacl
import rdflib
from rdflib import OWL, RDF, SH, XSD, BNode, Dataset, Graph, Literal

rdflib.NORMALIZE_LITERALS = False
logging.disable(logging.CRITICAL)
warnings.simplefilter("ignore")

SHAPES = {
    "epos": ["epos/epos-dcat-ap-v1.0.0-shapes.ttl", "epos/epos-dcat-ap-v3.0.0-shapes.ttl"],
    "dcat": ["dcat-ap/dcat-ap-2.1.1-shapes.ttl", "dcat-ap/dcat-ap-3.0.1-shapes.ttl"],
}
# The file and the path of each result that pySHACL misses.
ONLY_OURS = {
    # The time is 21:04. XML Schema 1.1 Part 2, 3.3.7.2, requires the seconds of an xsd:dateTime, and SHACL 4.1.2
    # says that an ill-typed literal does not match its sh:datatype.
    ("uk-bgs-zimbabwe-geochemical-survey.rdf", "<http://purl.org/dc/terms/modified>"),
}
BASE = "https://example.org/base"
PARTS = [SH.focusNode, SH.resultPath, SH.value, SH.sourceConstraintComponent, SH.resultSeverity]


def union(path):
    """The triples of all of a file's graphs, with xsd:string as RDF 1.1 has it: the same as no datatype."""
    dataset, graph = Dataset(), Graph()
    dataset.parse(path, publicID=BASE)
    for subject, predicate, value, _ in dataset.quads():
        is_string = isinstance(value, Literal) and value.datatype == XSD.string
        graph.add((subject, predicate, Literal(str(value)) if is_string else value))
    return graph


def results(report):
    def shown(term):
        return "[]" if isinstance(term, BNode) else term and term.n3()

    top = report.objects(report.value(None, RDF.type, SH.ValidationReport), SH.result)
    return Counter(tuple(shown(report.value(result, part)) for part in PARTS) for result in top)


def is_excused(name, result, ours):
    return ours and (name, result[1]) in ONLY_OURS


def compare(job):
    fairweave, data, shapes = job
    command = [fairweave, "validate", data, "--shapes", shapes, "--format", "turtle", "--relative-to", BASE]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode > 1:
        return [f"{data} {shapes}: {run.stderr}"], 0
    ours = results(Graph().parse(data=run.stdout, format="turtle"))
    shapes_graph = Graph().parse(shapes, publicID=BASE)
    shapes_graph.remove((None, OWL.imports, None))
    theirs = results(pyshacl.validate(union(data), shacl_graph=shapes_graph)[1])
    only = [(result, True) for result in ours - theirs] + [(result, False) for result in theirs - ours]
    name = Path(data).name
    only = [(result, own) for result, own in only if not is_excused(name, result, own)]
    faults = [f"{name} {shapes}: only {'ours' if own else 'theirs'}: {result}" for result, own in only]
    return faults, ours.total()


def main(fairweave, shared):
    jobs = []
    for folder, all_shapes in SHAPES.items():
        corpus = Path(shared, "corpus", folder)
        facts = map(json.loads, (corpus / "facts.jsonl").read_text().splitlines())
        files = [str(corpus / line["file"]) for line in facts if line["strict"]]
        jobs += [(fairweave, data, str(Path(shared, "standards", shapes))) for data in files for shapes in all_shapes]
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(compare, jobs))
    faults = [fault for found, _ in outcomes for fault in found]
    if faults or not jobs:
        sys.exit("\n".join(faults))
    print(f"{len(jobs)} comparisons agree on {sum(count for _, count in outcomes)} results")


if __name__ == "__main__":
    main(*sys.argv[1:])
