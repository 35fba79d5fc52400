//! Merging duplicates, and gathering the spellings of a name.

use serde_json::json;

use super::{found, load};
use crate::support::{Workspace, assert_contains, items, text};

#[test]
fn a_merge_redirects_moves_links_and_identifiers_and_can_be_undone() {
    let workspace = Workspace::new();
    let kept = load(
        &workspace,
        "a",
        "Peat cores of Red Bog",
        "; dct:creator [ foaf:name 'Ada Marsh' ]",
        &[],
    );
    let more =
        "; dct:creator [ foaf:name 'Marsh, Ada' ] ; dct:identifier '10.5072/peat' ; dct:source :m";
    let duplicate = load(&workspace, "b", "Peat Cores of Red Bog", more, &[]);
    let (citing, _) = (
        load(&workspace, "c", "Review", "; dct:references :b", &[]),
        load(&workspace, "m", "Map", "", &[]),
    );
    let pairs = workspace.ok(&["duplicates", "--json"]).json_lines();
    assert_eq!((pairs.len(), items(&pairs[0]["evidence"]).len()), (1, 2), "{pairs:?}");
    assert_contains(&pairs[0]["evidence"].to_string(), "the same creator");

    workspace.ok(&["merge", &kept, &duplicate]);
    let server = workspace.serve(&[]);
    assert_eq!(
        server.get(&format!("/id/{duplicate}.ttl"), "*/*").expect(301).header("location"),
        format!("{}/id/{kept}.ttl", server.url)
    );
    assert_eq!(
        (found(&workspace, &["peat"]), &workspace.show("doi:10.5072/peat")["id"]),
        (1, &json!(kept))
    );
    assert!(text(&workspace.show(&citing)["links"][0]["target"]).ends_with(&kept));
    assert!(items(&workspace.show(&kept)["links"]).iter().any(|link| link["title"] == "Map"));
    load(&workspace, "b", "Peat Cores of Red Bog, again", more, &[]);
    assert_eq!(found(&workspace, &["peat"]), 1);
    workspace.ok(&["check"]);

    workspace.ok(&["merge", "--undo", &duplicate]);
    assert_eq!(workspace.show("doi:10.5072/peat")["title"], "Peat Cores of Red Bog, again");
    assert!(text(&workspace.show(&citing)["links"][0]["target"]).ends_with(&duplicate));
    assert!(items(&workspace.show(&kept)["links"]).iter().all(|link| link["title"] != "Map"));
    workspace.ok(&["check"]);
}

#[test]
fn spellings_are_suggested_and_joined_only_by_a_curator() {
    let workspace = Workspace::new();
    let names = ["Institute of Fen Research", "IFR", "Institute of Fen Research (IFR)"];
    for (name, publisher) in
        ["a", "b", "c", "d"].into_iter().zip(names.into_iter().chain(["Tide Office"]))
    {
        load(
            &workspace,
            name,
            name,
            &format!("; dct:publisher [ a foaf:Organization ; foaf:name '{publisher}' ]"),
            &[],
        );
    }
    let suggested = workspace.ok(&["names", "suggest", "--json"]).json_lines();
    assert_eq!((suggested.len(), items(&suggested[0]["names"]).len()), (1, 3), "{suggested:?}");
    let of = |name| found(&workspace, &["--kind", "dataset", "--organisation", name]);
    assert_eq!(of("IFR"), 1);

    let ror = "https://ror.org/04xfq0f34";
    workspace.ok(&[&["names", "add", ror], &names[..]].concat());
    assert_eq!([of("IFR"), of(names[0]), of("Tide Office")], [3, 3, 1]);
    let published =
        format!("SELECT ?t {{ ?d dct:title ?t ; dct:publisher/owl:sameAs <{ror}> }} ORDER BY ?t");
    assert_eq!(workspace.rows(&[&published]), ["a", "b", "c"]);
    assert_eq!(workspace.show("https://example.org/b")["publisher"]["name"], "IFR");
    let server = workspace.serve(&[]);
    assert_contains(
        &server.get(&format!("/id/{}", text(&workspace.show(ror)["id"])), "text/html").body,
        "Named in 3 records",
    );
    assert_eq!(workspace.ok(&["names", "suggest", "--json"]).stdout, "");

    workspace.ok(&["names", "remove", ror, "IFR"]);
    assert_eq!((of(names[0]), workspace.rows(&[&published]).len()), (2, 2));
    workspace.ok(&["check"]);
}

#[test]
fn names_gather_the_organisations_that_a_dump_describes_by_themselves() {
    let workspace = Workspace::new();
    let dump = |name: &str, spelling: &str| {
        let party = format!(
            ":by-{name} a schema:Organization ; schema:legalName '{spelling}' ; schema:contactPoint [ a schema:ContactPoint ; schema:email 'a@example.org' ] ."
        );
        workspace.turtle(
            &format!("{name}.ttl"),
            &format!(
                ":{name} a dcat:Dataset ; dct:title '{name}' ; dct:publisher :by-{name} . {party}"
            ),
        )
    };
    workspace.load(&[&dump("a", "Fen Research"), &dump("b", "Fen Res.")]);
    let ror = "https://ror.org/04xfq0f34";
    workspace.ok(&["names", "add", ror, "Fen Institute", "Fen Research", "Fen Res."]);
    assert_eq!(found(&workspace, &["--kind", "dataset", "--organisation", "Fen Res."]), 2);
    let same = workspace.rows(&[&format!("SELECT ?s {{ ?s owl:sameAs <{ror}> }} ORDER BY ?s")]);
    assert_eq!(same, ["https://example.org/by-a", "https://example.org/by-b"]);

    workspace.load(&[&dump("c", "Tide Office"), &dump("d", "Fen Res.")]);
    workspace.ok(&["hide", "https://example.org/d"]);
    load(&workspace, "e", "e", &format!("; dct:creator <{ror}>"), &[]);
    let server = workspace.serve(&[]);
    let address = |name: &str| format!("/id/{}", text(&workspace.show(name)["id"]));
    let page = server.get(&address(ror), "text/html").expect(200).body;
    let is_listed = |name| page.contains(&address(&format!("https://example.org/{name}")));
    assert_eq!(["a", "b", "c", "d", "e"].map(is_listed), [true, true, false, false, true]);
    // Three datasets, and the three organisations that it gathers.
    assert_contains(&page, "Named in 6 records");
    workspace.ok(&["check"]);
}
