//! The headings under which routes are listed.

#[derive(Clone, Copy)]
pub(super) struct Section {
    pub name: &'static str,
    pub description: &'static str,
    /// The first parts of its paths, with spaces between them.
    starts: &'static str,
}

const fn section(name: &'static str, starts: &'static str, description: &'static str) -> Section {
    Section { name, description, starts }
}

const OTHERS: &str = "The service";

#[rustfmt::skip]
pub(super) const ALL: [Section; 10] = [
    section("Search", "search", "Find records by words, facets, place and period."),
    section("Read a record", "id lookup sources local ark", "A record has one address, which gives a page or any format that you ask for."),
    section("SPARQL", "sparql queries store", "Query the public graph, run a named query, or keep a whole graph by the Graph Store Protocol."),
    section("Write records", "records validate new", "Check, store, change and remove records, and see their versions and DOIs."),
    section("Curate", "dashboard corrections duplicates names transfers submissions harvests", "See what needs mending, correct many records at once, and review what editors submit."),
    section("Harvest", "oai csw ogcapi dcat-ap", "The protocols by which other catalogues take these records."),
    section("Profiles and terms", "profiles templates ontology vocabularies concepts", "The rules that records are checked against, and the words that they use."),
    section("Groups", "groups", "The institutes that keep records, and their people."),
    section("Accounts", "account accounts tokens login logout", "Who may write, and the tokens that say so."),
    section(OTHERS, "", "The catalogue as a whole, its health, and its descriptions of itself."),
];

pub(super) fn of(path: &str) -> &'static str {
    let start = path.split(['/', ':']).nth(1).unwrap_or_default();
    let section = ALL.into_iter().find(|it| it.starts.split(' ').any(|own| own == start));
    section.map_or(OTHERS, |section| section.name)
}
