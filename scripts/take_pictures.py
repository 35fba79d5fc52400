"""Takes the manual's pictures of the examples, and writes them to docs/. It needs Chromium on the PATH.

Usage: scripts/python scripts/take_pictures.py FAIRWEAVE
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import Page, sync_playwright

PROJECT = Path(__file__).resolve().parent.parent
PLANKTON = "4ffj2odlkldla2q2"
STATION = "Salterne Marine Station"
QUERY = """SELECT ?title ?licence {
  ?record fw:kind "dataset" ; dct:title ?title ; dct:license ?licence ; fw:issuedAt ?at .
  FILTER (YEAR(?at) >= 2020 && LANG(?title) != "it")
} ORDER BY ?title"""
WIDTH = 1100
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--no-proxy-server"]


class Catalogue:
    """The binary, working in a folder of its own and untouched by the caller's settings."""

    def __init__(self, binary: Path, folder: str) -> None:
        self.binary = binary
        self.folder = folder
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("FAIRWEAVE_")}

    def run(self, *arguments: str | Path) -> str:
        command = [self.binary, *arguments]
        done = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(done.stderr)
        return done.stdout.strip()

    def add_member(self, name: str, role: str) -> dict[str, str]:
        """Returns the header with which the new member of the group signs in."""
        token = self.run("token", "create", name, "--role", "reader")
        self.run("group", "member", "lagoon", name, "--role", role)
        return {"Authorization": f"Bearer {token}"}

    @contextmanager
    def serve(self) -> Iterator[str]:
        command: list[str | Path] = [self.binary, "serve", "--bind", "127.0.0.1:0", "--log-level", "warn"]
        with subprocess.Popen(command, cwd=self.folder, env=self.environment, stderr=subprocess.PIPE) as server:
            try:
                greeting = server.stderr.readline().decode() if server.stderr else ""
                listening = re.match(r"Listening on ([^;\s]+)", greeting)
                if not listening:
                    sys.exit(f"The server did not start: {greeting}")
                yield listening[1]
            finally:
                server.terminate()


@contextmanager
def browsing(url: str) -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        yield browser.new_page(base_url=url, locale="en-GB", viewport={"width": WIDTH, "height": 700})
        browser.close()


def visit(page: Page, address: str) -> None:
    answer = page.goto(address)
    if not (answer and answer.ok):
        sys.exit(f"{address} could not be shown")


def save(page: Page, name: str, height: int) -> None:
    page.set_viewport_size({"width": WIDTH, "height": height})
    page.wait_for_load_state("networkidle")
    page.screenshot(path=PROJECT / "docs" / f"{name}.png")
    print(f"docs/{name}.png")


def take_public_pages(page: Page) -> None:
    visit(page, "/search?q=lagoon")
    save(page, "search", 700)

    visit(page, f"/id/{PLANKTON}")
    save(page, "record", 760)

    visit(page, "/sparql?" + urlencode({"query": QUERY}))
    save(page, "sparql", 940)

    visit(page, "/validate")
    page.set_input_files("input[type=file]", PROJECT / "examples/waterbirds.eml.xml")
    with page.expect_navigation():
        page.get_by_role("button", name="Validate", exact=True).click()
    save(page, "validate", 400)


def take_review(page: Page, editor: dict[str, str], reviewer: dict[str, str]) -> None:
    patch = {"fields": {"title": "Plankton counts of the Salterne lagoon"}}
    page.request.patch(f"/records/{PLANKTON}", headers=editor, data=patch, fail_on_status_code=True)
    page.set_extra_http_headers(reviewer)
    visit(page, "/submissions/1")
    save(page, "review", 620)


def main(binary: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        catalogue = Catalogue(binary, folder)
        catalogue.run("vocabulary", "add", PROJECT / "demo/lagoon-thesaurus.ttl")
        catalogue.run("group", "add", "lagoon", "--title", "Lagoon Institute", "--review")
        catalogue.run("load", PROJECT / "examples", "--source", "salterne", "--group", "lagoon")
        editor = catalogue.add_member("ada", "editor")
        reviewer = catalogue.add_member("bo", "reviewer")
        with catalogue.serve() as url, browsing(url) as page:
            take_public_pages(page)
            take_review(page, editor, reviewer)
        catalogue.environment |= {"FAIRWEAVE_ASSETS": str(PROJECT / "demo/assets"), "FAIRWEAVE_NAME": STATION}
        with catalogue.serve() as url, browsing(url) as page:
            visit(page, "/")
            save(page, "own-look", 760)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
