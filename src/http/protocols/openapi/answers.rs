//! What each route answers with.

use serde_json::{Value, json};

use super::Schemas;
use super::shapes::*;
use crate::catalogue::{
    Account, AuditRow, BatchRow, Corrected, Duplicates, GroupView, HarvestView, ListEntry,
    NamedQuery, Receipt, SubmissionView, Suggestion, VersionView, VocabularyChange, VocabularyView,
};
use crate::http::exchange::negotiate::{HTML, JSON};
use crate::http::exchange::route::Route;
use crate::http::records::expand::OperationRequest;
use crate::http::site::monitoring::Health;
use crate::http::sparql::terms::GraphTerms;
use crate::projection::graph;
use crate::record::View;
use crate::write::{Format, TableFormat};

/// Media types, each with its schema. Of two with one name the first counts.
pub(super) type Content = Vec<(&'static str, Value)>;

/// Documents in a syntax that JSON Schema does not describe.
fn texts(media_types: impl IntoIterator<Item = &'static str>) -> Content {
    let schema = |media_type: &str| match media_type {
        "application/ld+json" => {
            json!({"anyOf": [{"type": "object"}, {"type": "array", "items": {}}]})
        }
        _ if media_type.ends_with("json") => json!({"type": "object"}),
        _ => json!({"type": "string"}),
    };
    media_types.into_iter().map(|media_type| (media_type, schema(media_type))).collect()
}

fn formats(all: &[Format]) -> Content {
    texts(all.iter().map(|format| format.media_type()))
}

fn page() -> Content {
    texts([HTML])
}

fn rdf() -> Content {
    [formats(Format::rdf()), page()].concat()
}

/// JSON, the same as XML or YAML, or a page.
fn data(schema: Value) -> Content {
    [vec![(JSON, schema)], formats(Format::data()), page()].concat()
}

/// Other formats than the view are JSON too, such as CKAN's.
fn record(view: Value) -> Content {
    let other = json!({"type": "object", "description": "Another format in JSON", "not": {"required": ["fields", "findings"]}});
    [data(json!({"anyOf": [view, other]})), formats(Format::all())].concat()
}

fn query_results(schemas: &mut Schemas) -> Content {
    let all = graph::Format::ROWS.into_iter().chain(graph::Format::GRAPHS);
    let others = texts(all.filter_map(|format| format.media_types().next()));
    [vec![("application/sparql-results+json", schemas.of::<QueryResults>())], others, rdf()]
        .concat()
}

pub(super) fn problem(schemas: &mut Schemas) -> Content {
    [vec![("application/problem+json", schemas.of::<Problem>())], page()].concat()
}

/// Each status but those of errors, with its meaning and its content.
pub(super) fn of(route: &Route, schemas: &mut Schemas) -> Vec<(u16, &'static str, Content)> {
    let (path, is_write) = (route.path, !route.method.is_safe());
    let content = success(route, schemas);
    let mut all = match route.status {
        204 => vec![(204, "Done", Vec::new())],
        303 => vec![(303, "See the header Location", Vec::new())],
        201 => vec![(201, "Created", content.clone())],
        status => vec![(status, "Success", content.clone())],
    };
    match path {
        "/records" | "/vocabularies" if is_write => {
            all.push((200, "It was there already", content))
        }
        "/store" | "/store/{*path}" if is_write && route.status == 200 => {
            all.push((201, "The graph is new", content))
        }
        "/new/{name}" | "/records/{id}/edit" if is_write => {
            all.push((200, "The form again", page()))
        }
        "/login/oidc" | "/login/oidc/callback" | "/login" => all.push((200, "A page", page())),
        "/local/{*path}" => all.push((200, "The records below that IRI", rdf())),
        "/sparql" => {
            all.push((204, "With `check`: the query is valid", Vec::new()));
            all.push((303, "With `about`: see the header Location", Vec::new()));
        }
        "/concepts" => all.push((303, "Without `iri`: see the thesauri", Vec::new())),
        _ => {}
    }
    if route.is_guarded_write() {
        all.push((303, "A browser goes on to a page", Vec::new()));
    }
    if is_write && path.starts_with("/records") {
        all.push((202, "It waits for a reviewer", data(schemas.of::<OpenSubmission>())));
    }
    all
}

fn success(route: &Route, schemas: &mut Schemas) -> Content {
    let only = |media_type, schema| vec![(media_type, schema)];
    let tables = || texts([TableFormat::Xlsx, TableFormat::Csv].map(TableFormat::media_type));
    match (route.method.as_str(), route.path) {
        _ if matches!(route.status, 204 | 303) => Vec::new(),
        (_, "/" | "/dcat-ap" | "/.well-known/void" | "/ontology" | "/ontology/{term}") => rdf(),
        (_, "/id/{id}" | "/sources/{id}") => record(schemas.of::<View>()),
        (_, "/id/{id}/downloads") => data(schemas.of::<Vec<Download>>()),
        (_, "/id/{id}/expand") => [only(JSON, schemas.of::<OperationRequest>()), page()].concat(),
        (_, "/id/{id}/links") => data(schemas.of::<IncomingLinks>()),
        (_, "/id/{id}/linkset") => {
            let linkset = only("application/linkset+json", schemas.of::<Linkset>());
            [linkset, texts(["application/linkset"])].concat()
        }

        (_, "/search") => {
            [only(JSON, schemas.of::<SearchResults>()), texts(["text/csv", HTML])].concat()
        }
        (_, "/search/facet") => [only(JSON, schemas.of::<FacetValues>()), page()].concat(),
        (_, "/search/suggest") => only(JSON, schemas.of::<Vec<String>>()),
        (_, "/search/table" | "/templates/{name}") => tables(),
        (_, "/dashboard") => data(schemas.of::<Dashboard>()),
        (_, "/dashboard/findings") => texts(["text/csv"]),

        ("GET", "/vocabularies") => data(schemas.of::<Vec<VocabularyView>>()),
        ("GET", "/vocabularies/{name}") => [data(schemas.of::<Thesaurus>()), rdf()].concat(),
        (_, "/vocabularies" | "/vocabularies/{name}" | "/vocabularies/{name}/remove") => {
            data(schemas.of::<VocabularyChange>())
        }
        (_, "/concepts") => data(schemas.of::<Concept>()),
        (_, "/concepts/suggest") => only(JSON, schemas.of::<Vec<SuggestedConcept>>()),

        (_, "/ogcapi") => only(JSON, schemas.of::<OgcLanding>()),
        (_, "/ogcapi/api") => only("application/vnd.oai.openapi+json", json!({"type": "object"})),
        (_, "/ogcapi/conformance") => only(JSON, schemas.of::<OgcConformance>()),
        (_, "/ogcapi/collections") => only(JSON, schemas.of::<OgcCollections>()),
        (_, "/ogcapi/collections/catalogue") => ["application/ogc-catalog+json", JSON]
            .map(|media_type| (media_type, schemas.of::<OgcCollection>()))
            .into(),
        (_, "/ogcapi/collections/catalogue/items") => {
            only("application/geo+json", schemas.of::<OgcFeatures>())
        }
        (_, "/ogcapi/collections/catalogue/items/{id}") => {
            only("application/geo+json", schemas.of::<OgcFeature>())
        }

        ("GET", "/records") => data(schemas.of::<Paged<ListEntry>>()),
        ("POST", "/records" | "/validate") => data(schemas.of::<Vec<FileOutcome>>()),
        ("GET", "/records/{id}" | "/records/{id}/versions/{version}") => {
            record(schemas.of::<ManagedRecord>())
        }
        (
            _,
            "/records/{id}"
            | "/records/{id}/visibility"
            | "/records/{id}/versions/{version}/restore",
        ) => data(schemas.of::<ManagedRecord>()),
        (_, "/records/{id}/versions") => data(schemas.of::<Vec<VersionView>>()),
        (_, "/records/{id}/versions/{version}/diff") => data(schemas.of::<Comparison>()),
        (_, "/records/{id}/source") => {
            only("*/*", json!({"description": "The file, in its own format"}))
        }
        (_, "/records/{id}/report") => {
            [data(schemas.of::<RecordReport>()), texts(["text/turtle"])].concat()
        }
        (_, "/records/{id}/audit") => data(schemas.of::<Vec<AuditRow>>()),
        (_, path) if path.starts_with("/records/{id}/doi") => data(schemas.of::<DoiAnswer>()),

        ("GET", "/groups") => data(schemas.of::<Vec<GroupView>>()),
        (_, "/groups") => data(schemas.of::<GroupView>()),
        (_, "/groups/{name}") => [data(schemas.of::<GroupDetails>()), rdf()].concat(),
        ("POST", "/transfers") => data(schemas.of::<Transferred>()),
        (_, "/submissions") => data(schemas.of::<Paged<SubmissionView>>()),
        (_, path) if path.starts_with("/submissions/") => data(schemas.of::<OpenSubmission>()),
        ("GET", "/corrections") => data(schemas.of::<Vec<BatchRow>>()),
        (_, "/corrections") => data(schemas.of::<Corrected>()),
        (_, "/corrections/{number}/undo") => data(schemas.of::<Undone>()),
        (_, "/duplicates") => data(schemas.of::<Paged<Duplicates>>()),
        ("GET", "/names") => data(schemas.of::<Vec<Suggestion>>()),
        (_, "/names") => data(schemas.of::<GatheredNames>()),

        (_, "/csw" | "/sitemap.xml") => texts(["application/xml"]),
        (_, "/oai") => texts(["text/xml"]),
        ("POST", "/sparql") => {
            [query_results(schemas), only(JSON, schemas.of::<Corrected>())].concat()
        }
        (_, "/sparql" | "/queries/{name}") => query_results(schemas),
        (_, "/sparql/terms") => only(JSON, schemas.of::<GraphTerms>()),
        (_, "/queries") => [only(JSON, schemas.of::<Vec<NamedQuery>>()), page()].concat(),
        ("GET", "/store" | "/store/{*path}") => formats(Format::rdf()),
        (_, "/store" | "/store/{*path}") => data(schemas.of::<Vec<Receipt>>()),

        ("GET", "/profiles") => [data(schemas.of::<Vec<Profile>>()), rdf()].concat(),
        (_, path) if path.starts_with("/profiles") => {
            [data(schemas.of::<Profile>()), rdf()].concat()
        }
        (_, "/harvests") => data(schemas.of::<Vec<HarvestView>>()),
        (_, "/account") => data(schemas.of::<OwnAccount>()),
        (_, "/account/tokens") => data(schemas.of::<OwnToken>()),
        ("GET", "/tokens") => data(schemas.of::<Vec<Account>>()),
        (_, "/tokens") => data(schemas.of::<AccountToken>()),

        (_, "/openapi.json") => texts([JSON]),
        (_, "/health") => only(JSON, schemas.of::<Health>()),
        (_, "/metrics" | "/robots.txt") => texts(["text/plain"]),
        (_, "/static/{*file}") => texts(["text/css", "text/javascript", "image/svg+xml", "*/*"]),
        // The test of the document fails for a route that answers with anything else.
        _ => page(),
    }
}
