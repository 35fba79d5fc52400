"""Maps and the diagram of links, on a phone and by keyboard. Usage: maps.py URL"""

import sys

from chromium import browsing, check_layout, expect

url = sys.argv[1]


def view(svg):
    return svg.evaluate("({viewBox: {baseVal: {x, y, width}}}) => ({x, y, width})")


def touch(page, *moments):
    """Each moment has the places of the fingers that are down."""
    session = page.context.new_cdp_session(page)
    for number, fingers in enumerate([*moments, []]):
        kind = "touchEnd" if not fingers else "touchMove" if number else "touchStart"
        points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        page.evaluate("new Promise(requestAnimationFrame)")


with browsing(url, viewport={"width": 390, "height": 700}, has_touch=True, is_mobile=True) as page:
    for path in ["/", "/search", "/lookup?id=salterne-tides"]:
        page.goto(path)
        check_layout(page)
    nodes = page.locator(".diagram .node").all()
    assert len(nodes) > 1
    for box in [node.bounding_box() for node in nodes]:
        assert box["x"] >= 0 and box["x"] + box["width"] <= 390, box

    svg = page.locator(".map.live svg")
    svg.evaluate("svg => svg.scrollIntoView({block: 'center'})")
    before, scroll = view(svg), page.evaluate("scrollY")
    touch(page, *[[(200, y)] for y in range(300, 420, 20)])
    assert view(svg)["y"] < before["y"] - 2 and page.evaluate("scrollY") == scroll, (before, view(svg))
    touch(page, *[[(200 - apart, 350), (200 + apart, 350)] for apart in range(30, 100, 20)])
    assert view(svg)["width"] < before["width"] / 2

with browsing(url) as page:
    page.goto("/search?q=survey")
    svg = page.locator(".map.live svg")
    before = view(svg)
    svg.press("ArrowUp")
    assert view(svg)["y"] < before["y"]
    svg.press("ArrowDown")
    page.locator(".cluster[data-count='5']").click()
    expect(page.get_by_role("status")).to_have_text("5 records")
