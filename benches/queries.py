"""The same SPARQL queries over HTTP, to fairweave and to a Virtuoso that has the same triples.

Usage: with-virtuoso FOLDER python queries.py FAIRWEAVE DATA SHARED FOLDER
FOLDER must hold the catalogue's triples as triples.nt.
"""

import configparser
import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from serving import send, serve

PROJECT = Path(__file__).parent.parent
ROUNDS = 9
GRAPH = "urn:bench"
EXAMPLE = "4e9b2c70-51d8-4a36-b7f2-00000000000"
# The value of each named query's parameters. One that is no SPARQL term is an identifier of one of the examples.
PARAMETERS = {
    "datasets-by-period": {"from": '"2012-06"', "to": '"2019"'},
    "datasets-by-place": {"place": '"POLYGON((10 38,20 38,20 46,10 46,10 38))"^^geo:wktLiteral'},
    "datasets-by-taxon": {"taxon": '"diatoms"'},
    "dependencies": {"record": f"{EXAMPLE}4"},
    "impact": {"record": "doi:10.5072/SALTERNE.plankton"},
    "keywords": {"least": '"2"^^xsd:integer'},
    "licence-chain": {"record": "salterne-tide-service"},
    "links-of-record": {"record": "salterne-tides"},
    "neighbourhood": {"record": "salterne-tides"},
    "outputs-of-person": {"person": "<https://orcid.org/0000-0002-1825-0097>"},
    "records-by-keyword": {"keyword": '"birds"'},
    "services-for-dataset": {"dataset": "salterne-tides"},
    "workflow-steps": {"workflow": f"{EXAMPLE}4"},
    "workflows-for-site": {"site": f"{EXAMPLE}1"},
}


def write_triples(fairweave: str, data: Path, file: Path) -> int:
    query = [fairweave, "--data", str(data), "query", "CONSTRUCT WHERE { ?s ?p ?o }", "--format", "ntriples"]
    limits = {"FAIRWEAVE_QUERY_TIMEOUT": "3600", "FAIRWEAVE_QUERY_MEMORY": "8000"}
    with file.open("wb") as sink:
        subprocess.run(query, stdout=sink, check=True, env=os.environ | limits)
    with file.open("rb") as lines:
        return sum(1 for _ in lines)


def answer(connection: HTTPConnection, query: str, **more: str) -> tuple[float, int]:
    """The milliseconds that a query takes, and its rows or triples."""
    is_graph = re.search(r"(?m)^CONSTRUCT", query)
    accept = "application/n-triples, text/plain" if is_graph else "application/sparql-results+json"
    began = time.perf_counter()
    body = send(connection, ("GET", f"/sparql?{urlencode({'query': query} | more)}", None), {"Accept": accept})
    taken = 1000 * (time.perf_counter() - began)
    return taken, len(set(body.splitlines()) if is_graph else json.loads(body, strict=False)["results"]["bindings"])


def subject_of(identifier: str, command: list[str]) -> str:
    view = json.loads(subprocess.check_output([*command, "export", identifier, "--to", "json"]))
    query = f"SELECT ?s {{ ?s fw:record <{view['uri']}> }}"
    own = subprocess.check_output([*command, "query", query, "--format", "csv"], text=True).split()[1:]
    return f"<{own[0] if own else view['uri']}>"


def queries(shared: Path, command: list[str]) -> Iterator[tuple[str, str]]:
    for path in sorted((shared / "benchmark-queries").glob("*.rq")):
        yield path.stem, path.read_text()
    known = re.findall(r'(?m)^    (\w+) "(http\S+)"$', (PROJECT / "src/rdf/vocab.rs").read_text())
    for path in sorted((PROJECT / "queries").glob("*.rq")):
        text = re.sub(r"(?m)^\s*#.*\n", "", path.read_text())
        for name, value in PARAMETERS.get(path.stem, {}).items():
            term = value if value[0] in '"<' else subject_of(value, command)
            text = re.sub(rf"\?{name}\b", term, text.replace(f"BOUND(?{name})", "true"))
        prefixes = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in known if f"{prefix}:" in text)
        yield f"`{path.stem}`", prefixes + text


def load_virtuoso(folder: Path) -> None:
    settings = configparser.ConfigParser()
    settings.read(folder / "virtuoso.ini")
    # Virtuoso refuses some geometries, so it gets them all under a datatype that it does not know.
    with (folder / "triples.nt").open("rb") as lines, (folder / "plain.nt").open("wb") as plain:
        plain.writelines(line.replace(b"geosparql#wktLiteral>", b"geosparql#wkt>") for line in lines)
    load = f"exec=DB.DBA.TTLP_MT(file_to_string_output('plain.nt'), '', '{GRAPH}', 255, 2); checkpoint;"
    isql = [os.environ["VIRTUOSO_ISQL"], settings["Parameters"]["ServerPort"], "dba", "dba", load]
    said = subprocess.check_output(isql, text=True, stderr=subprocess.STDOUT)
    if "*** Error" in said:
        raise RuntimeError(said)


def compare(fairweave: str, data: Path, shared: Path, folder: Path) -> Iterator[str]:
    port = urlsplit(os.environ["FAIRWEAVE_GRAPH_QUERY_URL"]).port
    for name in [name for name in os.environ if name.startswith("FAIRWEAVE_GRAPH")]:
        del os.environ[name]
    load_virtuoso(folder)
    command, ratios, in_graph = [fairweave, "--data", str(data)], {}, {"default-graph-uri": GRAPH}
    count = ("GET", f"/sparql?{urlencode({'query': 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }'} | in_graph)}", None)
    theirs = int(send(HTTPConnection("127.0.0.1", port), count, {"Accept": "text/csv"}).split()[1].strip(b'"'))
    yield f"Virtuoso holds {theirs:,} of the triples, in {(folder / 'virtuoso.db').stat().st_size / 1e6:.0f} MB"
    print("\n| Query | Rows | First time, ms | Ours, ms | Virtuoso | Ratio |\n" + "|---" * 6 + "|", file=sys.stderr)
    with serve(command) as server:
        for name, query in list(queries(shared, command)):
            own, peer = server.connect(), HTTPConnection("127.0.0.1", port)
            first, rows = answer(own, query)
            ours = statistics.median(answer(own, query)[0] for _ in range(ROUNDS))
            line = f"| {name} | {rows:,} | {first:.1f} | {ours:.1f} |"
            try:
                _, peer_rows = answer(peer, query, **in_graph)
            except RuntimeError:
                print(f"{line} It cannot run this | |", file=sys.stderr)
                continue
            other = statistics.median(answer(peer, query, **in_graph)[0] for _ in range(ROUNDS))
            ratios[name] = ours / other
            differs = f" ({peer_rows:,} rows)" if peer_rows != rows else ""
            print(f"{line} {other:.1f}{differs} | {ratios[name]:.2f} |", file=sys.stderr)
        memory = server.own_mebibytes()
    worst = max(ratios, key=lambda name: ratios[name])
    yield (
        f"{len(ratios)} queries: {statistics.geometric_mean(ratios.values()):.2f} times Virtuoso's time as a geometric"
        f" mean, and at most {ratios[worst]:.1f} ({worst}), in {memory:.0f} MiB"
    )


def measure_queries(fairweave: str, data: Path, shared: Path, folder: Path) -> list[str]:
    folder.mkdir()
    triples = write_triples(fairweave, data, folder / "triples.nt")
    size = sum(file.stat().st_size for file in (data / "graph").iterdir())
    command = [PROJECT / "scripts/with-virtuoso", folder, sys.executable, __file__, fairweave, data, shared, folder]
    said = subprocess.check_output(list(map(str, command)), text=True, env=os.environ | {"VIRTUOSO_BUFFERS": "100000"})
    return [
        f"The store: {triples:,} triples in {size / 1e6:.0f} MB, {size / triples:.0f} bytes each",
        *said.splitlines(),
    ]


if __name__ == "__main__":
    print(*compare(sys.argv[1], *map(Path, sys.argv[2:5])), sep="\n")
