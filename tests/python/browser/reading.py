"""What a reader does. Usage: reading.py URL"""

import re
import sys

from chromium import browsing, check_layout, expect, press

url = sys.argv[1]
PLANKTON = "Phytoplankton of the Salterne lagoon"

with browsing(url, permissions=["clipboard-read", "clipboard-write"]) as page:
    page.goto("/")
    page.get_by_label("Search the catalogue").press_sequentially("salte")
    expect(page.locator("datalist option").first).to_have_text("salterne")
    page.get_by_label("Search the catalogue").fill("salterne")
    page.keyboard.press("Enter")
    expect(page.locator(".hits mark").first).to_have_text("Salterne")
    everything = page.get_by_role("status").inner_text()

    page.locator(".refine").get_by_role("link", name="Dataset", exact=True).click()
    expect(page.get_by_role("status")).not_to_have_text(everything)
    assert set(page.locator(".hits .badge.kind").all_inner_texts()) == {"Dataset"}
    page.get_by_role("link", name="Remove the filter Kind: Dataset").click()
    expect(page.get_by_role("status")).to_have_text(everything)

    page.get_by_role("button", name="Draw a box").click()
    frame = page.locator(".map svg").bounding_box()
    page.mouse.move(frame["x"] + 20, frame["y"] + 50)
    page.mouse.down()
    page.mouse.move(frame["x"] + frame["width"] - 20, frame["y"] + frame["height"] - 20, steps=4)
    page.mouse.up()
    expect(page).to_have_url(re.compile("bbox=-?[0-9]"))
    expect(page.get_by_role("status")).not_to_have_text(everything)

    page.locator(".hits").get_by_role("link", name=PLANKTON).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(PLANKTON)
    page.get_by_role("button", name="Copy the citation").click()
    assert PLANKTON in page.evaluate("() => navigator.clipboard.readText()")
    record = page.url
    page.locator(".diagram a[href*='/id/']").first.click()
    expect(page.get_by_role("heading", level=1)).not_to_have_text(PLANKTON)

    page.goto("/validate")
    untitled = b"<https://example.org/a> a\n<http://www.w3.org/ns/dcat#Dataset> ."
    page.get_by_label("Drop or choose").set_input_files({"name": "a.nt", "mimeType": "text/plain", "buffer": untitled})
    press(page, "Validate")
    expect(page.locator(".source .violation").first).to_contain_text("Title")

with browsing(url, viewport={"width": 360, "height": 700}) as page:
    for path in ["/", "/search", record, "/sparql", "/validate", "/profiles/epos", "/dashboard", "/queries", "/api"]:
        page.goto(path)
        check_layout(page)

with browsing(url, java_script_enabled=False) as page:
    page.goto("/")
    page.get_by_label("Search the catalogue").fill("phytoplancton")
    press(page, "Search")
    expect(page.locator(".hits")).to_contain_text(PLANKTON)
