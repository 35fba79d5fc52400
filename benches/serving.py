"""The times of a served catalogue, as one client on one connection sees them.

Usage: serving.py FAIRWEAVE DATA SHARED
"""

import json
import random
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import islice
from pathlib import Path
from urllib.parse import urlencode

from inputs import records

SAMPLES = 400
Request = tuple[str, str, bytes | None]


def send(connection: HTTPConnection, request: Request, headers: dict[str, str]) -> bytes:
    connection.request(*request, headers)
    response = connection.getresponse()
    body = response.read()
    if response.status >= 300:
        raise RuntimeError(f"{request[1]} answered {response.status}: {body[:300]!r}")
    return body


def timed(work: str, connection: HTTPConnection, requests: Iterable[Request], headers: dict[str, str]) -> str:
    times = []
    for request in requests:
        began = time.perf_counter()
        send(connection, request, headers)
        times.append(1000 * (time.perf_counter() - began))
    times.sort()
    return f"{work}: {times[len(times) * 95 // 100]:.1f} ms at the 95th percentile, median {times[len(times) // 2]:.1f}"


def searches(chance: random.Random, results: list[dict[str, str]], keywords: list[str]) -> Iterable[Request]:
    """Words of real titles, and no words at all, each with and without filters."""
    words = sorted({word for result in results for word in (result["title"] or "").split() if len(word) > 3})
    for _ in range(SAMPLES):
        extra = [{}, {"kind": "dataset"}, {"keyword": chance.choice(keywords)}, {"bbox": "-10,35,30,60"}]
        extra += [{"from": "2000", "to": "2010"}, {"sort": "title"}]
        query = {"q": " ".join(chance.sample(words, chance.choice([0, 1, 1, 2])))} | chance.choice(extra)
        yield "GET", f"/search?{urlencode(query)}", None


def create_token(command: list[str], role: str) -> str:
    create = [*command, "token", "create", f"bench-{time.time()}", "--role", role]
    return subprocess.run(create, capture_output=True, text=True, check=True).stdout.strip()


@contextmanager
def serve(command: list[str]) -> Iterator[int]:
    """Gives the port. The usual one keeps the base URL, and with it the projections, as they are."""
    server = subprocess.Popen([*command, "serve", "--log-level", "warn"], stderr=subprocess.PIPE, text=True)
    try:
        if not server.stderr or not (said := server.stderr.readline()).startswith("Listening"):
            raise RuntimeError(f"the server did not start: {server.stderr and said}")
        yield 7878
    finally:
        server.terminate()
        server.wait()


def measure_serving(fairweave: str, data: Path, shared: Path) -> list[str]:
    command, chance = [fairweave, "--data", str(data)], random.Random(1)
    token = create_token(command, "curator")
    began = time.perf_counter()
    with serve(command) as port:
        connection, as_json, as_page = (
            HTTPConnection("127.0.0.1", port),
            {"Accept": "application/json"},
            {"Accept": "text/html"},
        )
        send(connection, ("GET", "/health", None), {})
        lines = [f"Ready after a restart: {time.perf_counter() - began:.2f} s"]
        listed = json.loads(send(connection, ("GET", f"/records?limit={SAMPLES}", None), as_json))["results"]
        facets = json.loads(send(connection, ("GET", "/search?limit=0", None), as_json))["facets"]
        asked = list(searches(chance, listed, [count["value"] for count in facets["keyword"]]))
        pages = (("GET", f"/id/{entry['id']}", None) for entry in listed)
        hop = "SELECT ?role ?to {{ <{}> dcat:qualifiedRelation [ dcat:hadRole ?role ; dct:relation ?to ] }}"
        hops = (("GET", f"/sparql?{urlencode({'query': hop.format(entry['uri'])})}", None) for entry in listed)
        posts = (("POST", "/records", text) for text in islice(records(shared, "iso", time.time_ns()), SAMPLES))
        return lines + [
            timed("Landing page", connection, pages, as_page),
            timed("Search with facets, as a page", connection, asked, as_page),
            timed("Search with facets, as JSON", connection, asked, as_json),
            timed("One-hop link query", connection, hops, {}),
            timed("`POST /records`", connection, posts, {"Authorization": f"Bearer {token}"}),
        ]


if __name__ == "__main__":
    print(*measure_serving(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])), sep="\n")
