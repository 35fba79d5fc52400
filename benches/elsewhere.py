"""Servers beside which fairweave is measured: PostgreSQL for its ledger, and Virtuoso for its graph."""

import configparser
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from statistics import median

SCRIPTS = Path(__file__).parent.parent / "scripts"


@contextmanager
def running(script: str, **options: str) -> Iterator[tuple[Path, list[str]]]:
    """The folder of a new server, and the start of a command that points fairweave to it."""
    with tempfile.TemporaryDirectory() as folder:
        said = "env | grep -E '^(FAIRWEAVE_(LEDGER|GRAPH)|VIRTUOSO_ISQL)'; echo; cat"
        command = [str(SCRIPTS / script), folder, "sh", "-c", said]
        pipe = subprocess.PIPE
        # Leaving this closes its input, which ends the server.
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=os.environ | options) as server:
            variables = list(takewhile(bool, map(str.strip, server.stdout or [])))
            if not variables:
                raise RuntimeError(f"{script} did not start")
            yield Path(folder), ["env", *variables]


def clock_seconds(command: list[str]) -> float:
    """The clock is all that compares, since a part of the work is another server's."""
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - began


def load_on_both(fairweave: str, folder: Path, path: str) -> list[float]:
    """The seconds on SQLite and on PostgreSQL, and then those of the same load again."""
    with tempfile.TemporaryDirectory(dir=folder) as data, running("with-postgres") as (_, on_postgres):
        sqlite = [fairweave, "--data", f"{data}/sqlite", "load", path]
        postgres = [*on_postgres, fairweave, "--data", f"{data}/postgres", "load", path]
        return [clock_seconds(command) for command in [sqlite, postgres] * 2]


def measure_postgres(fairweave: str, folder: Path, what: str, path: str) -> str:
    """PostgreSQL has its default settings, and shares this machine's cores. Figures are medians of three rounds."""
    rounds = [load_on_both(fairweave, folder, path) for _ in range(3)]
    ours, theirs, ours_again, theirs_again = map(median, zip(*rounds, strict=True))
    ratios = sorted(on_postgres / on_sqlite for on_sqlite, on_postgres, *_ in rounds)
    return (
        f"`load` of {what} on PostgreSQL: {theirs:.1f} s, {theirs / ours:.2f} times the time on SQLite"
        f" ({ratios[0]:.2f} to {ratios[-1]:.2f});"
        f" the same again, unchanged, {theirs_again:.1f} s and {theirs_again / ours_again:.2f} times"
    )


def write_quads(fairweave: str, data: Path, file: Path) -> int:
    """Writes each triple as another server has to hold it: in its record's graph, and in the union."""
    pattern = "{ GRAPH ?g { ?s ?p ?o } } UNION { ?s ?p ?o BIND (<urn:fairweave:default> AS ?g) }"
    query = [fairweave, "--data", str(data), "query", "--format", "tsv", f"SELECT ?g ?s ?p ?o {{ {pattern} }}"]
    limits = {"FAIRWEAVE_QUERY_TIMEOUT": "3600", "FAIRWEAVE_QUERY_MEMORY": "8000"}
    rows = subprocess.check_output(query, env=os.environ | limits).split(b"\n")[1:-1]
    graphs: dict[bytes, list[bytes]] = {}
    for row in rows:
        # Virtuoso refuses some geometries, so it gets them all under a datatype that it does not know.
        graph, triple = row.replace(b"geosparql#wktLiteral>", b"geosparql#wkt>").split(b"\t", 1)
        graphs.setdefault(graph, []).append(triple + b" .\n")
    file.write_bytes(b"".join(graph + b" {\n" + b"".join(triples) + b"}\n" for graph, triples in graphs.items()))
    return len(rows)


def measure_feeding(fairweave: str, data: Path, origin: str) -> str:
    """Fills an empty Virtuoso from the ledger in `data`, and another by its own loader. `origin` is conda or system."""
    with running("with-virtuoso", VIRTUOSO=origin, VIRTUOSO_BUFFERS="100000") as (_, on_virtuoso):
        ask = [*on_virtuoso, "FAIRWEAVE_QUERY_TIMEOUT=3600", fairweave, "--data", str(data), "query", "ASK {}"]
        ours = clock_seconds(ask)
    with running("with-virtuoso", VIRTUOSO=origin, VIRTUOSO_BUFFERS="100000") as (folder, variables):
        count, settings = write_quads(fairweave, data, folder / "quads.trig"), configparser.ConfigParser()
        settings.read(folder / "virtuoso.ini")
        port = settings["Parameters"]["ServerPort"]
        load = "exec=DB.DBA.TTLP_MT(file_to_string_output('quads.trig'), '', 'urn:unused', 511, 2);"
        began = time.perf_counter()
        isql = [*variables, "sh", "-c", '"$VIRTUOSO_ISQL" "$@"', "isql", port, "dba", "dba", load]
        said = subprocess.check_output(isql, text=True, stderr=subprocess.STDOUT)
        theirs = time.perf_counter() - began
    if "*** Error" in said:
        raise RuntimeError(said)
    return (
        f"Feeding the {origin} Virtuoso {count:,} quads: {ours:.1f} s, {ours / theirs:.1f} times its own loader's time"
    )
