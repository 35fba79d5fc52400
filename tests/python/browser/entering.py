"""What a contributor does. Usage: entering.py URL TOKEN"""

import sys

from chromium import browsing, check_layout, expect, press

url, token = sys.argv[1:]


def field(page, name):
    return page.locator(f"[data-field='{name}']")


def control(page, name):
    return field(page, name).locator("input:not([type=hidden], .language), select, textarea")


def fill(page, prefix, values):
    for name, value in values.items():
        found = control(page, f"{prefix}.{name}").last
        if found.evaluate("(control) => control.tagName") == "SELECT":
            found.select_option(value)
        else:
            found.fill(value)


def person(first, surname):
    names = {"first-name": first, "surname": surname, "email": f"{first.lower()}@example.org"}
    return names | {"organisation-name": "Fen Institute", "position-name": "Ecologist"}


with browsing(url) as page:
    page.goto("/new")
    page.locator("main").get_by_role("link", name="Sign in").click()
    page.get_by_label("Token").fill(token)
    press(page, "Sign in")
    page.locator("a[href$='/new/lifewatch-dataset']").click()
    check_layout(page)

    lifewatch = "lifewatch-dataset"
    edges = {"west": "5", "east": "6", "north": "53", "south": "52"}
    fill(page, lifewatch, {"identifier": "bog.1.1", "title": "Peat cores", "language": "English"})
    fill(page, lifewatch, {"keyword-set.keyword": "peat", "license-name": "CC-BY-4.0"})
    fill(page, lifewatch, {"geographic.description": "A raised bog"})
    fill(page, lifewatch, {"temporal.begin-date": "2020-02-30", "temporal.end-date": "2021"})
    fill(page, f"{lifewatch}.geographic.bounding-coordinates", edges)
    fill(page, f"{lifewatch}.contact", person("Wren", "Oakes"))
    fill(page, f"{lifewatch}.creator", person("Wren", "Oakes"))
    press(page, "+ Add Creator")
    fill(page, f"{lifewatch}.creator", person("Ivo", "Sedge") | {"surname": ""})
    press(page, "Save and publish")

    surnames = control(page, f"{lifewatch}.creator.surname")
    expect(field(page, f"{lifewatch}.temporal.begin-date")).to_contain_text("2020-02-30")
    expect(surnames.last).to_have_attribute("aria-invalid", "true")
    expect(surnames.first).not_to_have_attribute("aria-invalid", "true")
    expect(control(page, f"{lifewatch}.creator.first-name").last).to_have_value("Ivo")
    fill(page, lifewatch, {"creator.surname": "Sedge", "temporal.begin-date": "2020-02-29"})
    press(page, "Save and publish")
    expect(page.locator(".people")).to_have_text("Wren Oakes; Ivo Sedge")
    expect(page.locator(".map")).to_be_visible()

    page.get_by_role("link", name="Edit", exact=True).click()
    press(page, "Save")
    expect(page.get_by_role("region", name="Access and identity")).to_contain_text("1, of ")
    page.get_by_role("link", name="Edit", exact=True).click()
    press(page, "Remove Creator 1")
    fill(page, lifewatch, {"title": "Peat cores of two bogs"})
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator(".people")).to_have_text("Ivo Sedge")
    dataset = page.url

    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/new/slices-software")
    check_layout(page)
    expect(field(page, "slices-core.creator")).to_contain_text("private")
    fill(page, "slices-core", {"identifier": "https://example.org/probe", "name": "Latency probe"})
    fill(page, "slices-core", {"creator": "Ivo Sedge", "keywords": "latency", "license": "MIT"})
    fill(page, "slices-core", {"rights": "Fen Institute", "access-rights": "Open"})
    control(page, "slices-core.related-objects").press_sequentially("two bogs")
    expect(field(page, "slices-core.related-objects").locator("option").first).to_have_attribute("value", dataset)
    fill(page, "slices-core", {"related-objects": dataset})
    press(page, "Save as a draft")
    expect(page.locator("main")).to_contain_text("hidden from the public")

    page.get_by_role("link", name="Edit", exact=True).click()
    expect(field(page, "slices-software.helpdesk-email")).to_contain_text("missing")
    pages = "helpdesk-page user-manual terms-of-use privacy-policy access-policy service-level training-information"
    pages += " status-monitoring maintenance repository-uri documentation-uri resource-organisation"
    fill(page, "slices-software", {name: f"https://example.org/{name}" for name in pages.split()})
    fill(page, "slices-software", {"helpdesk-email": "help at example", "security-contact-email": "sec@example.org"})
    fill(page, "slices-software", {"scientific-domains": "Natural Sciences", "scientific-subdomains": "Mathematics"})
    fill(page, "slices-software", {"software-type": "Library", "programming-language": "Python"})
    press(page, "Save and publish")
    expect(control(page, "slices-software.helpdesk-email")).to_have_attribute("aria-invalid", "true")
    fill(page, "slices-software", {"helpdesk-email": "help@example.org"})
    press(page, "Save and publish")
    expect(page.locator(".diagram")).to_contain_text("Peat cores of two bogs")

    page.get_by_role("link", name="Edit", exact=True).click()
    fill(page, "slices-core", {"name": "Latency probe 2", "related-objects": ""})
    page.context.clear_cookies()
    press(page, "Save")
    expect(page.locator("main")).to_contain_text("your session has ended")
    check_layout(page)
    for attempt in ("mistyped", token):
        page.get_by_label("Token").fill(attempt)
        press(page, "Sign in")
    press(page, "Send the form")
    expect(page.get_by_role("heading", level=1)).to_have_text("Latency probe 2")
    expect(page.locator(".diagram")).not_to_contain_text("Peat cores of two bogs")
