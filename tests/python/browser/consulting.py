"""Building an operation's URL, and looking up a route or a term. Usage: consulting.py URL"""

import re
import sys

from axe import check_accessibility
from chromium import browsing, check_layout, expect, press

url = sys.argv[1]

with browsing(url, viewport={"width": 390, "height": 800}) as page:
    page.goto("/lookup?id=river-gauges")
    expect(page.get_by_role("heading", name="Build a request")).to_have_count(1)
    names = page.locator(".operations a").all_inner_texts()
    assert len(set(names)) == 3, names
    page.locator(".operations").get_by_role("link", name="(upstream)").click()
    expect(page.get_by_role("alert")).to_have_count(0)

    first = page.get_by_label("First time")
    first.fill("2011")
    page.get_by_label("Last day").fill("May 2021")
    press(page, "Build the URL")
    expect(first).to_have_value("2011")
    expect(first).to_have_accessible_description(re.compile("means 2011-01-01T00:00:00Z, which is below the minimum"))
    expect(page.locator("#url")).to_have_count(0)
    check_accessibility(page)

    first.fill("25/12/2020")
    page.get_by_label("Depth").fill("")
    page.get_by_label("Format").select_option(label="Leave out")
    press(page, "Build the URL")
    expect(page.locator("#url")).to_have_text(
        "https://gauges.example.org/levels?from=2020-12-25T00%3A00%3A00Z&until=2021-05-31"
    )
    expect(page.get_by_role("status")).to_contain_text("“25/12/2020” is written as 2020-12-25T00:00:00Z")
    expect(page.get_by_label("Depth")).to_have_value("")
    check_layout(page)

    page.goto("/ontology")
    check_layout(page)
    page.get_by_label("Find a term").fill("research site")
    expect(page.get_by_role("heading", name="Classes")).to_be_visible()
    expect(page.get_by_role("heading", name="Measures of quality")).to_be_hidden()
    check_accessibility(page)
    page.get_by_role("link", name="fw:Site", exact=True).click()
    expect(page.locator(".badge.kind")).to_have_text("class")
    check_accessibility(page)

    page.goto("/api")
    route = page.locator("#get_search")
    route.locator("summary").click()
    route.get_by_role("link", name="SearchResults").click()
    expect(page.locator("#type-SearchResults").get_by_text("facets")).to_be_in_viewport()
    check_layout(page)
    check_accessibility(page)
