"""Headless Chromium, in which any script error, refused resource or request to another host fails the test."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
UNLABELLED = """() => [...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
    .filter((control) => !control.labels.length && !control.ariaLabel).map((control) => control.name)"""


@contextmanager
def browsing(url, others=(), **options):
    faults = []
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_context(base_url=url, **options).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith((url, "data:", *others)) or faults.append(sent.url))
        yield page
        browser.close()
    assert not faults, faults


def check_layout(page):
    """Every control has a label, and nothing is wider than the window."""
    assert not page.evaluate(UNLABELLED), page.url
    assert page.evaluate("() => document.documentElement.scrollWidth <= innerWidth"), page.url


def press(page, name, within=None):
    with page.expect_navigation():
        (within or page).get_by_role("button", name=name, exact=True).first.click()


def sign_in(page, token):
    page.goto("/login")
    page.get_by_label("Token").fill(token)
    press(page, "Sign in")
