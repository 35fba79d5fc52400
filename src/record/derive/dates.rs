//! Instants in UTC beside dates of any precision, so that one comparison serves them all.

use crate::rdf::vocab::iri;
use crate::record::normalise::Normaliser;
use crate::record::view::{Period, citation_date};
use crate::value::{date, instant};

pub(super) fn add(deriver: &mut Normaliser<'_>) {
    let root = deriver.root;
    let issued = citation_date(deriver.record()).and_then(|date| instant::bounds(&date));
    let origin = deriver.statements.positions_about(root).next();
    if let Some(([first, _], origin)) = issued.zip(origin) {
        deriver.add_typed(root, iri!(fw:issuedAt), [&first, iri!(xsd:dateTime)], origin);
    }
    for origin in deriver.anywhere(&[iri!(dct:temporal)]) {
        let node = deriver.value(origin).node;
        let Some(period) = Period::of(deriver.facts(node)) else { continue };
        let [mut start, mut end] = [period.start, period.end].map(|end| bounds(&end?));
        // A source may have its ends the wrong way round. Years before the common era sort otherwise.
        if let (Some([first, _]), Some([_, last])) = (&start, &end)
            && first > last
            && !first.starts_with('-')
        {
            std::mem::swap(&mut start, &mut end);
        }
        deriver.add_iri(node, iri!(rdf:type), iri!(dct:PeriodOfTime), origin);
        if let Some([first, _]) = start {
            deriver.add_typed(node, iri!(fw:start), [&first, iri!(xsd:dateTime)], origin);
        }
        if let Some([_, last]) = end {
            deriver.add_typed(node, iri!(fw:end), [&last, iri!(xsd:dateTime)], origin);
        }
    }
}

fn bounds(written: &str) -> Option<[String; 2]> {
    instant::bounds(written).or_else(|| instant::bounds(&date::parse(written, false).ok()?.iso))
}
