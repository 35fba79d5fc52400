//! DDI Codebook 2.5.

use super::{Agent, Exported, Grant};
use crate::rdf::vocab::iri;
use crate::record::distinct;
use crate::write::xml::{Element, element, leaf, leaves, within};

pub(crate) const NAMESPACE: &str = "ddi:codebook:2_5";
pub(crate) const SCHEMA: &str =
    "https://ddialliance.org/Specification/DDI-Codebook/2.5/XMLSchema/codebook.xsd";

pub(super) fn describe(record: &Exported<'_>) -> Element {
    let (view, facts) = (&record.view, record.facts);
    let named = |name, agent: &Agent<'_>| {
        leaf(name, agent.sorted_name()).set_if("affiliation", agent.affiliation())
    };
    let parties = |name, property| {
        record.agents(property).iter().map(|agent| named(name, agent)).collect::<Vec<_>>()
    };
    let dated = |name, date: Option<String>| date.map(|date| leaf(name, &date).set("date", &date));
    let identifiers = view.identifiers.iter().map(|id| {
        leaf("IDNo", id).set_if("agency", id.starts_with("https://doi.org/").then_some("DOI"))
    });
    let titles = element("titlStmt")
        .with(leaf("titl", record.title()))
        .with(leaves("subTitl", facts.texts(iri!(schema:alternativeHeadline))))
        .with(leaves(
            "altTitl",
            facts.texts(iri!(schema:alternateName)).chain(facts.texts(iri!(dct:alternative))),
        ))
        .with(
            record
                .titles()
                .into_iter()
                .skip(1)
                .map(|(title, language)| leaf("parTitl", title).set_if("xml:lang", language)),
        )
        .with(identifiers);
    let contacts = record
        .agents(iri!(dcat:contactPoint))
        .into_iter()
        .map(|agent| named("contact", &agent).set_if("email", agent.party.email.as_ref()));
    let grants = record.grants();
    let funder = |grant: &Grant<'_>| grant.funder.as_ref().map(|funder| funder.name().to_owned());
    let numbers = grants.iter().filter_map(|grant| {
        Some(
            leaf("grantNo", grant.number.or(grant.title.as_deref())?)
                .set_if("agency", funder(grant)),
        )
    });
    let production = dated("prodDate", record.date(&[iri!(dct:created)]))
        .into_iter()
        .chain(leaves("fundAg", distinct(grants.iter().filter_map(funder))))
        .chain(numbers);
    let citation = element("citation")
        .with(titles)
        .with(within(
            "rspStmt",
            [parties("AuthEnty", iri!(dct:creator)), parties("othId", iri!(dct:contributor))]
                .concat(),
        ))
        .with(within("prodStmt", production))
        .with(
            element("distStmt")
                .with(leaves("distrbtr", record.publisher()))
                .with(contacts)
                .with(dated("distDate", record.published())),
        )
        .with(within("verStmt", leaves("version", record.version())))
        .with(leaf("biblCit", record.citation()))
        .with(element("holdings").set("URI", &view.uri));

    let ends =
        view.temporal.iter().flat_map(|period| [("start", &period.start), ("end", &period.end)]);
    let edges =
        view.bbox.iter().take(1).flat_map(|&[w, s, e, n]| {
            [("westBL", w), ("eastBL", e), ("southBL", s), ("northBL", n)]
        });
    let summary =
        element("sumDscr")
            .with(ends.filter_map(|(event, date)| {
                Some(dated("timePrd", date.clone())?.set("event", event))
            }))
            .with(leaves("geogCover", record.places()))
            .with(within("geoBndBox", edges.map(|(name, degrees)| leaf(name, degrees.to_string()))))
            .with(leaf("dataKind", &view.kind));
    let terms =
        leaves("restrctn", record.access().map(|access| format!("{} access", access.label())))
            .into_iter()
            .chain(leaves("conditions", distinct(view.license.iter().chain(&view.licenses))));
    let related =
        record.links().map(|link| leaf("relMat", format!("{}: {}", link.label, link.target)));
    let keywords = record.keywords().into_iter().map(|keyword| {
        let made = leaf("keyword", keyword.text).set_if("xml:lang", keyword.language);
        made.set_if("vocab", keyword.scheme).set_if("vocabURI", keyword.scheme_iri)
    });
    let abstracts = record.descriptions().into_iter();
    let abstracts =
        abstracts.map(|(text, language)| leaf("abstract", text).set_if("xml:lang", language));
    let study = element("stdyDscr")
        .with(citation)
        .with(element("stdyInfo").with(within("subject", keywords)).with(abstracts).with(summary))
        .with(within("method", leaves("notes", record.lineage())))
        .with(within("dataAccs/useStmt", terms))
        .with(within("othrStdyMat", related));

    let files = record.files().into_iter().map(|file| {
        let about = leaves("fileName", file.name)
            .into_iter()
            .chain(leaves("fileType", file.media_type.or(file.format)));
        element("fileDscr").set("URI", file.url).with(within("fileTxt", about))
    });
    let columns = facts
        .values(iri!(fw:dataTable))
        .into_iter()
        .flat_map(|table| table.values(iri!(fw:attribute)));
    let variables = columns.filter_map(|column| {
        let [label, definition] =
            [iri!(rdfs:label), iri!(skos:definition)].map(|property| column.text(&[property]));
        Some(
            element("var")
                .set("name", column.name()?)
                .with(leaves("labl", label))
                .with(leaves("txt", definition)),
        )
    });
    let root = element("codeBook")
        .set("xmlns", NAMESPACE)
        .set("version", "2.5")
        .in_schema(NAMESPACE, SCHEMA);
    root.with(study).with(files).with(within("dataDscr", variables))
}
