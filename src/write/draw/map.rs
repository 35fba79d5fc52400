//! Boxes on a map. It is in Web Mercator, like map tiles, with a degree of longitude for its unit.

use serde::Serialize;

use crate::value::geometry::Bbox;

/// The map's width over its height.
const ASPECT: f64 = 1.6;
/// The outlines of the land are too coarse for a closer look.
const NARROWEST: f64 = 14.0;
/// Where the square map ends.
const POLE: f64 = 85.05;
/// The boxes that are drawn of one record.
const MAX_BOXES: usize = 100;

#[derive(Debug, Serialize)]
pub(crate) struct Map<'a> {
    view: Rect,
    marks: Vec<Mark<'a>>,
    chosen: Option<Rect>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
struct Rect {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

#[derive(Debug, Serialize)]
struct Mark<'a> {
    id: &'a str,
    title: Option<&'a str>,
    #[serde(flatten)]
    rect: Rect,
    /// Whether it is too small to be seen as a box.
    is_point: bool,
}

impl Rect {
    /// A box across the antimeridian goes on to the right of it, where the land repeats.
    fn of([west, south, east, north]: Bbox) -> Self {
        let y =
            |latitude: f64| -latitude.clamp(-POLE, POLE).to_radians().tan().asinh().to_degrees();
        let width = if east < west { east + 360.0 - west } else { east - west };
        Self { x: west, y: y(north), width, height: y(south) - y(north) }
    }

    fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        let (right, bottom) = (
            (self.x + self.width).max(other.x + other.width),
            (self.y + self.height).max(other.y + other.height),
        );
        Self { x, y, width: right - x, height: bottom - y }
    }

    /// A view with this in its middle, and some room around it.
    fn framed(self) -> Self {
        let width = (1.3 * self.width.max(self.height * ASPECT)).max(NARROWEST);
        if width >= 360.0 {
            return Map::world().view;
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

impl<'a> Map<'a> {
    pub fn world() -> Self {
        Self {
            view: Rect { x: -180.0, y: -135.0, width: 360.0, height: 360.0 / ASPECT },
            marks: Vec::new(),
            chosen: None,
        }
    }

    /// `places` gives the boxes, the id and the title of each record. The view is on `chosen`, or else on them all.
    pub fn of(
        places: impl IntoIterator<Item = (&'a [Bbox], &'a str, Option<&'a str>)>,
        chosen: Option<Bbox>,
    ) -> Self {
        let marks = places.into_iter().flat_map(|(boxes, id, title)| {
            boxes.iter().take(MAX_BOXES).map(move |&bbox| Mark {
                id,
                title,
                rect: Rect::of(bbox),
                is_point: false,
            })
        });
        let (mut marks, chosen) = (marks.collect::<Vec<_>>(), chosen.map(Rect::of));
        let around = chosen.or_else(|| marks.iter().map(|mark| mark.rect).reduce(Rect::union));
        let view = around.map_or(Self::world().view, Rect::framed);
        for Mark { rect, is_point, .. } in &mut marks {
            *is_point = rect.width.max(rect.height) < view.width / 50.0;
            let turns = ((view.x + view.width / 2.0 - rect.x - rect.width / 2.0) / 360.0).round();
            rect.x += 360.0 * turns;
        }
        // Small ones go on top, where they can be clicked.
        marks.sort_by(|a, b| {
            (b.rect.width * b.rect.height).total_cmp(&(a.rect.width * a.rect.height))
        });
        Self { view, marks, chosen }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_across_the_antimeridian_is_one_piece_in_view() {
        let map = Map::of(
            [(&[[-178.0, -18.0, -177.0, -17.0]][..], "a", None)],
            Some([170.0, -20.0, -170.0, -10.0]),
        );
        assert_eq!(map.chosen.map(|rect| (rect.x, rect.width)), Some((170.0, 20.0)));
        assert_eq!(map.marks[0].rect.x, 182.0);
        assert!(map.view.x < 170.0 && map.view.x + map.view.width > 190.0);
    }
}
