//! Any number of places as a few dots with counts, and outlines for those too wide to be a dot.

use std::cmp::Reverse;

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

#[derive(Clone, Debug, Serialize)]
pub(super) struct Cluster {
    x: f64,
    y: f64,
    /// The records that have a place in it.
    count: usize,
    /// Around all those places.
    bbox: Bbox,
    #[serde(skip)]
    last_list: Option<usize>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Spread {
    clusters: Vec<Cluster>,
    /// The commonest wide places.
    outlines: Vec<Rect>,
    /// How many records have a place, and how many a wide one.
    placed: usize,
    wide: usize,
}

/// The small places whose middles lie in one square.
#[derive(Clone, Copy, Default)]
struct Cell {
    places: usize,
    /// The sums of their middles.
    x: f64,
    y: f64,
    bbox: Bbox,
    /// The records that have no other small place.
    records: usize,
}

/// Cells over a view, and as far around it as a short drag goes.
struct Grid {
    corner: (f64, f64),
    per_degree: f64,
    rows: f64,
    /// For each square, its place in `cells` counted from one.
    squares: Vec<u16>,
    cells: Vec<Cell>,
}

impl Grid {
    const COLUMNS: f64 = 3.0 * CELLS;

    fn around(view: Rect) -> Self {
        let (corner, per_degree) =
            ((view.x - view.width, view.y - view.height), CELLS / view.width);
        let rows = (3.0 * view.height * per_degree).round();
        let squares = vec![0; (Self::COLUMNS * rows) as usize];
        Self { corner, per_degree, rows, squares, cells: Vec::new() }
    }

    /// Adds a box `times` times. Returns the place of its cell, unless its middle lies outside.
    fn add(&mut self, (x, y): (f64, f64), bbox: Bbox, times: usize) -> Option<usize> {
        let column = (x - self.corner.0) * self.per_degree;
        let row = (y - self.corner.1) * self.per_degree;
        if !(0.0..Self::COLUMNS).contains(&column) || !(0.0..self.rows).contains(&row) {
            return None;
        }
        let square =
            &mut self.squares[(row as u32 * Self::COLUMNS as u32 + column as u32) as usize];
        if *square == 0 {
            self.cells.push(Cell { bbox, ..Cell::default() });
            *square = self.cells.len() as u16;
        }
        let place = usize::from(*square) - 1;
        let cell = &mut self.cells[place];
        cell.places += times;
        (cell.x, cell.y) = (cell.x + x * times as f64, cell.y + y * times as f64);
        cell.bbox = joined(cell.bbox, bbox);
        Some(place)
    }
}

impl Spread {
    /// `places` has lists of boxes, each with how many records have it.
    pub fn of(places: &[(&[Bbox], u32)], view: Rect) -> Self {
        let (mut spread, mut grid) = (Self::default(), Grid::around(view));
        let mut outlines = HashMap::<[i16; 4], (usize, Rect)>::default();
        // The cells of each list that is in several, which may still come to be one cluster.
        let (mut scattered, mut cells) = (Vec::new(), Vec::new());
        for (list, &(own, records)) in places.iter().enumerate() {
            let (records, mut is_wide) = (records as usize, false);
            for &bbox in own {
                let rect = Rect::of(bbox).near(view);
                if rect.width > view.width * WIDE || rect.height > view.width * WIDE {
                    let key = [rect.x, rect.y, rect.width, rect.height];
                    let key = key.map(|value| (value * grid.per_degree) as i16);
                    outlines.entry(key).or_insert((0, rect)).0 += records;
                    is_wide = true;
                } else if let Some(cell) = grid.add(rect.middle(), bbox, records)
                    && cells.last() != Some(&cell)
                {
                    cells.push(cell);
                }
            }
            match cells[..] {
                [only] => grid.cells[only].records += records,
                _ => scattered.extend(cells.iter().map(|&cell| (list, cell))),
            }
            cells.clear();
            spread.placed += records;
            spread.wide += if is_wide { records } else { 0 };
        }
        let homes = spread.gather(&grid, view.width / DOTS);
        for (list, cell) in scattered {
            let cluster = &mut spread.clusters[homes[cell]];
            if cluster.last_list.replace(list) != Some(list) {
                cluster.count += places[list].1 as usize;
            }
        }
        let mut outlines: Vec<_> = outlines.into_iter().collect();
        outlines.sort_by_key(|&(key, (count, _))| (Reverse(count), key));
        spread.outlines =
            outlines.into_iter().take(MOST_OUTLINES).map(|(_, (_, rect))| rect).collect();
        spread
    }

    /// The fullest cells become clusters, which take in the cells around them. Returns the cluster of each cell.
    fn gather(&mut self, grid: &Grid, reach: f64) -> Vec<usize> {
        let filled = grid.squares.iter().filter_map(|&square| usize::from(square).checked_sub(1));
        let (mut places, mut homes) = (Vec::from_iter(filled), vec![0; grid.cells.len()]);
        places.sort_by_key(|&place| Reverse(grid.cells[place].places));
        for place in places {
            let Cell { places, x, y, bbox, records } = grid.cells[place];
            let (x, y) = (x / places as f64, y / places as f64);
            let is_near = |it: &Cluster| (it.x - x).powi(2) + (it.y - y).powi(2) < reach * reach;
            homes[place] = self.clusters.iter().position(is_near).unwrap_or_else(|| {
                self.clusters.push(Cluster { x, y, count: 0, bbox, last_list: None });
                self.clusters.len() - 1
            });
            let cluster = &mut self.clusters[homes[place]];
            (cluster.count, cluster.bbox) = (cluster.count + records, joined(cluster.bbox, bbox));
        }
        homes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_counts_once_in_each_cluster_that_it_has_a_place_in() {
        let point = |x: f64, y: f64| [x, y, x, y];
        let places: [(&[Bbox], u32); 3] = [
            (&[point(1.0, 50.0)], 5),
            (&[point(2.0, 50.0), point(12.0, 51.0), point(140.0, -30.0)], 3),
            (&[[-180.0, -90.0, 180.0, 90.0]], 2),
        ];
        let Spread { clusters, outlines, placed, wide } = Spread::of(&places, Rect::WORLD);
        let dots: Vec<_> = clusters.iter().map(|dot| (dot.count, dot.bbox)).collect();
        assert_eq!(dots, [(8, [1.0, 50.0, 12.0, 51.0]), (3, point(140.0, -30.0))]);
        assert_eq!((outlines.len(), placed, wide), (1, 10, 2));
    }
}
