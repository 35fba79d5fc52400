//! Every route. The router and the OpenAPI document are made from this table.

use super::auth::{account, login, tokens};
use super::exchange::call::Parameters;
use super::exchange::pages;
use super::exchange::route::{Body, Lane, Route, delete, get, patch, post, put};
use super::organise::{corrections, duplicates, groups, names, submissions, transfers};
use super::protocols::{csw, oai, ogc, openapi, sitemap};
use super::records::{
    doi, downloads, expand, form, history, links, managed, resource, signposting, upload, validate,
    writes,
};
use super::site::{
    concepts, dashboard, feeds, harvests, home, monitoring, own, profiles, search, tables,
    vocabulary,
};
use super::sparql::{discovery, endpoint, graph_store, queries, terms};
use crate::catalogue::Privilege::{Admin, Contributor, Curator, Reader};

const FORMAT: (&str, &str) = ("format", "The name of a format, in place of the header Accept");
const STRICT: (&str, &str) = ("strict", "true refuses a record that has a violation, with 422");
const PROFILE: (&str, &str) =
    ("profile", "The profile to use, instead of the one that the content suggests");
const VISIBILITY: (&str, &str) = ("visibility", "public or hidden");
const CREDITS: (&str, &str) =
    ("publish_creators", "Whether the private creators of a SLICES record are published");
const GROUP: (&str, &str) = ("group", "The group that new records are to belong to");
const MENDS: (&str, &str) =
    ("submission", "The number of a submission to start from, whose place this takes");
const COMMENT: Parameters = &[("comment", "What the editor and the reviewers are to read")];
const GROUP_FIELDS: Parameters = &[
    ("name", "What stands for the group in addresses"),
    ("title", "What people call it"),
    ("ror", "Its ROR"),
    ("review", "Whether what its editors do waits for a reviewer"),
];
const TOKEN: Parameters =
    &[("label", "What it is for"), ("expires", "Such as 90d, 2030-12-31 or never")];
const NAME: (&str, &str) = ("name", "The name of the file");
const ERASE: Parameters = &[("erase", "true also destroys every version and source file")];
const GRAPH: Parameters =
    &[("graph", "The IRI of the graph"), ("default", "Stands for the default graph"), GROUP];
const QUERY: Parameters = &[
    ("query", "The query"),
    ("default-graph-uri", "A graph to merge into the default graph; may be repeated"),
    ("named-graph-uri", "A named graph of the dataset; may be repeated"),
    ("download", "true gives CSV as a file for a spreadsheet, in which no cell is a formula"),
    ("check", "true only parses the query, and answers 204 or with its error"),
    ("about", "In place of a query, an IRI: 303 to what the catalogue knows of it"),
];
const DRY_RUN: Parameters = &[("dry_run", "true gives the request to DataCite, and sends nothing")];
const CSW: Parameters = &[
    ("service", "CSW"),
    ("version", "2.0.2"),
    (
        "request",
        "GetCapabilities, which lists the other parameters; DescribeRecord, GetDomain, GetRecords or GetRecordById",
    ),
];
const OAI: Parameters = &[
    ("verb", "Identify, ListMetadataFormats, ListSets, GetRecord, ListIdentifiers or ListRecords"),
    ("identifier", "The URI of a record"),
    ("metadataPrefix", "oai_dc, oai_datacite, oai_openairedata, iso19139, eml, ddi or dcat"),
    ("from", "The earliest day or second of change"),
    ("until", "The latest day or second of change"),
    ("set", "Such as kind:dataset, profile:epos or group:NAME"),
    ("resumptionToken", "Continues a list"),
];

const CLASS: Parameters =
    &[("class", "The class of the record, where the profile has several"), GROUP];

#[rustfmt::skip]
pub(super) static ALL: &[Route] = &[
    get("/", home::get, "The home page, or the catalogue in DCAT").with(&[FORMAT, ("after", "The id after which a page of DCAT starts")]),
    get("/dcat-ap", feeds::dcat_ap, "The datasets and services in DCAT-AP 3.0.1").with(&[FORMAT, ("after", "The id after which a page starts")]),
    get("/id/{id}", resource::get, "A record, as a page or in any format").with(&[FORMAT]),
    get("/id/{id}/downloads", downloads::get, "A record's formats, each with the values that it cannot take").with(&[FORMAT]).in_lane(Lane::Reports),
    get("/id/{id}/expand", expand::get, "The URL of an EPOS operation, for the values given as parameters").with(expand::EXPAND),
    get("/id/{id}/links", links::get, "The links that lead to a record, page by page").with(&[("offset", "How many links to skip"), FORMAT]),
    get("/id/{id}/linkset", signposting::linkset, "A record's typed links, for FAIR Signposting").with(&[("format", "json or text")]),
    get("/sources/{id}", resource::get, "The triples of a dump that hang from no record").with(&[FORMAT]),
    get("/local/{*path}", resource::local, "An IRI that was relative in its file").gives(303),
    get("/ark:{naan}/{id}", resource::ark, "The record with an ARK").gives(303),
    get("/ark:/{naan}/{id}", resource::ark, "The same, in the older form of an ARK").gives(303),
    get("/lookup", resource::lookup, "The record with an identifier").with(&[("id", "Any identifier or IRI")]).gives(303),

    get("/search", search::get, "Search, with the counts of facets").with(search::SEARCH).in_lane(Lane::Searches),
    get("/search/facet", search::facet::get, "All values of one facet, among what a search finds").with(search::facet::FACET).in_lane(Lane::Searches),
    get("/search/suggest", search::suggest, "Completions of the last word").with(&[("q", "What has been typed")]).in_lane(Lane::Searches),
    get("/search/table", tables::records, "What a search finds, as a spreadsheet that can be loaded back").with(tables::RECORDS).in_lane(Lane::Reports),
    get("/dashboard", dashboard::get, "Conformance, completeness and unresolved links").with(dashboard::DASHBOARD).in_lane(Lane::Reports),
    get("/dashboard/findings", dashboard::findings, "Each finding with its record, field, line and remedy, as CSV").with(dashboard::DASHBOARD).in_lane(Lane::Reports),

    get("/vocabularies", concepts::list, "The thesauri").with(&[FORMAT, ("q", "On the page, the start of a concept's label")]),
    post("/vocabularies", concepts::add, "Add a SKOS thesaurus, or replace an earlier edition of it")
        .needs(Admin).takes(Body::File).sent_from(concepts::list).with(&[("name", "What to call it")]).gives(201),
    get("/vocabularies/{name}", concepts::vocabulary, "A thesaurus with its top concepts, or all of it in RDF")
        .with(&[FORMAT, ("offset", "How many top concepts to skip")]).in_lane(Lane::Searches),
    delete("/vocabularies/{name}", concepts::remove, "Remove a thesaurus").needs(Admin),
    post("/vocabularies/{name}/remove", concepts::remove, "DELETE, for forms").needs(Admin).takes(Body::Form).sent_from(concepts::list),
    get("/concepts", concepts::concept, "A concept with its neighbours and its records").with(&[("iri", "Its IRI"), FORMAT]).in_lane(Lane::Searches),
    get("/concepts/suggest", concepts::suggest, "The concepts with a label that starts so")
        .with(&[("q", "What has been typed"), ("limit", "How many: 10 unless given")]),

    get("/ogcapi", ogc::landing, "OGC API - Records"),
    get("/ogcapi/api", ogc::api, "Its OpenAPI document"),
    get("/ogcapi/conformance", ogc::conformance, "The conformance classes that it implements"),
    get("/ogcapi/collections", ogc::collections, "Its one collection, in a list"),
    get("/ogcapi/collections/catalogue", ogc::collection, "The collection of the public records"),
    get("/ogcapi/collections/catalogue/items", ogc::items, "Search, as GeoJSON").with(ogc::ITEMS).in_lane(Lane::Searches),
    get("/ogcapi/collections/catalogue/items/{id}", ogc::item, "A record as GeoJSON"),

    get("/new", form::choose, "The page on which a new record is begun").needs(Contributor),
    get("/new/{name}", form::create, "The empty form of a profile").needs(Contributor).with(CLASS),
    post("/new/{name}", form::create, "Send that form").needs(Contributor).takes(Body::Record).with(CLASS).gives(303),
    get("/records/{id}/edit", form::edit, "The form of a record").needs(Contributor).with(&[MENDS]),
    post("/records/{id}/edit", form::edit, "Send that form").needs(Contributor).takes(Body::Record).with(&[MENDS]).gives(303),

    get("/records", managed::list, "The records, page by page").with(managed::LIST),
    post("/records", upload::post, "Store a file of any readable format, or a profile and its fields")
        .needs(Contributor).takes(Body::File).sent_from(form::choose).with(&[STRICT, PROFILE, VISIBILITY, CREDITS, NAME, GROUP, MENDS]).gives(201),
    post("/records/visibility", writes::switch_all, "Hide or publish several records at once")
        .needs(Contributor).takes(Body::Form).sent_from(managed::list).with(&[VISIBILITY, ("id", "The id of a record; may be repeated")]).gives(204),
    get("/records/{id}", managed::get, "A record with its state, or its graph").with(&[FORMAT]),
    put("/records/{id}", writes::put, "Replace a record").needs(Contributor).takes(Body::File).with(&[STRICT, PROFILE, VISIBILITY, MENDS]),
    patch("/records/{id}", writes::patch, "Change fields or the visibility").needs(Contributor).takes(Body::Patch).with(&[STRICT, MENDS]),
    delete("/records/{id}", writes::delete, "Remove a record, leaving a tombstone").needs(Contributor).with(ERASE).gives(204),
    post("/records/{id}/remove", writes::delete, "DELETE, for forms").needs(Contributor).takes(Body::Form).sent_from(resource::get).with(ERASE).gives(204),
    post("/records/{id}/visibility", writes::switch, "Hide or publish a record or its creators")
        .needs(Contributor).takes(Body::Form).sent_from(resource::get).with(&[VISIBILITY, CREDITS]),
    get("/records/{id}/versions", history::versions, "A record's versions").with(&[FORMAT]),
    get("/records/{id}/versions/{version}", history::version, "A record as it was").with(&[FORMAT]),
    get("/records/{id}/versions/{version}/diff", history::diff, "The fields that a version changed")
        .with(&[("from", "The version to compare with, instead of the one before"), FORMAT]),
    post("/records/{id}/versions/{version}/restore", history::restore, "Restore a version as a new one").needs(Contributor).takes(Body::Form).sent_from(history::versions),
    get("/records/{id}/source", history::source, "The file that a record was read from").with(&[("version", "An old version")]),
    get("/records/{id}/report", managed::report, "A record's findings").with(&[FORMAT]),
    get("/records/{id}/audit", history::audit, "Who changed a record, and when").needs(Contributor).with(&[FORMAT]),
    get("/records/{id}/doi", doi::status, "A record's DOI, or why it cannot get one").needs(Contributor),
    post("/records/{id}/doi/reserve", doi::reserve, "Make a draft DOI").needs(Contributor).takes(Body::Form).with(DRY_RUN),
    post("/records/{id}/doi/publish", doi::publish, "Approve a DOI, and make it findable; an editor asks for that").needs(Contributor).takes(Body::Form).sent_from(resource::get).with(DRY_RUN),
    post("/records/{id}/doi/sync", doi::sync, "Send the present metadata to DataCite").needs(Contributor).takes(Body::Form).with(DRY_RUN),
    get("/validate", validate::get, "The page on which a file is checked"),
    post("/validate", validate::post, "Check a file against its profile, and store nothing").takes(Body::File).with(&[PROFILE, NAME]),

    get("/groups", groups::list, "The groups").with(&[FORMAT]),
    post("/groups", groups::create, "Make a group").needs(Admin).takes(Body::Form).sent_from(groups::list).with(GROUP_FIELDS).gives(201),
    get("/groups/{name}", groups::get, "A group with its latest records and, for its own people, its members").with(&[FORMAT]).in_lane(Lane::Searches),
    post("/groups/{name}", groups::change, "Change a group").needs(Admin).takes(Body::Form).sent_from(groups::get).with(GROUP_FIELDS).gives(204),
    delete("/groups/{name}", groups::remove, "Remove a group that has no records").needs(Admin).gives(204),
    post("/groups/{name}/remove", groups::remove, "DELETE, for forms").needs(Admin).takes(Body::Form).sent_from(groups::get).gives(204),
    post("/groups/{name}/members", groups::set_member, "Add, change or remove a member")
        .needs(Admin).takes(Body::Form).sent_from(groups::get).with(&[("account", "Its name"), ("role", "editor, reviewer or none")]).gives(204),
    get("/transfers", transfers::page, "The page on which records are passed on").needs(Curator),
    post("/transfers", transfers::post, "Pass records to an account or a group").needs(Curator).takes(Body::Form).sent_from(transfers::page).with(transfers::TRANSFER),
    get("/submissions", submissions::list, "What waits for a reviewer").needs(Reader).with(submissions::LIST),
    get("/submissions/{number}", submissions::get, "A submission, with its differences and findings").needs(Reader).with(&[FORMAT]),
    post("/submissions/{number}/approve", submissions::approve, "Carry a submission out").needs(Reader).takes(Body::Form).sent_from(submissions::get).with(COMMENT),
    post("/submissions/{number}/reject", submissions::reject, "Send it back to its editor").needs(Reader).takes(Body::Form).sent_from(submissions::get).with(COMMENT),
    post("/submissions/{number}/withdraw", submissions::withdraw, "Take it back").needs(Reader).takes(Body::Form).sent_from(submissions::get).with(COMMENT),
    get("/corrections", corrections::list, "The corrections that were made in bulk").needs(Curator).with(&[FORMAT]),
    post("/corrections", corrections::post, "Correct a field in many records, as one batch").needs(Curator).takes(Body::Form).sent_from(corrections::list).with(corrections::CORRECT),
    post("/corrections/{number}/undo", corrections::undo, "Undo a batch").needs(Curator).takes(Body::Form).sent_from(corrections::list),
    get("/duplicates", duplicates::list, "Likely duplicates, with the evidence")
        .needs(Curator).with(&[("offset", "How many pairs to skip"), FORMAT]).in_lane(Lane::Reports),
    post("/records/{id}/merge", duplicates::merge, "Merge duplicates into this record")
        .needs(Curator).takes(Body::Form).sent_from(duplicates::list).with(&[("duplicate", "Any identifier of one; may be repeated")]).gives(204),
    post("/records/{id}/unmerge", duplicates::unmerge, "Make this duplicate a record again").needs(Curator).takes(Body::Form).sent_from(resource::get).gives(204),
    get("/names", names::suggestions, "Names that may be one organisation's or person's").needs(Curator).with(&[FORMAT]).in_lane(Lane::Reports),
    post("/names", names::post, "Gather names under a ROR or an ORCID").needs(Curator).takes(Body::Form).sent_from(names::suggestions).with(names::NAMES),

    get("/csw", csw::answer, "CSW 2.0.2, with the ISO application profile").with(CSW).in_lane(Lane::Searches),
    post("/csw", csw::answer, "CSW 2.0.2, with the request in XML").takes(Body::Form).in_lane(Lane::Searches),
    get("/oai", oai::answer, "OAI-PMH 2.0").with(OAI),
    post("/oai", oai::answer, "OAI-PMH 2.0, with the arguments in a form").takes(Body::Form),
    get("/sparql", endpoint::get, "A SPARQL query, or without one the service description").with(QUERY).in_lane(Lane::Queries),
    post("/sparql", endpoint::post, "A SPARQL query; or, from a curator, an `update`, of which `dry_run=true` gives a preview").takes(Body::Query).with(QUERY).in_lane(Lane::Queries),
    get("/sparql/terms", terms::list, "The prefixes, classes and properties of the graph").in_lane(Lane::Queries),
    get("/queries", queries::list, "The named queries"),
    get("/queries/{name}", queries::run, "A named query, with its parameters").in_lane(Lane::Queries),
    get("/store", graph_store::get, "What was put into a graph").with(GRAPH),
    put("/store", graph_store::put, "Replace a graph").needs(Curator).takes(Body::File).with(GRAPH),
    post("/store", graph_store::post, "Add to a graph, or make a new one").needs(Curator).takes(Body::File).with(GRAPH),
    delete("/store", graph_store::delete, "Withdraw all that a graph describes").needs(Curator).with(GRAPH).gives(204),
    get("/store/{*path}", graph_store::get, "What was put into the graph of this name"),
    put("/store/{*path}", graph_store::put, "Replace the graph of this name").needs(Curator).takes(Body::File),
    post("/store/{*path}", graph_store::post, "Add to the graph of this name").needs(Curator).takes(Body::File),
    delete("/store/{*path}", graph_store::delete, "Withdraw all that the graph of this name describes").needs(Curator).gives(204),

    get("/profiles", profiles::list, "The profiles").with(&[FORMAT]),
    post("/profiles", profiles::add, "Add SHACL shapes or a gCube metadata profile")
        .needs(Admin).takes(Body::File).with(&[("name", "What to call it")]).gives(201),
    get("/profiles/{name}", profiles::show, "A profile's fields, or its shapes").with(&[FORMAT]),
    get("/profiles/{name}/{version}", profiles::show, "One version of a profile").with(&[FORMAT]),
    get("/templates/{name}", tables::template, "The empty spreadsheet of a profile").with(tables::TABLE),
    get("/ontology", vocabulary::all, "Our terms, the roles of links and the code lists").with(&[FORMAT]),
    get("/ontology/{term}", vocabulary::term, "A term, a concept or a code list").with(&[FORMAT]),

    get("/harvests", harvests::list, "The harvests, with their last runs").needs(Curator).with(&[FORMAT]),
    get("/login", login::login_page, "The page on which a browser signs in"),
    post("/login", login::login, "Trade the field token for a cookie").takes(Body::Record).gives(303),
    get("/login/oidc", login::to_provider, "Sign in at the identity provider").with(&[("next", "The page to come back to")]).in_lane(Lane::Reports).gives(303),
    get("/login/oidc/callback", login::from_provider, "Where the provider sends a browser back to").in_lane(Lane::Reports).gives(303),
    post("/logout", login::logout, "End a browser's session").needs(Reader).takes(Body::Form).gives(303),
    get("/account", account::get, "Your role, groups and tokens").needs(Reader).with(&[FORMAT]),
    post("/account/tokens", account::create_token, "Make a token for a script of yours").needs(Reader).takes(Body::Form).sent_from(account::get).with(TOKEN).gives(201),
    delete("/account/tokens/{token}", account::revoke_token, "Revoke one, by its number or its label").needs(Reader).gives(204),
    post("/account/tokens/{token}/revoke", account::revoke_token, "DELETE, for forms").needs(Reader).takes(Body::Form).sent_from(account::get).gives(204),
    post("/accounts", tokens::put_account, "Make an account, or change its role")
        .needs(Admin).takes(Body::Form).sent_from(tokens::list).with(&[("name", "Its name"), ("role", "reader, contributor, curator or admin")]).gives(204),
    get("/tokens", tokens::list, "The accounts").needs(Admin),
    post("/tokens", tokens::create, "Make a token for a name and a role").needs(Admin).takes(Body::Form).sent_from(tokens::list).with(TOKEN).gives(201),
    delete("/tokens/{name}", tokens::revoke, "Revoke an account, with all its tokens and sessions").needs(Admin).gives(204),
    post("/tokens/{name}/revoke", tokens::revoke, "DELETE, for forms").needs(Admin).takes(Body::Form).sent_from(tokens::list).gives(204),

    get("/openapi.json", openapi::document, "This description, as OpenAPI"),
    get("/api", openapi::page, "This description, as a page"),
    get("/health", monitoring::health, "200 while the service can answer, with the lag of the projections").in_lane(Lane::Monitoring),
    get("/metrics", monitoring::metrics, "Counts and times, for Prometheus").in_lane(Lane::Monitoring),
    get("/.well-known/void", discovery::void, "The graph in VoID").in_lane(Lane::Queries),
    get("/robots.txt", sitemap::robots, "What crawlers may fetch"),
    get("/sitemap.xml", sitemap::get, "The landing pages").with(&[("page", "A page of 10,000, from 1")]),
    get("/pages/{name}", own::page, "One of the institution's own pages"),
    get("/look/{file}", own::file, "The institution's logo, style sheet and other files"),
    get("/language", own::switch_language, "Choose the language of the pages, in place of the header Accept-Language")
        .with(&[("to", "Such as fr; without it, the choice is forgotten"), ("next", "The page to go on to")]).gives(303),
    get("/static/{*file}", pages::file, "A style sheet, script or image of the pages"),
];
