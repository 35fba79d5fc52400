"""The times of a served catalogue, as one client sees them and as a crowd does.

Usage: serving.py FAIRWEAVE DATA SHARED
"""

import json
import random
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from itertools import islice
from pathlib import Path
from urllib.parse import urlencode

from inputs import records
from measure import family

SAMPLES, CLIENTS, CROWD_SECONDS = 400, 64, 15
FORMS = {"a page": {"Accept": "text/html"}, "JSON": {"Accept": "application/json"}}
Request = tuple[str, str, bytes | None]


def send(connection: HTTPConnection, request: Request, headers: dict[str, str]) -> bytes:
    connection.request(*request, headers)
    response = connection.getresponse()
    body = response.read()
    if response.status >= 300:
        raise RuntimeError(f"{request[1]} answered {response.status}: {body[:300]!r}")
    return body


def percentiles(
    connection: HTTPConnection, requests: Iterable[Request], headers: dict[str, str]
) -> tuple[float, float]:
    """The 95th and the 50th, in milliseconds."""
    times = []
    for request in requests:
        began = time.perf_counter()
        send(connection, request, headers)
        times.append(1000 * (time.perf_counter() - began))
    times.sort()
    return times[len(times) * 95 // 100], times[len(times) // 2]


def timed(work: str, connection: HTTPConnection, requests: Iterable[Request], headers: dict[str, str]) -> str:
    slow, median = percentiles(connection, requests, headers)
    return f"{work}: {slow:.1f} ms at the 95th percentile, median {median:.1f}"


def listed(connection: HTTPConnection) -> list[dict[str, str]]:
    return list(json.loads(send(connection, ("GET", f"/records?limit={SAMPLES}", None), FORMS["JSON"]))["results"])


def searches(connection: HTTPConnection) -> Iterable[Request]:
    """Words of real titles, and no words at all, each with and without filters."""
    chance, results = random.Random(1), listed(connection)
    facets = json.loads(send(connection, ("GET", "/search?limit=0", None), FORMS["JSON"]))["facets"]
    keywords = [count["value"] for count in facets["keyword"]]
    words = sorted({word for result in results for word in (result["title"] or "").split() if len(word) > 3})
    for _ in range(SAMPLES):
        extra = [{}, {"kind": "dataset"}, {"keyword": chance.choice(keywords)}, {"bbox": "-10,35,30,60"}]
        extra += [{"from": "2000", "to": "2010"}, {"sort": "title"}]
        query = {"q": " ".join(chance.sample(words, chance.choice([0, 1, 1, 2])))} | chance.choice(extra)
        yield "GET", f"/search?{urlencode(query)}", None


def create_token(command: list[str], role: str) -> str:
    create = [*command, "token", "create", f"bench-{time.time()}", "--role", role]
    return subprocess.run(create, capture_output=True, text=True, check=True).stdout.strip()


@dataclass
class Server:
    process: int
    # The usual port keeps the base URL, and with it the projections, as they are.
    port: int = 7878

    def connect(self) -> HTTPConnection:
        return HTTPConnection("127.0.0.1", self.port)

    def own_mebibytes(self) -> float:
        """With the graph store's process, and without the pages of mapped files, which the system takes back."""
        lines = (line for one in family(self.process) for line in Path(f"/proc/{one}/status").read_text().splitlines())
        return sum(int(line.split()[1]) for line in lines if line.startswith("RssAnon")) / 1024


@contextmanager
def serve(command: list[str]) -> Iterator[Server]:
    server = subprocess.Popen([*command, "serve", "--log-level", "warn"], stderr=subprocess.PIPE, text=True)
    try:
        if not server.stderr or not (said := server.stderr.readline()).startswith("Listening"):
            raise RuntimeError(f"the server did not start: {server.stderr and said}")
        yield Server(server.pid)
    finally:
        server.terminate()
        server.wait()


def crowd(server: Server, requests: list[Request], headers: dict[str, str]) -> str:
    ended, peak = threading.Event(), 0.0

    def client(first: int) -> int:
        connection, done = server.connect(), 0
        while not ended.is_set():
            send(connection, requests[(first * 7 + done) % len(requests)], headers)
            done += 1
        return done

    with ThreadPoolExecutor(CLIENTS) as pool:
        began, clients = time.perf_counter(), [pool.submit(client, first) for first in range(CLIENTS)]
        while time.perf_counter() - began < CROWD_SECONDS:
            time.sleep(0.1)
            peak = max(peak, server.own_mebibytes())
        ended.set()
        rate = sum(client.result() for client in clients) / (time.perf_counter() - began)
    return f"with {CLIENTS} clients, {rate:.0f} a second in {peak:.0f} MiB"


def measure_crowd(fairweave: str, data: Path, where: str) -> list[str]:
    with serve([fairweave, "--data", str(data)]) as server:
        lines, asked = [], list(searches(server.connect()))
        for form, headers in FORMS.items():
            alone = timed(f"{where}, a search with facets as {form}", server.connect(), asked, headers)
            lines.append(f"{alone}; {crowd(server, asked, headers)}")
        return lines


def measure_serving(fairweave: str, data: Path, shared: Path) -> list[str]:
    command = [fairweave, "--data", str(data)]
    token = create_token(command, "curator")
    began = time.perf_counter()
    with serve(command) as server:
        connection = server.connect()
        send(connection, ("GET", "/health", None), {})
        lines, entries = [f"Ready after a restart: {time.perf_counter() - began:.2f} s"], listed(connection)
        pages = (("GET", f"/id/{entry['id']}", None) for entry in entries)
        hop = "SELECT ?role ?to {{ <{}> dcat:qualifiedRelation [ dcat:hadRole ?role ; dct:relation ?to ] }}"
        hops = (("GET", f"/sparql?{urlencode({'query': hop.format(entry['uri'])})}", None) for entry in entries)
        posts = (("POST", "/records", text) for text in islice(records(shared, "iso", time.time_ns()), SAMPLES))
        return lines + [
            timed("Landing page", connection, pages, FORMS["a page"]),
            timed("One-hop link query", connection, hops, {}),
            timed("`POST /records`", connection, posts, {"Authorization": f"Bearer {token}"}),
        ]


if __name__ == "__main__":
    print(*measure_crowd(sys.argv[1], Path(sys.argv[2]), "Here"), sep="\n")
    print(*measure_serving(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])), sep="\n")
