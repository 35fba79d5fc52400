"""Filters keep the reader's place, and Back undoes them. Usage: finding.py URL"""

import re
import sys

from chromium import browsing, expect, press

url = sys.argv[1]


def choose(page, name):
    """Follows a filter by keyboard, which must then stand where it stood and have the focus."""
    link = page.locator(".refine").get_by_role("link", name=name, exact=True)
    link.evaluate("link => link.scrollIntoView({block: 'center'})")
    link.focus()
    before = link.bounding_box()["y"]
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(link).to_be_focused()
    expect(link).to_be_in_viewport()
    return link.bounding_box()["y"] - before


with browsing(url) as page:
    page.goto("/search?q=survey")
    everything = page.get_by_role("status").inner_text()
    page.get_by_label("From", exact=True).fill("2019")
    press(page, "Apply")
    expect(page.get_by_role("status")).to_have_text("31 records")
    expect(page.get_by_role("button", name="Apply")).to_be_focused()
    page.go_back()
    expect(page.get_by_label("From", exact=True)).to_have_value("")

    page.get_by_role("button", name="Draw a box").click()
    frame = page.locator(".map svg").bounding_box()
    page.mouse.move(frame["x"] + 5, frame["y"] + 20)
    page.mouse.down()
    page.mouse.move(frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] - 5, steps=3)
    page.mouse.up()
    expect(page.get_by_role("status")).to_have_text("5 records")
    page.go_back()
    expect(page.locator("#bbox")).to_have_value("")
    press(page, "Search")
    expect(page.get_by_role("status")).to_have_text(everything)

    # Playwright turns off the cache from which a browser shows a page as it was left, so its event is sent here.
    page.locator("#bbox").fill("0,0,10,10")
    expect(page.locator("rect.chosen")).to_have_attribute("width", "10")
    page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', {persisted: true}))")
    expect(page.locator("#bbox")).to_have_value("")
    expect(page.locator("rect.chosen")).to_have_attribute("width", "0")

    page.get_by_label("Search the catalogue").focus()
    tabs = 0
    while not page.evaluate("document.activeElement.matches('.facet a')"):
        page.keyboard.press("Tab")
        tabs += 1
        assert tabs < 14
    page.get_by_role("link", name="Skip to the results").press("Enter")
    expect(page.locator("#results")).to_be_focused()

    page.goto("/search")
    page.locator("#more-keyword summary").click()
    assert abs(choose(page, "Dataset")) < 2
    expect(page.locator("#more-keyword")).to_have_attribute("open", "")
    choose(page, "2001")
    expect(page.get_by_role("status")).to_have_text("5 records")
    expect(page.get_by_role("status")).to_be_in_viewport()
    choose(page, "2001")
    expect(page).to_have_url(re.compile(r"\?kind=dataset$"))

with browsing(url, viewport={"width": 390, "height": 700}) as page:
    page.goto("/search")
    expect(page.locator(".hits h3").first).to_be_in_viewport()
    page.get_by_text("Map and filters").click()
    assert abs(choose(page, "kelp")) < 2
    page.get_by_role("link", name="Show 5 records").click()
    expect(page.locator(".hits h3").first).to_be_in_viewport()

with browsing(url, java_script_enabled=False) as page:
    page.goto("/search")
    year = page.locator(".refine").get_by_role("link", name="2001", exact=True)
    year.click()
    expect(page.get_by_role("status")).to_have_text("5 records")
    expect(year).to_be_focused()
