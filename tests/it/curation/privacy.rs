//! Nothing private reaches anyone who may not see it, by any route.

use serde_json::{Map, json};

use super::{dataset, fixture, routes};
use crate::support::{
    Client, Workspace, assert_contains, assert_no_faults, encode, items, project, text,
};

/// Every secret starts with this, in some case. It is long enough not to turn up in a hash.
const MARK: &str = "zqxjkv";
const GRAPH: &str = "https://example.org/dump";

/// The queries to try on a route besides the empty one.
fn queries(path: &str, formats: &[String]) -> Vec<String> {
    let everything = "query=SELECT+*+{{?s+?p+?o}UNION{GRAPH+?g{?s+?p+?o}}}"
        .replace('{', "%7B")
        .replace('}', "%7D");
    match path {
        "/id/{id}" => formats.iter().map(|name| format!("format={name}")).collect(),
        "/" | "/records/{id}/report" | "/records/{id}/versions/{version}" => {
            vec!["format=turtle".into()]
        }
        "/records/{id}/source" => vec!["version=1".into()],
        "/records/{id}/versions/{version}/diff" => vec!["from=1".into()],
        "/oai" => ["oai_dc", "oai_datacite", "iso19139", "eml", "ddi", "dcat"]
            .map(|prefix| format!("verb=ListRecords&metadataPrefix={prefix}"))
            .into(),
        "/sparql" => vec![format!("{everything}&format=html"), everything],
        // No query holds the whole marker, which the page would repeat. A typo or a prefix would find it.
        "/search" => [
            "limit=1000&facet_limit=1000",
            "format=csv",
            "q=zqxjkword",
            "q=qxjkvword",
            "q=draft",
            "q=hidden",
        ]
        .map(String::from)
        .into(),
        "/search/table" => vec!["as=csv".into(), "as=csv&profile=slices-data".into()],
        "/templates/{name}" => vec!["to=csv".into()],
        "/csw" => ["csw:Record", "csw:IsoRecord"]
            .map(|schema| format!("GetRecords&typeNames=csw:Record&resultType=results&elementSetName=full&maxRecords=999&outputSchema={schema}"))
            .into_iter()
            .chain(["GetDomain&propertyName=Title,Creator,OrganisationName,Publisher,Subject".into()])
            .map(|request| format!("service=CSW&version=2.0.2&request={request}"))
            .collect(),
        "/search/facet" => ["keyword", "organisation"].map(|name| format!("facet={name}")).into(),
        "/search/suggest" => vec!["q=z".into(), "q=zq".into()],
        "/ogcapi/collections/catalogue/items" => vec!["limit=1000".into()],
        "/lookup" => {
            ["hidden", "draft", "open"].map(|name| format!("id=https://example.org/{name}")).into()
        }
        "/store" => vec![format!("graph={}", encode(GRAPH))],
        _ => Vec::new(),
    }
}

/// Puts a marker of its own into every private field of every profile, and into hidden records. Returns all ids.
fn hide_markers(workspace: &Workspace, owner: &Client<'_>, curator: &Client<'_>) -> Vec<String> {
    let mut paths = Vec::new();
    for profile in workspace.ok(&["profile", "list", "--json"]).json_lines() {
        let name = text(&profile["name"]);
        let fields = &owner.get(&format!("/profiles/{name}")).json()["fields"];
        let private: Vec<_> =
            items(fields).iter().filter(|field| field["access"] == "private").collect();
        if private.is_empty() {
            continue;
        }
        // The first version has the marker as a file gives it, and the second as an edit does.
        let file =
            fixture(&format!("{name}.json")).replace("\"lastName\": \"", "\"lastName\": \"Zqxjkv");
        let path = owner.create("", &file.replacen('{', r#"{"secretary": "zqxjkv-misspelt","#, 1));
        let marked = private.iter().zip(0..).map(|(field, n)| {
            (text(&field["id"]).to_owned(), json!(format!("{MARK}{n}@{name}.example.org")))
        });
        let view = owner.patch(&path, json!({"fields": marked.collect::<Map<_, _>>()}));
        assert!(
            private
                .iter()
                .all(|field| view["fields"][text(&field["id"])].to_string().contains(MARK)),
            "{view}"
        );
        paths.push(path);
    }
    assert!(paths.len() >= 8);

    let secret = "; dct:description 'Zqxjkv text' ; dcat:keyword 'zqxjkvword' ; dct:relation :open ; dct:creator :someone . :someone a foaf:Person ; foaf:name";
    paths.push(owner.create(
        "?visibility=hidden",
        &dataset("draft", "Zqxjkv draft", &format!("{secret} 'Zqxjkv'")),
    ));
    let dump = dataset("hidden", "Zqxjkv hidden", &format!("{secret} 'Ada'"))
        + ":open a dcat:Dataset ; dct:title 'Open' ; dct:relation :hidden, :draft .";
    for graph in [format!("?graph={}", encode(GRAPH)), "/dump".into()] {
        let lines = curator.send("PUT", &format!("/store{graph}"), &dump).expect(201).json();
        paths.extend(items(&lines).iter().map(|line| format!("/records/{}", text(&line["id"]))));
    }
    workspace.ok(&["hide", "https://example.org/hidden"]);
    let removed = owner.create("?visibility=hidden", &dataset("gone", "Zqxjkv removed draft", ""));
    owner.send("DELETE", &removed, "").expect(204);
    paths.extend([removed, owner.create("", &dataset("plain", "Plain", ""))]);
    paths.dedup();
    paths.iter().map(|path| path.replace("/records/", "")).collect()
}

#[test]
fn no_public_output_holds_a_private_value() {
    let mut workspace = Workspace::new();
    workspace.set("FAIRWEAVE_ARK_NAAN", "99999");
    let server = workspace.serve(&[]);
    let [owner, curator, stranger] =
        [("ada", "contributor"), ("cleo", "curator"), ("bob", "contributor")]
            .map(|(name, role)| workspace.client(&server, name, role));
    let ids = hide_markers(&workspace, &owner, &curator);
    workspace.ok(&[
        "vocabulary",
        "add",
        &project("demo/lagoon-thesaurus.ttl"),
        "--name",
        "slices-data",
    ]);
    workspace.ok(&["group", "add", "slices-data"]);
    workspace.ok(&["group", "member", "slices-data", "ada"]);
    workspace.ok(&["transfer", "--from-account", "ada", "--to-group", "slices-data"]);
    let help = workspace.run(&["export", "--to", "?"]).stderr;
    let formats: Vec<_> = help
        .split("possible values: ")
        .nth(1)
        .unwrap()
        .split(']')
        .next()
        .unwrap()
        .split(", ")
        // A workbook has the cells of the CSV.
        .filter(|name| *name != "xlsx")
        .map(str::to_owned)
        .collect();
    let names = |path| {
        items(&stranger.get(path).json())
            .iter()
            .map(|item| text(&item["name"]).to_owned())
            .collect::<Vec<_>>()
    };
    let leaks = |what: &str, output: &str| {
        output.to_lowercase().contains(MARK).then(|| format!("{what} leaks"))
    };

    let mut faults = Vec::new();
    for (_, path, about) in routes(&server).into_iter().filter(|(method, ..)| method == "GET") {
        let values = |placeholder| match placeholder {
            "{id}" => ids.clone(),
            "{version}" if path.starts_with("/profiles") => {
                vec![text(&stranger.get("/profiles/slices-data").json()["version"]).into()]
            }
            "{version}" => vec!["1".into(), "2".into()],
            "{name}" if path.starts_with("/queries") => names("/queries"),
            "{name}" => vec!["slices-data".into()],
            "ark:{naan}" => vec!["ark:99999".into()],
            "{naan}" => vec!["99999".into()],
            "{path}" => vec!["dump".into()],
            "{term}" => vec!["roles".into()],
            "{file}" => vec!["style.css".into()],
            part => vec![part.to_owned()],
        };
        let targets = path.split('/').skip(1).fold(vec![String::new()], |starts, part| {
            starts
                .iter()
                .flat_map(|start| {
                    values(part).into_iter().map(move |value| format!("{start}/{value}"))
                })
                .collect()
        });
        let queries = queries(&path, &formats);
        let mut has_answered = about["x-role"].is_string()
            || [
                "/local/{path}",
                "/id/{id}/expand",
                "/login/oidc",
                "/login/oidc/callback",
                "/pages/{name}",
            ]
            .contains(&path.as_str());
        for target in targets.iter().flat_map(|target| {
            queries.iter().map(move |query| format!("{target}?{query}")).chain([target.clone()])
        }) {
            for (client, accept) in [
                (&Client::nobody(&server), "application/json, */*;q=0.1"),
                (&stranger, "text/html, */*;q=0.1"),
            ] {
                let reply = client.send_with("GET", &target, &[("accept", accept)], "");
                has_answered |= reply.status < 400;
                faults.extend(leaks(&target, &format!("{reply:?}")));
                faults.extend((reply.status >= 500).then(|| format!("{target}: {}", reply.body)));
            }
        }
        faults.extend(
            (!has_answered).then(|| format!("{path} never answered; give it a query that works")),
        );
    }
    for format in &formats {
        faults.extend(leaks(format, &workspace.ok(&["export", "--to", format]).stdout));
    }
    faults.extend(leaks("--asserted", &workspace.ok(&["export", "--asserted"]).stdout));
    assert_no_faults(&faults);
    for client in [&owner, &curator] {
        assert_contains(&client.get(&format!("/id/{}.ttl", ids[0])).body, MARK);
        assert_contains(&client.get(&format!("/records/{}/source?version=1", ids[0])).body, MARK);
    }
}

#[test]
fn creators_are_published_by_the_owner_or_by_the_setting() {
    let workspace = Workspace::new();
    let files = ["slices-data.json", "slices-software.json"]
        .map(|name| workspace.write(name, fixture(name)));
    let said = workspace.ok(&["load", &files[0], &files[1]]).stderr;
    assert_eq!(said.matches("publish-creators)").count(), 1, "{said}");
    let credited = || workspace.rows(&["SELECT DISTINCT ?r { ?r dct:creator/foaf:name ?n }"]).len();
    assert_eq!(credited(), 0);
    workspace.ok(&["publish", "--creators", "https://testbed.example.org/data/rooftop-captures"]);
    assert_eq!(credited(), 1);
    workspace.ok(&["list", "--publish-creators"]);
    assert_eq!(credited(), 2);
    let exported = workspace.ok(&["export"]).stdout;
    assert!(
        exported.contains("Varnhout")
            && !exported.contains("ilse.varnhout@")
            && !exported.contains("Quistgaard")
    );
    workspace.ok(&["hide", "--creators", "https://testbed.example.org/data/rooftop-captures"]);
    assert_eq!(credited(), 1);
}
