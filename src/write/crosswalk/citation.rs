//! BibTeX and RIS.

use super::{Agent, Exported};
use crate::rdf::vocab::iri;
use crate::record::single_spaced;

/// `text` with nothing that TeX would take as a command, and with its braces balanced for BibTeX.
fn tex(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '\\' => "\\textbackslash{}".into(),
        '{' => "\\textbraceleft{}".into(),
        '}' => "\\textbraceright{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '&' | '%' | '$' | '#' | '_' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    single_spaced(text).chars().map(escaped).collect()
}

pub(super) fn bibtex(record: &Exported<'_>) -> String {
    let (view, journal) = (&record.view, record.facts.text(&[iri!(fw:journalTitle)]));
    let conference = record.facts.text(&[iri!(fw:conferenceTitle)]).filter(|_| journal.is_none());
    // Braces keep an organisation's name in one piece.
    let author = |agent: &Agent<'_>| match agent.is_person == Some(true)
        && !agent.name().contains(" and ")
    {
        true => tex(&agent.sorted_name()),
        false => format!("{{{}}}", tex(agent.name())),
    };
    let authors: Vec<_> = record.authors().iter().map(author).collect();
    let verbatim = |text: &str| text.replace('{', "%7B").replace('}', "%7D").replace('\\', "%5C");
    let own = |property| record.facts.text(&[property]).map(tex);
    let fields = [
        ("author", Some(authors.join(" and "))),
        ("title", view.title.as_deref().map(|title| format!("{{{}}}", tex(title)))),
        ("year", record.year()),
        ("journal", journal.map(tex)),
        ("booktitle", conference.map(tex)),
        ("volume", own(iri!(schema:volumeNumber))),
        ("number", own(iri!(schema:issueNumber))),
        ("pages", own(iri!(schema:pagination))),
        ("publisher", record.publisher().map(tex)),
        ("version", record.version().map(tex)),
        ("doi", record.doi().as_deref().map(verbatim)),
        ("url", Some(verbatim(&record.address()))),
        ("keywords", Some(tex(&view.keywords.join(", ")))),
    ];
    let lines = fields.into_iter().filter_map(|(name, value)| {
        Some(format!("  {name} = {{{}}},\n", value.filter(|value| !value.is_empty())?))
    });
    let kind = journal.map(|_| "article").or(conference.map(|_| "inproceedings")).unwrap_or("misc");
    format!("@{kind}{{{},\n{}}}\n", view.id, lines.collect::<String>())
}

pub(super) fn ris(record: &Exported<'_>) -> String {
    let (view, own) = (&record.view, |property| record.facts.text(&[property]).map(str::to_owned));
    let kind = match view.kind.as_str() {
        "dataset" => "DATA",
        "software" | "method" | "workflow" => "COMP",
        "publication" if own(iri!(fw:journalTitle)).is_some() => "JOUR",
        "service" | "vre" => "ELEC",
        _ => "GEN",
    };
    let mut tags = vec![("TY", Some(kind.to_owned())), ("TI", view.title.clone())];
    tags.extend(record.authors().iter().map(|agent| ("AU", Some(agent.sorted_name()))));
    tags.extend(view.keywords.iter().map(|keyword| ("KW", Some(keyword.clone()))));
    tags.extend([
        ("PY", record.year()),
        ("AB", view.description.clone()),
        ("JO", own(iri!(fw:journalTitle))),
        ("VL", own(iri!(schema:volumeNumber))),
        ("IS", own(iri!(schema:issueNumber))),
        ("SP", own(iri!(schema:pagination))),
        ("PB", record.publisher().map(str::to_owned)),
        ("ET", record.version().map(str::to_owned)),
        ("LA", record.language().map(|language| language.tag)),
        ("DO", record.doi()),
        ("UR", Some(record.ark.unwrap_or(&view.uri).to_owned())),
        ("ER", Some(String::new())),
    ]);
    tags.into_iter()
        .filter_map(|(tag, value)| Some(format!("{tag}  - {}\r\n", single_spaced(&value?))))
        .collect()
}
