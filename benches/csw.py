"""Pages of 100 ISO records by CSW, from fairweave and from pycsw."""

import re
import statistics
import subprocess
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from serving import send, serve

PROJECT = Path(__file__).parent.parent
REQUEST = {"service": "CSW", "version": "2.0.2", "request": "GetRecords", "typeNames": "gmd:MD_Metadata"}
REQUEST |= {"resultType": "results", "elementSetName": "full", "maxRecords": "100"}
REQUEST |= {"outputSchema": "http://www.isotc211.org/2005/gmd", "sortBy": "apiso:Identifier:A"}


def seconds(port: int, start: int) -> float:
    request = ("GET", f"/csw?{urlencode(REQUEST)}&startPosition={start}", None)
    began = time.perf_counter()
    body = send(HTTPConnection("127.0.0.1", port), request, {})
    ended = time.perf_counter()
    if not re.search(b'numberOfRecordsReturned="100"', body):
        raise RuntimeError(f"the page is not whole: {body[:600]!r}")
    return ended - began


def measure_csw(fairweave: str, data: Path, folder: Path) -> list[str]:
    """`folder` has pycsw's database of the same records."""
    script = [str(PROJECT / "scripts/python"), "--pycsw", "-Wignore", str(PROJECT / "tests/python/serve_pycsw.py")]
    command = [*script, str(folder / "no-files"), str(folder), "100"]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as pycsw,
        serve([fairweave, "--data", str(data)]) as server,
    ):
        address = pycsw.stdout.readline().split()[0] if pycsw.stdout else ""
        ports = (server.port, urlsplit(address).port or 0)
        rounds = [[seconds(port, start) for port in ports] for start in range(1, 9000, 450)]
    ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    return [
        f"100 ISO records by CSW: {1000 * ours:.0f} ms; pycsw {1000 * theirs:.0f} ms, {theirs / ours:.1f} times that"
    ]
