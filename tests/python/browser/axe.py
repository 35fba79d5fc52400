"""The accessibility checker axe, run on a page as it stands."""

import subprocess
from functools import cache
from pathlib import Path

VIOLATIONS = """async () => (await axe.run({resultTypes: ['violations']})).violations
    .map(({id, nodes}) => `${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`)"""


@cache
def script():
    path = subprocess.check_output([Path(__file__).parents[3] / "scripts/axe"], text=True)
    return Path(path.strip()).read_text()


def violations(page):
    if not page.evaluate("() => 'axe' in window"):
        page.evaluate(script())
    return page.evaluate(VIOLATIONS)


def check_accessibility(page):
    found = violations(page)
    assert not found, (page.url, found)
