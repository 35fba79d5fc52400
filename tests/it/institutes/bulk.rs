//! `edit`, `update` and `undo`.

use serde_json::json;

use super::{found, load};
use crate::support::{Client, Workspace, assert_contains, encode, text};

const KEYWORDS: &str = "SELECT ?t ?k { ?d dct:title ?t ; dcat:keyword ?k } ORDER BY ?t ?k";

fn three() -> Workspace {
    let workspace = Workspace::new();
    for (name, title, keywords) in
        [("a", "Peat", "'bog', 'paet'"), ("b", "Moss", "'bog'"), ("c", "Tide", "'paet'")]
    {
        load(&workspace, name, title, &format!("; dcat:keyword {keywords}"), &[]);
    }
    workspace
}

#[test]
fn an_edit_is_previewed_applied_to_what_a_search_finds_and_undone_around_later_work() {
    let workspace = three();
    let (before, edit) = (
        workspace.rows(&[KEYWORDS]),
        [
            "edit",
            "--keyword",
            "bog",
            "--replace",
            "keywords=paet",
            "--with",
            "peat",
            "--add",
            "keywords=wet",
        ],
    );
    assert_contains(&workspace.ok(&[&edit[..], &["--dry-run"]].concat()).stdout, "  + peat");
    assert_eq!(workspace.rows(&[KEYWORDS]), before);
    assert_contains(&workspace.ok(&edit).stderr, "2 of 2 records changed");
    assert_eq!(
        workspace.rows(&[KEYWORDS]),
        ["Moss | bog", "Moss | wet", "Peat | bog", "Peat | peat", "Peat | wet", "Tide | paet"]
    );
    assert_eq!(workspace.ok(&["history", "https://example.org/a", "--json"]).json_lines().len(), 2);

    workspace.ok(&["edit", "-q", "moss", "--set", "title=Mosses"]);
    workspace.ok(&["undo", "1"]);
    assert_eq!(
        workspace.rows(&[KEYWORDS]),
        ["Mosses | bog", "Peat | bog", "Peat | paet", "Tide | paet"]
    );
    assert_contains(&workspace.run(&["undo", "1"]).expect_status(2).stderr, "undone already");
    workspace.ok(&["edit", "--all", "--remove", "keywords=bog"]);
    assert_eq!(found(&workspace, &["--keyword", "bog"]), 0);
}

#[test]
fn an_edit_that_may_not_be_what_was_meant_changes_nothing() {
    let workspace = three();
    let before = workspace.projection();
    let faults: [(&[&str], &str); 5] = [
        (&["--set", "title=X"], "Name the records"),
        (&["-q", "abuot", "--set", "title=X"], "No record has the word"),
        (&["--all", "--remove", "keywrods"], "No profile has a field"),
        (&["--all", "--set", "title"], "FIELD=VALUE"),
        (&["--all", "--replace", "title=Peat"], "needs one `with`"),
    ];
    for (flags, cause) in faults {
        assert_contains(
            &workspace.run(&[&["edit"], flags].concat()).expect_status(2).stderr,
            cause,
        );
    }
    assert_eq!(workspace.projection(), before);
}

#[test]
fn one_name_corrects_a_field_in_every_format() {
    let workspace = Workspace::with_examples();
    let conforming = found(&workspace, &["--kind", "dataset", "--conforms", "true"]);
    let (before, datasets) = (workspace.titles(), found(&workspace, &["--kind", "dataset"]));
    workspace.ok(&[
        "edit",
        "--kind",
        "dataset",
        "--add",
        "keywords=audited",
        "--set",
        "license=CC0-1.0",
    ]);
    assert_eq!(found(&workspace, &["--keyword", "audited", "--license", "CC0-1.0"]), datasets);
    assert_eq!(found(&workspace, &["--kind", "dataset", "--conforms", "true"]), conforming);
    workspace.ok(&["undo", "1"]);
    assert_eq!((found(&workspace, &["--keyword", "audited"]), workspace.titles()), (0, before));
}

#[test]
fn an_update_makes_versions_or_is_refused_whole_with_the_reason() {
    let workspace = three();
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cy", "curator");
    let send = |client: &Client<'_>, query: &str, update: &str| {
        client.send_with(
            "POST",
            &format!("/sparql{query}"),
            &[("content-type", "application/sparql-update")],
            update,
        )
    };
    let (before, mend) = (
        workspace.projection(),
        "DELETE { ?d dcat:keyword 'paet' } INSERT { ?d dcat:keyword 'peat' } WHERE { ?d dcat:keyword 'paet' }",
    );
    send(&Client::nobody(&server), "", mend).expect(401);
    curator.get(&format!("/sparql?update={}", encode(mend))).expect(400);
    assert_eq!(
        send(&curator, "?dry_run=true", mend).expect(200).json()["records"][1]["changes"][0]["label"],
        "Keyword"
    );
    for (update, reason) in [
        ("INSERT DATA { <https://example.org/a> fw:conforms true }", "derived"),
        ("INSERT DATA { <https://example.org/z> dct:title 'Stray' }", "belongs to no record"),
        ("LOAD <https://example.org/more.ttl>", "LOAD is refused"),
        ("DROP ALL", "are refused"),
    ] {
        assert_contains(
            text(&send(&curator, "", &format!("{mend} ; {update}")).expect(400).json()["detail"]),
            reason,
        );
    }
    assert_eq!(workspace.projection(), before);

    assert_eq!(send(&curator, "", mend).expect(200).json()["batch"], 1);
    workspace.ok(&["update", "INSERT DATA { <https://example.org/b> dct:creator [ a foaf:Person ; foaf:name 'Ada Marsh' ] }"]);
    assert_eq!(workspace.show("https://example.org/b")["creators"][0]["name"], "Ada Marsh");
    assert_eq!(server.rows(KEYWORDS), ["Moss,bog", "Peat,bog", "Peat,peat", "Tide,peat"]);
    assert_eq!(curator.send("POST", "/corrections/1/undo", "").expect(200).json()["records"], 2);
    let edit = json!({"set": {"title": "Turf"}}).to_string();
    assert_eq!(
        curator.send("POST", "/corrections?keyword=paet&q=peat", &edit).expect(200).json()["matched"],
        1
    );
    assert_eq!(server.rows(KEYWORDS), ["Moss,bog", "Tide,paet", "Turf,bog", "Turf,paet"]);
}

#[test]
fn a_member_of_several_groups_is_corrected_in_each_and_a_new_keyword_joins_no_thesaurus() {
    let workspace = Workspace::new();
    let set = |word, thesaurus| {
        format!(
            "<keywordSet><keyword>{word}</keyword><keywordThesaurus>{thesaurus}</keywordThesaurus></keywordSet>"
        )
    };
    let creator = |name| {
        format!("<creator><individualName><surName>{name}</surName></individualName></creator>")
    };
    let content = [creator("Marsh"), creator("Oakes"), set("bog", "A"), set("fen", "B")].concat();
    let eml = format!(
        r#"<eml xmlns="eml://ecoinformatics.org/eml-2.1.1" packageId="p.1"><dataset><title>Peat</title>{content}</dataset></eml>"#
    );
    workspace.load(&[&workspace.write("p.xml", eml)]);
    workspace.ok(&[
        "edit",
        "p.1",
        "--set",
        "creator.position-name=Ecologist",
        "--add",
        "keywords=wet",
    ]);
    let fields = workspace.show("p.1")["fields"].take();
    assert_eq!(
        fields["lifewatch-dataset.creator.position-name"],
        json!(["Ecologist", "Ecologist"])
    );
    let sets = &fields["lifewatch-dataset.keyword-set"];
    assert_eq!((&sets[1]["keyword"], &sets[2]), (&json!(["fen"]), &json!({"keyword": ["wet"]})));
}

#[test]
fn undoing_keeps_what_other_sources_say_of_a_shared_organisation() {
    let workspace = Workspace::new();
    let describe = |name, more: &str| {
        load(
            &workspace,
            name,
            name,
            &format!("; dct:publisher :o . :o a foaf:Organization ; foaf:name 'Fen' {more}"),
            &[],
        )
    };
    describe("a", "; foaf:nick 'one'");
    describe("b", "; foaf:homepage :home");
    let stated = || {
        workspace.rows(&[
            "SELECT ?v { <https://example.org/o> foaf:nick|foaf:homepage ?v } ORDER BY STR(?v)",
        ])
    };
    workspace.ok(&["update", "INSERT DATA { <https://example.org/o> foaf:nick 'wrong' }"]);
    describe("a", "; foaf:nick 'one' ; foaf:phone <tel:1>");
    workspace.ok(&["undo", "1"]);
    assert_eq!(stated(), ["https://example.org/home", "one"]);
}

#[test]
fn an_edit_changes_only_its_own_triples() {
    let workspace = Workspace::new();
    let keywords = "<keywordSet><keyword>inlet</keyword><keywordThesaurus>Coasts</keywordThesaurus></keywordSet>";
    let more = format!(
        "<creator><individualName><surName>Oakes</surName></individualName></creator>{keywords}<contact>"
    );
    let file = super::reloads::package("s.1.1").replace("<contact>", &more);
    workspace.load(&[&workspace.write("a.xml", file)]);
    let triples = || {
        workspace.rows(&["SELECT ?s ?p ?o { ?s ?p ?o FILTER(CONTAINS(STR(?s), '/id/') && CONTAINS(STR(?s), '#')) } ORDER BY ?s ?p ?o"])
    };
    let parts = triples();
    assert!(parts.len() > 50, "{parts:?}");
    for title in ["title=Diatoms", "title=Cells"] {
        workspace.ok(&["edit", "s.1.1", "--set", title]);
        assert_eq!(triples(), parts);
    }
    workspace.ok(&["undo", "1"]);
    assert_eq!(triples(), parts);
}
