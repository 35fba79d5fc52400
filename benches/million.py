"""How the cost of a record, and the time of an answer, grow with the catalogue."""

import json
import random
import shutil
import sys
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path
from urllib.parse import urlencode

from measure import Cost, wait_for_orphans
from serving import FORMS, Request, listed, percentiles, searches, send, serve

RECORDS_IN_A_FILE, WORDS, KEYWORDS = 1000, 50_000, 2000
PREFIXES = """@prefix : <https://example.org/> . @prefix dcat: <http://www.w3.org/ns/dcat#> .
@prefix dct: <http://purl.org/dc/terms/> .
@prefix gsp: <http://www.opengis.net/ont/geosparql#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
HOP = "SELECT ?role ?to {{ ?s fw:record <{}> ; dcat:qualifiedRelation [ dcat:hadRole ?role ; dct:relation ?to ] }}"


def write_small(folder: Path, count: int) -> Path:
    """Datasets with words by Zipf's law, keywords, a date, a place, and a link to an earlier one."""
    folder.mkdir(parents=True)
    chance, syllables = random.Random(1), [first + second for first in "bdfgklmnprstv" for second in "aeiou"]
    words = ["".join(chance.choices(syllables, k=chance.randint(2, 4))) for _ in range(WORDS)]
    weights = list(accumulate(1 / rank for rank in range(1, WORDS + 1)))

    def text(length: int) -> str:
        return " ".join(chance.choices(words, cum_weights=weights, k=length))

    def dataset(number: int) -> str:
        keywords = ", ".join(f'"{word}"' for word in chance.sample(words[:KEYWORDS], 3))
        point = f"POINT({chance.uniform(-180, 180):.2f} {chance.uniform(-80, 80):.2f})"
        source = f" ; dct:source :d{chance.randrange(number)}" if number else ""
        return (
            f':d{number} a dcat:Dataset ; dct:title "{text(5)}" ; dct:description "{text(20)}" ;'
            f' dcat:keyword {keywords} ; dct:issued "{chance.randint(1990, 2025)}-06-01"^^xsd:date ;'
            f' dct:spatial [ a dct:Location ; dcat:centroid "{point}"^^gsp:wktLiteral ]{source} .\n'
        )

    for first in range(0, count, RECORDS_IN_A_FILE):
        datasets = map(dataset, range(first, min(count, first + RECORDS_IN_A_FILE)))
        (folder / f"{first:08}.ttl").write_text(PREFIXES + "".join(datasets))
    return folder


def bytes_in(path: Path, pattern: str) -> int:
    return sum(file.stat().st_size for file in path.glob(pattern) if file.is_file())


def serving_figures(fairweave: str, data: Path) -> dict[str, float]:
    with serve([fairweave, "--data", str(data)]) as server:
        connection = server.connect()
        send(connection, ("GET", "/health", None), {})
        entries = listed(connection)
        pages: list[Request] = [("GET", f"/id/{entry['id']}", None) for entry in entries]
        hops: list[Request] = [
            ("GET", f"/sparql?{urlencode({'query': HOP.format(it['uri'])})}", None) for it in entries
        ]
        answers = (json.loads(send(connection, hop, {"Accept": "application/sparql-results+json"})) for hop in hops[:2])
        if not any(answer["results"]["bindings"] for answer in answers):
            raise RuntimeError("the one-hop query finds no links")
        asked = list(searches(connection))
        work = {
            **{f"Search with facets as {form}": (asked, headers) for form, headers in FORMS.items()},
            "Landing page": (pages, FORMS["a page"]),
            "One-hop query": (hops[2:], {}),
        }
        figures = {f"{name}, p95 in ms": percentiles(connection, *sent)[0] for name, sent in work.items()}
        return figures | {"The server's memory, MiB": server.own_mebibytes()}


def measure_growth(fairweave: str, folder: Path, count: int, load_into: Callable[[str, str, str], Cost]) -> list[str]:
    both = []
    for size in (count, count // 10):
        files, data = write_small(folder / f"small-{size}-files", size), folder / f"small-{size}"
        cost = load_into(f"`load` of {size:,} small records", data.name, str(files))
        shutil.rmtree(files)
        parts = {"Ledger": "ledger.sqlite*", "Graph store": "graph/*", "Search index": "search/*"}
        both.append(
            {
                "Load, clock ms for each record": 1000 * cost.clock_seconds / size,
                "Load, CPU ms for each record": 1000 * cost.cpu_seconds / size,
                "Load, peak MiB": cost.peak_mebibytes,
                **{f"{name}, bytes for each record": bytes_in(data, glob) / size for name, glob in parts.items()},
                **serving_figures(fairweave, data),
            }
        )
        print(f"Among {size:,}:", both[-1], file=sys.stderr, flush=True)
        # The graph store's process outlives the server by a moment, and is still writing.
        wait_for_orphans()
        shutil.rmtree(data)
    many, few = both
    return [
        f"{name}: {many[name]:,.2f} among {count:,}, {many[name] / few[name]:.2f} times the {few[name]:,.2f} of a tenth"
        for name in many
    ]
