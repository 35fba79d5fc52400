"""An institution's look, and the switch of languages. Usage: own_look.py URL"""

import re
import sys

from axe import check_accessibility
from chromium import browsing, check_layout, expect

url = sys.argv[1]


def colour(element, name):
    value = element.evaluate("(element, name) => getComputedStyle(element)[name]", name)
    return [int(part) for part in re.findall(r"\d+", value)[:3]]


def contrast(*colours):
    def luminance(rgb):
        shares = [value / 255 for value in rgb]
        linear = [share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(map(luminance, colours)) / min(map(luminance, colours))


with browsing(url, locale="fr-FR", viewport={"width": 390, "height": 700}) as page:
    page.goto("/search?q=peat")
    assert page.locator("img.logo").evaluate("logo => logo.naturalWidth") == 48
    header, hit = page.locator("header"), page.locator(".hits h3 a")
    assert colour(header, "backgroundColor") == [0x14, 0x30, 0x4A]
    assert colour(header.get_by_role("link", name="About"), "color") == [255, 255, 255]
    for scheme in ["dark", "light"]:
        page.emulate_media(color_scheme=scheme)
        red, green, blue = accent = colour(hit, "color")
        assert red > green > blue and contrast(accent, colour(page.locator("body"), "backgroundColor")) >= 4.5

    expect(page.get_by_role("status")).to_have_text("1 notice")
    expect(hit).to_have_text("Carottes de tourbe")
    page.locator(".languages summary").click()
    check_layout(page)
    page.get_by_role("link", name="Italiano").click()
    expect(page).to_have_url("/search?q=peat")
    expect(page.get_by_role("status")).to_have_text("1 scheda")
    header.get_by_role("link", name="Chi siamo").click()
    expect(page.locator("main")).to_contain_text("La stazione.")
    check_accessibility(page)
