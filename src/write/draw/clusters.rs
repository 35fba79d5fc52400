//! Any number of places as a few dots with counts, and outlines for those too wide to be a dot.

use foldhash::HashMap;
use serde::Serialize;

use super::rect::{Rect, joined};
use crate::value::geometry::Bbox;

/// Places are first gathered in cells, of which this many go across the view.
const CELLS: f64 = 40.0;
/// How many dots have room across the view.
const DOTS: f64 = 10.0;
/// A place that takes more of the view's width than this is wide.
const WIDE: f64 = 0.3;
const MOST_OUTLINES: usize = 40;

#[derive(Debug, Serialize)]
pub(super) struct Cluster {
    x: f64,
    y: f64,
    /// The records that have a place in it.
    count: usize,
    /// Around all those places.
    bbox: Bbox,
    #[serde(skip)]
    last_record: Option<u32>,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct Spread {
    clusters: Vec<Cluster>,
    /// The commonest wide places.
    outlines: Vec<Rect>,
    /// How many records have a place, and how many a wide one.
    placed: usize,
    wide: usize,
}

type Cell = (i32, i32);

impl Spread {
    /// `places` has the number of a record with each of its boxes, and those of one record together.
    pub fn of(places: &[(u32, Bbox)], view: Rect) -> Self {
        let step = |value: f64| (value * CELLS / view.width).floor() as i32;
        let mut cells = HashMap::<Cell, (usize, f64, f64)>::default();
        let mut outlines = HashMap::<[i32; 4], (usize, Rect)>::default();
        let (mut small, mut spread) = (Vec::new(), Self::default());
        for own in places.chunk_by(|a, b| a.0 == b.0) {
            let mut is_wide = false;
            for &(record, bbox) in own {
                let rect = Rect::of(bbox).near(view);
                let (x, y) = rect.middle();
                if rect.width.max(rect.height) > view.width * WIDE {
                    let key = [rect.x, rect.y, rect.width, rect.height].map(step);
                    outlines.entry(key).or_insert((0, rect)).0 += 1;
                    is_wide = true;
                } else if view.is_within_reach(x, y) {
                    let cell = cells.entry((step(x), step(y))).or_default();
                    *cell = (cell.0 + 1, cell.1 + x, cell.2 + y);
                    small.push((record, (step(x), step(y)), bbox));
                }
            }
            spread.placed += 1;
            spread.wide += usize::from(is_wide);
        }
        let homes = spread.gather(cells, view.width / DOTS);
        for (record, cell, bbox) in small {
            let cluster = &mut spread.clusters[homes[&cell]];
            cluster.bbox = if cluster.count == 0 { bbox } else { joined(cluster.bbox, bbox) };
            cluster.count += usize::from(cluster.last_record.replace(record) != Some(record));
        }
        let mut outlines: Vec<_> = outlines.into_iter().collect();
        outlines.sort_by_key(|&(key, (count, _))| (std::cmp::Reverse(count), key));
        spread.outlines =
            outlines.into_iter().take(MOST_OUTLINES).map(|(_, (_, rect))| rect).collect();
        spread
    }

    /// The fullest cells become clusters, which take in the cells around them. Returns the cluster of each cell.
    fn gather(
        &mut self,
        cells: HashMap<Cell, (usize, f64, f64)>,
        reach: f64,
    ) -> HashMap<Cell, usize> {
        let mut cells: Vec<_> = cells.into_iter().collect();
        cells.sort_by_key(|&(cell, (count, ..))| (std::cmp::Reverse(count), cell));
        let home = |(cell, (count, x, y)): (Cell, (usize, f64, f64))| {
            let (x, y) = (x / count as f64, y / count as f64);
            let near = self.clusters.iter().position(|it| (it.x - x).hypot(it.y - y) < reach);
            let place = near.unwrap_or_else(|| {
                self.clusters.push(Cluster { x, y, count: 0, bbox: [0.0; 4], last_record: None });
                self.clusters.len() - 1
            });
            (cell, place)
        };
        cells.into_iter().map(home).collect()
    }
}
