//! Boxes in Web Mercator, like map tiles, with a degree of longitude for the unit.

use std::sync::LazyLock;

use serde::Serialize;

use crate::value::geometry::Bbox;

/// The map's width over its height.
const ASPECT: f64 = 1.6;
/// The outlines of the land are too coarse for a closer look.
const NARROWEST: f64 = 14.0;
/// Where the square map ends.
const POLE: f64 = 85.05;
/// A view is this much wider than what it frames.
const ROOM: f64 = 1.3;
/// How many steps [`HEIGHTS`] has from one pole to the other.
const STEPS: f64 = 2000.0;

/// The heights of latitudes at even steps. Working one out takes longer than all else that is done with a place.
static HEIGHTS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let latitudes = (0..STEPS as u32 + 2).map(|step| f64::from(step) * 2.0 * POLE / STEPS - POLE);
    latitudes.map(|latitude| -latitude.to_radians().tan().asinh().to_degrees()).collect()
});

fn height(latitude: f64) -> f64 {
    let steps = (latitude.clamp(-POLE, POLE) + POLE) * (STEPS / 2.0 / POLE);
    let below = steps as u32;
    let (south, north) = (HEIGHTS[below as usize], HEIGHTS[below as usize + 1]);
    south + (north - south) * (steps - f64::from(below))
}

/// The multiple of 360 that is nearest to `degrees`.
fn whole_turns(degrees: f64) -> f64 {
    if degrees.abs() < 180.0 { 0.0 } else { 360.0 * (degrees / 360.0).round() }
}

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
    let turn = whole_turns((a[0] + east(a) - b[0] - east(b)) / 2.0);
    [a[0].min(b[0] + turn), a[1].min(b[1]), east(a).max(east(b) + turn), a[3].max(b[3])]
}

impl Rect {
    pub const WORLD: Self = Self { x: -180.0, y: -135.0, width: 360.0, height: 360.0 / ASPECT };
    /// Anything wider is shown in the whole world.
    pub const WIDEST_FRAMED: f64 = 360.0 / ROOM;

    /// A box across the antimeridian goes on to the right of it, where the land repeats.
    pub fn of([west, south, east, north]: Bbox) -> Self {
        let width = if east < west { east + 360.0 - west } else { east - west };
        let top = height(north);
        Self { x: west, y: top, width, height: height(south) - top }
    }

    pub fn middle(self) -> (f64, f64) {
        (self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    /// Its repetition that is nearest to `view`.
    pub fn near(self, view: Self) -> Self {
        Self { x: self.x + whole_turns(view.middle().0 - self.middle().0), ..self }
    }

    /// A view with this in its middle, and some room around it.
    pub fn framed(self) -> Self {
        let width = (ROOM * self.width.max(self.height * ASPECT)).max(NARROWEST);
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_height_is_that_of_web_mercator(latitude in -90.0..=90.0_f64) {
            let exact = -latitude.clamp(-POLE, POLE).to_radians().tan().asinh().to_degrees();
            prop_assert!((height(latitude) - exact).abs() < 0.003);
        }
    }
}
