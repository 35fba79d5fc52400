//! The places of records on a map.

use serde::Serialize;

use super::clusters::Spread;
use super::rect::{Rect, joined};
use crate::value::geometry::Bbox;

/// The boxes that are drawn of one record.
const MAX_BOXES: usize = 100;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Map<'a> {
    view: Rect,
    marks: Vec<Mark<'a>>,
    chosen: Option<Rect>,
    /// Where all the records lie, if they are more than those that have marks.
    spread: Option<Spread>,
}

#[derive(Clone, Debug, Serialize)]
struct Mark<'a> {
    id: &'a str,
    title: Option<&'a str>,
    #[serde(flatten)]
    rect: Rect,
    /// Whether it is too small to be seen as a box.
    is_point: bool,
}

impl<'a> Map<'a> {
    pub fn world() -> Self {
        Self { view: Rect::WORLD, marks: Vec::new(), chosen: None, spread: None }
    }

    /// The view is on `chosen`, or else on all of `boxes`.
    fn around(mut boxes: impl Iterator<Item = Bbox>, chosen: Option<Bbox>) -> Self {
        let around = chosen.or_else(|| {
            let mut around = boxes.next()?;
            while around[2] - around[0] < Rect::WIDEST_FRAMED
                && let Some(next) = boxes.next()
            {
                around = joined(around, next);
            }
            Some(around)
        });
        let view = around.map_or(Rect::WORLD, |around| Rect::of(around).framed());
        Self { view, chosen: chosen.map(Rect::of), ..Self::world() }
    }

    /// `places` gives the boxes, the id and the title of each record.
    pub fn of(
        places: impl IntoIterator<Item = (&'a [Bbox], &'a str, Option<&'a str>)>,
        chosen: Option<Bbox>,
    ) -> Self {
        let places: Vec<_> = places.into_iter().collect();
        let boxes = places.iter().flat_map(|(boxes, ..)| boxes.iter().copied());
        Self::around(boxes, chosen).with_marks(places)
    }

    /// For any number of records. `places` has lists of boxes, each with how many records have it.
    pub fn of_all(places: &[(&[Bbox], u32)], chosen: Option<Bbox>) -> Self {
        let map = Self::around(places.iter().flat_map(|(boxes, _)| *boxes).copied(), chosen);
        Self { spread: Some(Spread::of(places, map.view)), ..map }
    }

    pub fn with_marks(
        mut self,
        places: impl IntoIterator<Item = (&'a [Bbox], &'a str, Option<&'a str>)>,
    ) -> Self {
        for (boxes, id, title) in places {
            for &bbox in boxes.iter().take(MAX_BOXES) {
                let rect = Rect::of(bbox).near(self.view);
                let is_point = rect.width.max(rect.height) < self.view.width / 50.0;
                self.marks.push(Mark { id, title, rect, is_point });
            }
        }
        // Small ones go on top, where they can be clicked.
        self.marks.sort_by(|a, b| {
            (b.rect.width * b.rect.height).total_cmp(&(a.rect.width * a.rect.height))
        });
        self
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
