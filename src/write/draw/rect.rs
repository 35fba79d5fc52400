//! Boxes in Web Mercator, like map tiles, with a degree of longitude for the unit.

use serde::Serialize;

use crate::value::geometry::Bbox;

/// The map's width over its height.
const ASPECT: f64 = 1.6;
/// The outlines of the land are too coarse for a closer look.
const NARROWEST: f64 = 14.0;
/// Where the square map ends.
const POLE: f64 = 85.05;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

/// The box around two. One across the antimeridian gets an east beyond 180.
pub(super) fn joined(a: Bbox, b: Bbox) -> Bbox {
    let east = |[west, _, east, _]: Bbox| if east < west { east + 360.0 } else { east };
    // Two places on either side of the antimeridian are neighbours.
    let turn = 360.0 * ((a[0] + east(a) - b[0] - east(b)) / 720.0).round();
    [a[0].min(b[0] + turn), a[1].min(b[1]), east(a).max(east(b) + turn), a[3].max(b[3])]
}

impl Rect {
    pub const WORLD: Self = Self { x: -180.0, y: -135.0, width: 360.0, height: 360.0 / ASPECT };

    /// A box across the antimeridian goes on to the right of it, where the land repeats.
    pub fn of([west, south, east, north]: Bbox) -> Self {
        let y =
            |latitude: f64| -latitude.clamp(-POLE, POLE).to_radians().tan().asinh().to_degrees();
        let width = if east < west { east + 360.0 - west } else { east - west };
        let top = y(north);
        Self { x: west, y: top, width, height: y(south) - top }
    }

    pub fn middle(self) -> (f64, f64) {
        (self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    /// Its repetition that is nearest to `view`.
    pub fn near(self, view: Self) -> Self {
        let turns = ((view.middle().0 - self.middle().0) / 360.0).round();
        Self { x: self.x + 360.0 * turns, ..self }
    }

    /// Whether a point is in this view, or a short drag away.
    pub fn is_within_reach(self, x: f64, y: f64) -> bool {
        let middle = self.middle();
        (x - middle.0).abs() <= 1.5 * self.width && (y - middle.1).abs() <= 1.5 * self.height
    }

    /// A view with this in its middle, and some room around it.
    pub fn framed(self) -> Self {
        let width = (1.3 * self.width.max(self.height * ASPECT)).max(NARROWEST);
        if width >= 360.0 {
            return Self::WORLD;
        }
        let height = width / ASPECT;
        Self {
            x: self.x + (self.width - width) / 2.0,
            y: self.y + (self.height - height) / 2.0,
            width,
            height,
        }
    }
}
