"""The page of a harvest that was killed once, and then stored nothing. Usage: harvests.py URL CURATOR_TOKEN"""

import sys

from axe import check_accessibility
from chromium import browsing, expect, sign_in

url, token = sys.argv[1:]

with browsing(url) as page:
    sign_in(page, token)
    page.goto("/harvests")
    expect(page.locator("tbody .badge.bad")).to_have_text(["failed", "interrupted"])
    expect(page.locator(".badge.good")).to_have_count(0)
    check_accessibility(page)
