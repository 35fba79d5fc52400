"""How long readers and writers wait while a served catalogue is loaded, and while a record is erased from it."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from http.client import HTTPConnection
from itertools import count
from pathlib import Path
from urllib.parse import quote

from serving import Request, create_token, send, serve

PAUSE_SECONDS = 0.05
DATASET = '<https://example.org/{}> a <http://www.w3.org/ns/dcat#Dataset> ; <http://purl.org/dc/terms/title> "Peat" .'


def waits_during(work: Callable[[], object], port: int, headers: dict[str, str]) -> tuple[float, dict[str, float]]:
    """The time of `work`, and the longest wait meanwhile for each kind of request. One that fails ends the run."""
    names = (f"{time.time_ns()}-{number}" for number in count())
    probes: dict[str, Callable[[], Request]] = {
        "query": lambda: ("GET", f"/sparql?query={quote('ASK { ?s a dcat:Dataset }')}", None),
        "search": lambda: ("GET", "/search?q=peat&limit=1", None),
        "`/health`": lambda: ("GET", "/health", None),
        "write": lambda: ("POST", "/records", DATASET.format(next(names)).encode()),
    }
    waits: dict[str, list[float]] = {name: [] for name in probes}
    ended, failures = threading.Event(), []

    def probe(name: str) -> None:
        connection = HTTPConnection("127.0.0.1", port)
        try:
            while not ended.wait(1 if name == "write" else PAUSE_SECONDS):
                began = time.perf_counter()
                send(connection, probes[name](), headers)
                waits[name].append(time.perf_counter() - began)
        except (OSError, RuntimeError) as failure:
            failures.append(failure)

    threads = [threading.Thread(target=probe, args=[name]) for name in probes]
    for thread in threads:
        thread.start()
    began = time.perf_counter()
    try:
        work()
    finally:
        seconds = time.perf_counter() - began
        ended.set()
        for thread in threads:
            thread.join()
    if failures:
        raise failures[0]
    return seconds, {name: max(times, default=0) for name, times in waits.items()}


def measure_busy(fairweave: str, data: Path, files: str, records: int) -> list[str]:
    command = [fairweave, "--data", str(data)]
    headers = {"Authorization": f"Bearer {create_token(command, 'contributor')}"}
    with serve(command) as server:
        port = server.port

        def ask(request: Request) -> bytes:
            return send(HTTPConnection("127.0.0.1", port), request, headers)

        own = json.loads(ask(("POST", "/records", DATASET.format("erased").encode())))[0]["id"]
        ask(("GET", "/health", None))
        jobs: dict[str, Callable[[], object]] = {
            f"A load of {records:,} ISO records": lambda: subprocess.run(
                [*command, "load", files], check=True, capture_output=True
            ),
            "An erasure among them": lambda: ask(("DELETE", f"/records/{own}?erase=true", None)),
            "Nothing": lambda: time.sleep(10),
        }
        lines = []
        for job, work in jobs.items():
            seconds, waits = waits_during(work, port, headers)
            longest = ", ".join(f"{name} {wait:.2f} s" for name, wait in waits.items())
            lines.append(f"{job}, for {seconds:.0f} s. The longest waits: {longest}")
            print(lines[-1], file=sys.stderr)
        return lines
