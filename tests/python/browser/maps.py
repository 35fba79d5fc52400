"""Maps and the diagram of links, on a phone and in a form. Usage: maps.py URL"""

import sys

from chromium import browsing, check_layout, expect

url = sys.argv[1]
ADD_TWO_MAPS = """async () => {
    const { setUpMap } = await import('/static/map.js');
    for (const id of ['one', 'two']) {
        const figure = document.querySelector('.map').cloneNode(true);
        Object.assign(figure.dataset, { input: id, picks: '' });
        const form = Object.assign(document.createElement('form'), { id: `${id}-form`, className: 'narrow' });
        form.append(figure, Object.assign(document.createElement('input'), { id, name: id }));
        document.querySelector('main').prepend(form);
        setUpMap(figure);
        setUpMap(figure);
    }
}"""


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

    page.goto("/search?q=globe")
    page.evaluate(ADD_TWO_MAPS)
    one, two = page.locator("#one-form"), page.locator("#two-form")
    two.get_by_role("button", name="Zoom in").click()
    assert [view(form.locator("svg"))["width"] for form in (one, two)] == [360, 180]
    two.locator("svg").click(position={"x": 200, "y": 150})
    west, south, east, north = page.locator("#two").input_value().split(",")
    assert (west, south) == (east, north) and not page.locator("#one").input_value()
    one.get_by_role("button", name="Draw a box").click()
    one.locator("svg").drag_to(
        one.locator("svg"), source_position={"x": 100, "y": 100}, target_position={"x": 200, "y": 200}
    )
    west, south, east, north = map(float, page.locator("#one").input_value().split(","))
    assert west < east and south < north and page.url.endswith("q=globe")
