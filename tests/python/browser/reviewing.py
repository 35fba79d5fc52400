"""An editor and a reviewer sign in at a provider, and publish a record. Usage: reviewing.py URL ISSUER"""

import sys

from axe import check_accessibility
from chromium import browsing, check_layout, expect, press

url, issuer = sys.argv[1:]


def sign_in(page, name, path):
    page.context.clear_cookies()
    page.goto(path)
    page.locator("main").get_by_role("link", name="Sign in").click()
    page.get_by_role("link", name="Sign in with Fen ID").click()
    page.get_by_label("Name").fill(name)
    page.get_by_role("button", name="Continue").click()
    page.wait_for_url(url + path)
    check_layout(page)


def control(page, name):
    return page.locator(f"[data-field$='{name}']").locator("input:not([type=hidden]), textarea").first


def is_public(page, address):
    page.context.clear_cookies()
    return page.goto(address).ok


def decide(page, button, comment):
    sign_in(page, "bo", "/submissions")
    expect(page.get_by_role("link", name="Review 1 waiting")).to_be_visible()
    page.locator("tbody").get_by_role("link").first.click()
    check_layout(page)
    expect(page.locator("ins", has_text="Peat cores")).to_be_visible()
    check_accessibility(page)
    page.get_by_label("Comment").fill(comment)
    press(page, button)


with browsing(url, others=(issuer,)) as page:
    # The catalogue has an admin of this name already, whose rights a stranger must not get.
    sign_in(page, "eve", "/account")
    expect(page.locator("h1")).to_have_text("eve-2")
    assert page.goto("/new").status == 403

    sign_in(page, "ada", "/new/basic")
    control(page, "title").fill("Peat cores")
    control(page, "description").fill("Twelve cores.")
    press(page, "Save as a draft")
    record = page.url
    press(page, "Submit for review")
    expect(page.get_by_role("status")).to_contain_text("waiting")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    assert not is_public(page, record)

    decide(page, "Reject", "Say which bog.")
    assert not is_public(page, record)

    sign_in(page, "ada", "/submissions")
    page.locator("tbody").get_by_role("link").first.click()
    expect(page.get_by_role("status")).to_contain_text("Say which bog.")
    page.get_by_role("link", name="Mend and submit again").click()
    control(page, "title").fill("Peat cores of Red Bog")
    press(page, "Submit for review")
    if page.get_by_role("button", name="Submit it flagged").count():
        press(page, "Submit it flagged")
    expect(page.get_by_role("status")).to_contain_text("waiting")

    decide(page, "Approve", "Thank you.")
    assert is_public(page, record)
    expect(page.locator("h1")).to_have_text("Peat cores of Red Bog")
    expect(page.get_by_role("link", name="Fen Institute")).to_be_visible()
