"""How the time to open and to save a record's form grows with the record."""

import html
import json
import re
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from serving import FORMS, create_token, send, serve

EXAMPLE = Path(__file__).parent.parent / "examples/plankton.eml.xml"
TAXON = """<taxonomicClassification><taxonRankName>genus</taxonRankName>
<taxonRankValue>Taxon {}</taxonRankValue></taxonomicClassification>"""
CONTROL = re.compile(
    r'<input [^>]*?name="([^"]+)"[^>]*?value="([^"]*)"|<textarea [^>]*?name="([^"]+)"[^>]*>\n(.*?)</textarea>'
    r'|<select [^>]*?name="([^"]+)"(?:(?!</select>).)*?value="([^"]*)" selected',
    re.DOTALL,
)


def inputs_of(page: str) -> list[tuple[str, str]]:
    controls = CONTROL.finditer(page.split('<form id="record"')[1])
    pairs = ([part for part in control.groups() if part is not None] for control in controls)
    return [(name, html.unescape(value)) for name, value in pairs]


def edit_one_taxon(connection: HTTPConnection, headers: dict[str, str], taxa: int) -> str:
    end = "</taxonomicCoverage>"
    source = EXAMPLE.read_text().replace(end, "".join(map(TAXON.format, range(taxa))) + end)
    stored = send(connection, ("POST", "/records", source.replace("salterne.", f"taxa{taxa}.").encode()), headers)
    path = f"/records/{json.loads(stored)[0]['id']}"
    began = time.perf_counter()
    page = send(connection, ("GET", f"{path}/edit", None), headers | FORMS["a page"])
    opened = time.perf_counter()
    typed = [(name, "Mended" if value == "Taxon 1" else value) for name, value in inputs_of(page.decode())]
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    connection.request("POST", f"{path}/edit", urlencode([*typed, ("insist", "save")]), headers | form)
    connection.getresponse().read()
    saved = time.perf_counter()
    export = send(connection, ("GET", f"{path}?format=eml", None), headers)
    if b">Mended<" not in export or export.count(b">Taxon ") != taxa - 1:
        raise RuntimeError("the form did not save exactly the change")
    return (
        f"A form with {taxa:,} taxa: {len(page) // 1000} KB in {opened - began:.2f} s, saved in {saved - opened:.2f} s"
    )


def measure_forms(fairweave: str, data: Path) -> list[str]:
    command = [fairweave, "--data", str(data)]
    headers = {"Authorization": f"Bearer {create_token(command, 'curator')}"}
    with serve(command) as server:
        return [edit_one_taxon(server.connect(), headers, taxa) for taxa in (2000, 20_000)]
