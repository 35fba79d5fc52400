//! Keywords and taxa as concepts, in the graph, the forms and the exports.

use super::{THESAURUS, add, themes, titles, with_thesaurus};
use crate::publishing::schema_faults;
use crate::support::{Workspace, assert_contains, assert_no_faults, project, read, shared, text};
use crate::web::forms::{inputs, send, set};

/// The waterbirds of the examples, with these keywords and this taxon.
fn eml(workspace: &Workspace, keywords: &str, taxon: &str) -> String {
    let replaced = |text: &str, name: &str, new: &str| {
        let element = regex::Regex::new(&format!("(?s)<{name}>.*</{name}>")).unwrap();
        assert!(element.is_match(text));
        element.replace(text, format!("<{name}>{new}</{name}>")).into_owned()
    };
    let text = replaced(&read(&project("examples/waterbirds.eml.xml")), "title", "Birds");
    workspace.write(
        "birds.xml",
        replaced(&replaced(&text, "keywordSet", keywords), "taxonomicCoverage", taxon),
    )
}

fn taxon(name: &str, below: &str) -> String {
    format!(
        "<taxonomicClassification><taxonRankValue>{name}</taxonRankValue>{below}</taxonomicClassification>"
    )
}

#[test]
fn a_keyword_becomes_a_concept_only_where_that_is_certain() {
    let workspace = Workspace::new();
    add(&workspace, "waters.ttl", THESAURUS);
    add(
        &workspace,
        "money.ttl",
        ":finance a skos:ConceptScheme ; dct:title 'Money words' . :lender skos:prefLabel 'bank'@en .",
    );
    let records = "
        :a a dcat:Dataset ; dct:title 'Address' ; dcat:keyword 'http://example.org/snow/' .
        :b a dcat:Dataset ; dct:title 'Ambiguous' ; dcat:keyword 'bank', 'CO', 'neve'@en .
        :c a dcat:Dataset ; dct:title 'Replaced' ; dcat:keyword 'Plant plankton' .
        :d a dcat:Dataset ; dct:title 'Translated' ; dcat:keyword 'NEIGE', 'Co' .
        :e a dcat:Dataset ; dct:title 'Word and IRI' ; dcat:keyword 'snow' ;
            dct:subject [ skos:prefLabel 'snow' ; skos:exactMatch :cobalt ] .";
    let cited =
        "<keyword>bank</keyword><keywordThesaurus>Money Words, version 2</keywordThesaurus>";
    let birds = eml(&workspace, cited, &taxon("Anatidae", &taxon("Anas crecca", "")));
    workspace.load(&[&workspace.turtle("a.ttl", records), &birds]);
    let expected = [
        "Address | snow",
        "Birds | lender",
        "Birds | teal",
        "Replaced | phyto",
        "Translated | cobalt",
        "Translated | snow",
        "Word and IRI | cobalt",
    ];
    assert_eq!(themes(&workspace), expected);
    assert_eq!(
        workspace.show("https://example.org/d")["keywords"],
        serde_json::json!(["NEIGE", "Co"])
    );
    assert!(!workspace.ok(&["export", "--asserted", "--to", "ntriples"]).stdout.contains("#theme"));

    let under = "SELECT ?name { ?d fw:taxon ?t . ?t dwc:scientificName ?name ; skos:broader/dwc:scientificName 'Anatidae' }";
    assert_eq!(workspace.rows(&[under]), ["Anas crecca"]);
    let server = workspace.serve(&[]);
    for words in ["Anatidae", "waterfowl", "sarcelle", "taxon:crecca"] {
        assert_eq!(titles(&server, words, ""), ["Birds"], "{words}");
    }
}

#[test]
fn a_theme_that_is_a_record_lends_its_labels_whenever_it_arrives() {
    let workspace = Workspace::new();
    workspace.load(&[
        &workspace.turtle("a.ttl", ":a a dcat:Dataset ; dct:title 'Traces' ; dcat:theme :c .")
    ]);
    workspace
        .load(&[&workspace.turtle("b.ttl", ":c a skos:Concept ; skos:prefLabel 'seismology' .")]);
    assert_eq!(titles(&workspace.serve(&[]), "seismology", "kind=dataset"), ["Traces"]);
}

#[test]
fn exports_carry_the_thesaurus_and_the_iri() {
    let workspace = with_thesaurus();
    let (server, xsd) = (workspace.serve(&[]), shared("standards/xsd"));
    for name in ["counts", "themed"] {
        let id = text(&workspace.show(&format!("https://example.org/{name}"))["id"]).to_owned();
        for (format, thesaurus, schema) in [
            ("datacite", "subjectScheme=\"Thesaurus of waters\"", "datacite-4.7/metadata.xsd"),
            ("iso19139", "Thesaurus of waters", "iso19139/all-2007.xsd"),
            ("eml", "<keywordThesaurus>Thesaurus of waters", "eml-2.2.0/eml.xsd"),
            ("schemaorg", "Thesaurus of waters", ""),
            ("ntriples", "#inScheme> <https://example.org/waters>", ""),
        ] {
            let document = server.get(&format!("/id/{id}?format={format}"), "*/*").expect(200).body;
            assert_contains(&document, thesaurus);
            assert_contains(&document, "https://example.org/phyto");
            if let Some(xsd) = xsd.as_ref().filter(|_| !schema.is_empty()) {
                assert_no_faults(&schema_faults(
                    &format!("{xsd}/{schema}"),
                    &[workspace.write("out.xml", document)],
                ));
            }
        }
    }
}

#[test]
fn a_form_stores_the_concept_that_was_chosen() {
    let workspace = with_thesaurus();
    workspace.load(&[&eml(&workspace, "<keyword>counts</keyword>", &taxon("Aves", ""))]);
    let server = workspace.serve(&[]);
    let curator = workspace.client(&server, "cleo", "curator");
    let offered = curator.get("/concepts/suggest?q=ban").json();
    let chosen = text(&offered[0]["keyword"]);
    assert_eq!(
        (chosen, &offered[1]["label"]),
        ("bank <https://example.org/riverbank>", &"seed bank".into())
    );

    for (title, field) in [
        ("Nets", "dcat-ap.dataset.dcat-keyword"),
        ("Birds", "lifewatch-dataset.keyword-set.keyword"),
    ] {
        let id = text(&super::found(&server, &format!("title:{title}"), "")["results"][0]["id"])
            .to_owned();
        let save = |value: Option<&str>| {
            let path = format!("/records/{id}/edit");
            let page = curator.get(&path).expect(200).body;
            assert_contains(&page, "data-suggest=\"keyword\"");
            let mut filled = inputs(&page);
            match value {
                Some(value) => set(&mut filled, &page, field, value),
                None => filled.iter_mut().find(|(_, value)| value == title).unwrap().1.push('!'),
            }
            send(&curator, &path, &filled, ("insist", "save")).expect(303);
            let view = workspace.show(&id);
            (view["keywords"].to_string(), view["concepts"][0]["label"].to_string())
        };
        let linked = (r#"["bank"]"#.to_owned(), r#""riverbank""#.to_owned());
        assert_eq!(save(Some(chosen)), linked, "{title}");
        assert_eq!(save(None), linked, "{title}");
        let path = format!("/records/{id}");
        curator.send("PUT", &path, &curator.get(&path).body).expect(200);
        assert!(!curator.get(&format!("/id/{id}?format=eml")).body.contains("bank &lt;"));
        assert_eq!(save(Some("shore")), (r#"["shore"]"#.into(), "null".into()), "{title}");
    }
}
