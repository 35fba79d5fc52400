"""What someone does in the SPARQL editor. Usage: querying.py URL"""

import re
import sys
from pathlib import Path

from axe import check_accessibility
from chromium import browsing, check_layout, expect, press

url = sys.argv[1]
PLANKTON = "Phytoplankton of the Salterne lagoon"


def write(page, query):
    page.locator(".cm-content").click()
    page.keyboard.press("Control+A")
    page.keyboard.insert_text(query)


def run(page, query):
    write(page, query)
    with page.expect_navigation():
        page.keyboard.press("Control+Enter")


def complete(page, typed, wanted):
    page.keyboard.type(typed)
    page.get_by_role("option").filter(has=page.get_by_text(wanted, exact=True)).click()


def column(page, place):
    return page.locator(f"table.answer tbody tr:visible td:nth-child({place})").all_inner_texts()


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("button", name=name, exact=True).click()
    return Path(started.value.path()).read_text()


with browsing(url, viewport={"width": 1280, "height": 600}) as page:
    page.goto("/sparql")
    colour = "(element) => getComputedStyle(element).color"
    words = [page.locator(".cm-line span", has_text=word).first for word in ["SELECT", "?dataset", "dcat:Dataset"]]
    assert len({word.evaluate(colour) for word in words}) == 3

    write(page, "SELECT ?title WHERE { ?site a ")
    complete(page, "fw:Si", "fw:Site")
    complete(page, " ; dc", "dct:")
    page.keyboard.type("tit")
    expect(page.get_by_role("option").first).to_contain_text("dct:title")
    check_accessibility(page)
    page.keyboard.press("Tab")
    complete(page, " ?t", "?title")
    page.keyboard.insert_text(" }")
    expect(page.locator("#query")).to_have_value("SELECT ?title WHERE { ?site a fw:Site ; dct:title ?title }")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Run")).to_be_focused()
    write(page, "PREFIX ")
    complete(page, "sko", "skos: <http://www.w3.org/2004/02/skos/core#>")
    write(page, "PREFIX terms: <http://purl.org/dc/terms/> SELECT * { ?s ")
    complete(page, "terms:lic", "terms:license")

    write(page, 'SELECT * {\n  ?s ?p ?t FILTER (?t == "a")\n}\nLIMIT 10')
    expect(page.locator("#hint")).to_have_text("Line 2: SPARQL compares with one =, not ==")
    expect(page.locator(".cm-content .fault")).to_have_text("==")
    run(page, "SELECT * {\n  FILTER (BOUND(?t)\n  ?s ?p ?t }")
    expect(page.get_by_role("alert")).to_contain_text("line 2, column 20: a ) is missing")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    page.keyboard.insert_text(")")
    expect(page.locator("#query")).to_have_value(re.compile(r"BOUND\(\?t\)\)"))

    run(page, "SELECT * { VALUES (?n ?w) { (10 'b') (UNDEF 'é') (-2 'C') (9.5 'a') } }")
    for name, place, cells in [("n", 1, "-2 9.5 10 "), ("n", 1, "10 9.5 -2 "), ("w", 2, "a b C é")]:
        page.get_by_role("button", name=name, exact=True).click()
        assert " ".join(column(page, place)) == cells, column(page, place)
    expect(page.locator("th[aria-sort=ascending]")).to_have_text("w")

    run(page, "SELECT DISTINCT ?class { [] a ?class }")
    page.get_by_label("Only rows with").fill("fw:site")
    assert column(page, 1) == ["fw:Site"]
    check_accessibility(page)
    page.get_by_role("link", name="fw:Site").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Research site")
    page.go_back()
    expect(page.locator(".cm-content")).to_have_text("SELECT DISTINCT ?class { [] a ?class }")
    run(page, "SELECT ?d { ?d dct:identifier 'salterne-tides' }")
    page.get_by_role("link", name="https://salterne.example.org/epos/tides", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Sea level at the Salterne inlet")

    page.goto("/sparql")
    page.get_by_text("Start from one of").click()
    page.get_by_role("link", name="Datasets about a taxon").click()
    page.get_by_label("?taxon").fill("diatoms ")
    press(page, "Run")
    expect(page.get_by_role("cell", name=PLANKTON)).to_be_in_viewport()
    assert download(page, "CSV").count("\n") == 2
    run(page, "SELECT ?taxon { VALUES ?taxon { 'a' 'b' } FILTER (?taxon != 'diatoms') }")
    expect(page.get_by_label("?taxon")).to_have_count(0)
    assert column(page, 1) == ["a", "b"]

    page.goto("/sparql?example=datasets-by-period")
    page.get_by_label("?from").fill("banana")
    press(page, "Run")
    expect(page.get_by_label("?from")).to_be_focused()
    expect(page.get_by_label("?from")).to_have_accessible_description(re.compile("is not a date"))

with browsing(url, viewport={"width": 360, "height": 700}, color_scheme="dark") as page:
    page.goto("/queries/keywords?least=1")
    expect(page.locator("table.answer tbody tr").first).to_be_in_viewport()
    check_layout(page)
    check_accessibility(page)

with browsing(url, viewport={"width": 360, "height": 700}, java_script_enabled=False) as page:
    page.goto("/queries")
    page.get_by_label("?taxon").fill("diatoms")
    press(page, "Run datasets-by-taxon")
    expect(page.get_by_role("cell", name=PLANKTON)).to_be_in_viewport()
    assert PLANKTON in download(page, "CSV")
    page.get_by_label("Query").fill("SELECT ?taxon { ?d dct:title ?taxon }")
    press(page, "Run")
    assert PLANKTON in column(page, 1)
