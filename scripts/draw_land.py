"""Draws web/static/land.svg from Natural Earth's outlines, as the npm package world-atlas has them.

Usage: draw_land.py land-50m.json > web/static/land.svg
"""

import json
import math
import sys
from itertools import accumulate, pairwise

Point = tuple[float, float]
# Units to a degree of longitude.
GRID = 25
POLE = 85.05


def rings(path: str) -> list[list[Point]]:
    with open(path, encoding="utf-8") as file:
        topology = json.load(file)
    (scale_x, scale_y), (left, bottom) = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = []
    for steps in topology["arcs"]:
        xs, ys = accumulate(x for x, _ in steps), accumulate(y for _, y in steps)
        arcs.append([(left + x * scale_x, bottom + y * scale_y) for x, y in zip(xs, ys, strict=True)])
    polygons = topology["objects"]["land"]["geometries"][0]["arcs"]
    return [
        [point for arc in ring for point in (arcs[arc] if arc >= 0 else arcs[~arc][::-1])]
        for polygon in polygons
        for ring in polygon
    ]


def projected(ring: list[Point]) -> list[tuple[int, int]]:
    """In Web Mercator, going on across the antimeridian instead of jumping back."""
    points = [ring[0]]
    for x, y in ring[1:]:
        points.append((x + 360 * round((points[-1][0] - x) / 360), y))
    if abs(points[-1][0] - points[0][0]) > 180:
        points += [(points[-1][0], -90), (points[0][0], -90)]
    heights = (math.asinh(math.tan(math.radians(max(-POLE, min(POLE, y))))) for _, y in points)
    return [(round(x * GRID), round(-math.degrees(y) * GRID)) for (x, _), y in zip(points, heights, strict=True)]


def main(path: str) -> None:
    outlines = []
    for ring in map(projected, rings(path)):
        steps = [f"{b[0] - a[0]} {b[1] - a[1]}" for a, b in pairwise(ring) if a != b]
        if len(steps) > 2:
            outlines.append(f"M{ring[0][0]} {ring[0][1]}l{' '.join(steps)}z".replace(" -", "-"))
    half = 180 * GRID
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{-half} {-half} {2 * half} {2 * half}">')
    print("<desc>Made with Natural Earth (public domain), 1:50m, by way of world-atlas.</desc>")
    print(f'<g fill="#8d9c86" fill-opacity=".5" fill-rule="evenodd"><path id="land" d="{"".join(outlines)}"/>')
    print(f'<use href="#land" x="{2 * half}"/><use href="#land" x="{-2 * half}"/></g></svg>')


if __name__ == "__main__":
    main(sys.argv[1])
