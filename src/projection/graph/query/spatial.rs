//! The GeoSPARQL functions. Most pairs of geometries are decided by their boxes, which is much quicker than relating them.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use geo::{BoundingRect, Geometry, Intersects, Rect};
use oxigraph::sparql::SparqlEvaluator;
use oxrdf::{Literal, Term};
use wkt::TryFromWkt;

use crate::rdf::vocab::iri;

const FUNCTIONS: &str = "http://www.opengis.net/def/function/geosparql/";
/// The relations that never hold between geometries that lie apart.
const MEETING: [&str; 7] =
    ["sfIntersects", "sfWithin", "sfContains", "sfOverlaps", "sfTouches", "sfCrosses", "sfEquals"];
const MOST_REMEMBERED: usize = 1024;

#[derive(Clone, Copy)]
struct Outline {
    bounds: Rect,
    /// Whether the geometry is all of its box.
    is_full: bool,
}

pub(super) fn with_functions(mut evaluator: SparqlEvaluator) -> SparqlEvaluator {
    for (name, exact) in spargeo::GEOSPARQL_EXTENSION_FUNCTIONS {
        let relation = name.as_str().strip_prefix(FUNCTIONS).unwrap_or_default();
        if !MEETING.contains(&relation) {
            evaluator = evaluator.with_custom_function(name.into_owned(), exact);
            continue;
        }
        let (outlines, only_meets) = (Outlines::default(), relation == "sfIntersects");
        evaluator = evaluator.with_custom_function(name.into_owned(), move |arguments| {
            let [one, other] = arguments else { return None };
            match (outlines.of(one), outlines.of(other)) {
                (Some(one), Some(other)) if !one.bounds.intersects(&other.bounds) => {
                    Some(Literal::from(false).into())
                }
                (Some(one), Some(other)) if only_meets && one.is_full && other.is_full => {
                    Some(Literal::from(true).into())
                }
                _ => exact(arguments),
            }
        });
    }
    evaluator
}

/// One argument is mostly the same for every row.
#[derive(Default)]
struct Outlines(Mutex<HashMap<String, Option<Outline>>>);

impl Outlines {
    fn of(&self, term: &Term) -> Option<Outline> {
        let Term::Literal(value) = term else { return None };
        if value.datatype().as_str() != iri!(geo:wktLiteral) {
            return None;
        }
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(outline) = known.get(value.value()) {
            return *outline;
        } else if known.len() == MOST_REMEMBERED {
            known.clear();
        }
        *known.entry(value.value().into()).or_insert(outline(value.value()))
    }
}

fn outline(wkt: &str) -> Option<Outline> {
    let geometry = Geometry::try_from_wkt_str(wkt).ok()?;
    let bounds = geometry.bounding_rect()?;
    let is_full = match &geometry {
        Geometry::Point(_) => true,
        Geometry::Polygon(polygon) => {
            let (ring, corners) = (&polygon.exterior().0, bounds.to_polygon());
            polygon.interiors().is_empty()
                && ring.len() == 5
                && bounds.width() * bounds.height() > 0.0
                && corners.exterior().0.iter().all(|corner| ring.contains(corner))
                && polygon.exterior().lines().all(|side| side.dx() == 0.0 || side.dy() == 0.0)
        }
        _ => false,
    };
    Some(Outline { bounds, is_full })
}

#[cfg(test)]
mod tests {
    use oxigraph::sparql::QueryResults;
    use oxigraph::store::Store;
    use proptest::prelude::*;

    use super::*;

    fn geometry() -> impl Strategy<Value = String> {
        (0..6, [0..5, 0..5, 0..5, 0..5]).prop_map(|(kind, [w, s, e, n])| match kind {
            0 => format!("POINT({w} {s})"),
            1 => format!("LINESTRING({w} {s},{e} {n})"),
            2 => format!("POLYGON(({w} {s},{e} {s},{e} {n},{w} {s}))"),
            3 => format!("<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT({w} {s})"),
            _ => format!("POLYGON(({w} {s},{e} {s},{e} {n},{w} {n},{w} {s}))"),
        })
    }

    fn answer(evaluator: SparqlEvaluator, query: &str) -> bool {
        let store = Store::new().unwrap();
        matches!(
            evaluator.parse_query(query).unwrap().on_store(&store).execute().unwrap(),
            QueryResults::Boolean(true)
        )
    }

    proptest! {
        #[test]
        fn boxes_decide_as_the_geometries_would(one in geometry(), other in geometry()) {
            let wkt = iri!(geo:wktLiteral);
            for (relation, truth) in MEETING.into_iter().flat_map(|name| [(name, true), (name, false)]) {
                let call = format!("<{FUNCTIONS}{relation}>('{one}'^^<{wkt}>, '{other}'^^<{wkt}>)");
                let query = format!("ASK {{ FILTER ({call} = {truth}) }}");
                let exact = spargeo::GEOSPARQL_EXTENSION_FUNCTIONS.into_iter().fold(
                    SparqlEvaluator::new(),
                    |evaluator, (name, function)| evaluator.with_custom_function(name.into_owned(), function),
                );
                let ours = with_functions(SparqlEvaluator::new());
                prop_assert_eq!(answer(ours, &query), answer(exact, &query), "{}", query);
            }
        }
    }
}
