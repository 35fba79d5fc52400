//! One GeoSPARQL form for every way of giving a place.

use super::normaliser::Normaliser;
use crate::rdf::TermId;
use crate::rdf::vocab::iri;
use crate::record::{Facts, distinct};
use crate::value::geometry::{self, Bbox, Place};
use crate::value::text::local_name;
use crate::value::{BadValue, Read};

pub(crate) const EDGES: [&str; 4] = [iri!(fw:west), iri!(fw:south), iri!(fw:east), iri!(fw:north)];
const SHAPES: [&str; 3] = [iri!(locn:geometry), iri!(geo:hasGeometry), iri!(geo:asWKT)];

/// A geometry, and the position of the statement that gave it.
type Found = (usize, Result<Read<Place>, BadValue>);

/// A place that has a latitude and a longitude is that point. A record's own position is its first place's, or the reverse.
pub(super) fn add_points(normaliser: &mut Normaliser<'_>) {
    const AXES: [&str; 3] = [iri!(schema:longitude), iri!(schema:latitude), iri!(schema:elevation)];
    let root = normaliser.root;
    let axes = |normaliser: &Normaliser<'_>, node| {
        AXES.map(|axis| normaliser.along(node, &[axis]).first().copied())
    };
    let mut places: Vec<_> = normaliser.statements.objects(root, iri!(dct:spatial)).collect();
    let mut has_position = matches!(axes(normaliser, root), [Some(_), _, _] | [_, Some(_), _]);
    places.extend(places.is_empty().then_some(root));
    for holder in places {
        let own @ [Some(longitude), Some(latitude), _] = axes(normaliser, holder) else { continue };
        let [x, y] = [longitude, latitude].map(|at| normaliser.value(at).lexical());
        let Ok(point) = geometry::parse(&format!("POINT({x} {y})")) else { continue };
        let place = match holder == root {
            true => normaliser.add_node(root, iri!(dct:spatial), iri!(dct:Location), longitude),
            false => holder,
        };
        normaliser.add_typed(
            place,
            iri!(locn:geometry),
            [&point.value.wkt, iri!(geo:wktLiteral)],
            longitude,
        );
        for (axis, origin) in AXES.into_iter().zip(own).filter(|_| !has_position) {
            if let (Some(origin), None) = (origin, normaliser.record().text(&[axis])) {
                normaliser.copy(root, axis, origin);
            }
        }
        has_position = true;
    }
}

pub(super) fn add_geometries(normaliser: &mut Normaliser<'_>) {
    let (vocabulary, root) = (normaliser.vocabulary, normaliser.root);
    let spatial =
        |property: &str| vocabulary.is_subproperty(property, iri!(dct:spatial)).then_some(());
    let places =
        normaliser.find(spatial).into_iter().map(|(at, ())| normaliser.statements.all()[at]);
    let mut places: Vec<_> = places.map(|s| (s.subject, s.object)).collect();
    // A site or a station may carry its geometry itself.
    places.push((root, root));
    let mut added = Vec::new();
    for (holder, place) in distinct(places) {
        let facts = normaliser.facts(place);
        let (boxes, mut shapes) = (boxes(facts), literals(facts, &SHAPES));
        if boxes.is_empty() && shapes.is_empty() {
            shapes = fallbacks(facts, holder);
        }
        let [boxes, shapes] = [boxes, shapes].map(|found| usable(normaliser, found));
        let gives_box = boxes.is_empty();
        let boxes = boxes.into_iter().map(|found| (found, true));
        for ((origin, geometry), is_extent) in
            boxes.chain(shapes.into_iter().map(|found| (found, gives_box)))
        {
            // Publishers repeat one geometry in several encodings.
            let identity = (holder, geometry.bbox, is_extent);
            if !added.contains(&identity) {
                added.push(identity);
                add(normaliser, [holder, place], origin, &geometry, is_extent);
            }
        }
    }
}

/// The box around one place.
pub(crate) fn extent_of(place: Facts<'_>) -> Option<Bbox> {
    let mut found = boxes(place).into_iter().chain(literals(place, &SHAPES));
    found.find_map(|(_, read)| Some(read.ok()?.value.bbox))
}

fn usable(normaliser: &mut Normaliser<'_>, found: Vec<Found>) -> Vec<(usize, Place)> {
    let mut usable = Vec::new();
    for (position, read) in found {
        match read {
            Ok(Read { value, warning }) => {
                warning.into_iter().for_each(|warning| normaliser.remark(position, warning));
                usable.push((position, value));
            }
            Err(BadValue(message)) => normaliser.remark(position, message),
        }
    }
    usable
}

/// The positions of the normalised statements that give `node` a value of `property`.
fn positions<'a>(node: Facts<'a>, property: &'a str) -> impl Iterator<Item = usize> + 'a {
    let (all, terms) = (node.statements.all(), &node.statements.terms);
    let positions = node.statements.positions_about(node.node);
    positions
        .filter(move |&at| all[at].is_normalised() && terms.lexical(all[at].predicate) == property)
}

fn boxes(place: Facts<'_>) -> Vec<Found> {
    let holders = std::iter::once(place).chain(place.values(iri!(fw:boundingBox)));
    let of_edges = holders.filter_map(|holder| {
        Some((positions(holder, EDGES[0]).next()?, geometry::from_box(edges(holder)?)))
    });
    of_edges.chain(literals(place, &[iri!(dcat:bbox)])).collect()
}

pub(crate) fn edges(holder: Facts<'_>) -> Option<Bbox> {
    let [west, south, east, north] = EDGES.map(|edge| holder.text(&[edge])?.parse::<f64>().ok());
    Some([west?, south?, east?, north?])
}

fn literals(place: Facts<'_>, properties: &[&'static str]) -> Vec<Found> {
    let mut found = Vec::new();
    for position in properties.iter().flat_map(|property| positions(place, property)) {
        let value = place.at(place.statements.all()[position].object);
        let inner = [iri!(geo:asWKT), iri!(geo:asGeoJSON), iri!(geo:asGML)];
        let text = if value.is_literal() { Some(value.lexical()) } else { value.text(&inner) };
        found.extend(
            text.filter(|text| !text.trim().is_empty())
                .map(|text| (position, geometry::parse(text))),
        );
    }
    found
}

/// A centre, schema.org's shapes, or a geometry written in place of the place.
fn fallbacks(place: Facts<'_>, holder: TermId) -> Vec<Found> {
    let mut found = literals(place, &[iri!(dcat:centroid)]);
    for position in positions(place, iri!(schema:geo)) {
        let shape = place.at(place.statements.all()[position].object);
        found.extend(schema_shapes(shape).into_iter().map(|read| (position, read)));
    }
    if let Some(position) =
        positions(place, iri!(schema:latitude)).next().filter(|_| place.node != holder)
    {
        found.extend(schema_shapes(place).into_iter().map(|read| (position, read)));
    }
    if place.is_literal() {
        let all = place.statements.all();
        let position =
            place.statements.positions_about(holder).find(|&at| all[at].object == place.node);
        // Most such text is the name of a place, which is no fault.
        found.extend(position.zip(geometry::parse(place.lexical()).ok().map(Ok)));
    }
    found
}

/// schema.org writes each point with its latitude first.
fn schema_shapes(shape: Facts<'_>) -> Vec<Result<Read<Place>, BadValue>> {
    let read = |text: &str, form: &str| {
        let numbers =
            text.split(|c: char| c.is_whitespace() || c == ',').filter(|part| !part.is_empty());
        let numbers: Result<Vec<f64>, _> = numbers.map(str::parse).collect();
        let numbers = numbers.unwrap_or_default();
        let points = numbers.chunks_exact(2).map(|point| format!("{} {}", point[1], point[0]));
        let mut points: Vec<_> = points.collect();
        match (form, &numbers[..]) {
            (iri!(schema:box), &[south, west, north, east]) => {
                geometry::from_box([west, south, east, north])
            }
            // A circle is taken by its centre.
            (iri!(schema:point), [_, _]) | (iri!(schema:circle), [_, _, _]) => {
                geometry::parse(&format!("POINT({})", points[0]))
            }
            (iri!(schema:line), [_, _, _, _, ..]) if numbers.len() % 2 == 0 => {
                geometry::parse(&format!("LINESTRING({})", points.join(", ")))
            }
            (iri!(schema:polygon), [_, _, _, _, _, _, ..]) if numbers.len() % 2 == 0 => {
                points.extend((points.first() != points.last()).then(|| points[0].clone()));
                geometry::parse(&format!("POLYGON(({}))", points.join(", ")))
            }
            _ => Err(BadValue::new(
                text,
                format!("is no {}; expected pairs of a latitude and a longitude", local_name(form)),
            )),
        }
    };
    let forms = [
        iri!(schema:box),
        iri!(schema:polygon),
        iri!(schema:line),
        iri!(schema:circle),
        iri!(schema:point),
    ];
    let mut all: Vec<_> = forms
        .into_iter()
        .flat_map(|form| shape.texts(form).map(move |text| read(text, form)))
        .collect();
    if let [Some(latitude), Some(longitude)] =
        [iri!(schema:latitude), iri!(schema:longitude)].map(|axis| shape.text(&[axis]))
    {
        all.push(read(&format!("{latitude} {longitude}").replace(',', "."), iri!(schema:point)));
    }
    all
}

fn add(
    normaliser: &mut Normaliser<'_>,
    [holder, place]: [TermId; 2],
    origin: usize,
    geometry: &Place,
    is_extent: bool,
) {
    let node = normaliser.new_node(origin);
    let (statements, origin) = (&mut *normaliser.statements, Some(origin));
    let class = statements.terms.iri(iri!(geo:Geometry));
    let wkt = statements.terms.typed(&geometry.wkt, iri!(geo:wktLiteral));
    statements.add_normalised(holder, iri!(geo:hasGeometry), node, origin);
    statements.add_normalised(node, iri!(rdf:type), class, origin);
    statements.add_normalised(node, iri!(geo:asWKT), wkt, origin);
    if !is_extent {
        return;
    }
    for (edge, degrees) in EDGES.into_iter().zip(geometry.bbox) {
        let degrees = statements.terms.typed(&degrees.to_string(), iri!(xsd:decimal));
        statements.add_normalised(node, edge, degrees, origin);
    }
    let is_place = place != holder && !statements.terms.is_literal(place);
    if is_place && statements.with(place, iri!(dcat:bbox)).next().is_none() {
        let bbox = statements.terms.typed(&geometry::box_wkt(geometry.bbox), iri!(geo:wktLiteral));
        let bbox = statements.add_normalised(place, iri!(dcat:bbox), bbox, origin);
        let edges = EDGES.into_iter().chain([iri!(fw:boundingBox)]);
        for edge in
            edges.flat_map(|edge| statements.positions_with(place, edge)).collect::<Vec<_>>()
        {
            statements.tie(bbox, edge);
        }
    }
}
