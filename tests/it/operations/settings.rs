//! Where a setting comes from.

use crate::support::{Workspace, assert_contains};

#[test]
fn a_flag_comes_before_a_variable_and_that_before_the_file() {
    let mut workspace = Workspace::new();
    workspace.write(
        "fairweave.toml",
        "\u{feff}name = 'From the file'\nadmin_email = 'desk@example.org'\nquery-length = 5\n",
    );
    let limit = |workspace: &Workspace, flags: &[&str]| {
        workspace
            .run(&[&["query", "ASK { ?subject ?predicate ?object }"], flags].concat())
            .expect_status(2)
            .stderr
    };
    assert_contains(&limit(&workspace, &[]), "limit of 5 bytes");
    workspace.set("FAIRWEAVE_QUERY_LENGTH", "6");
    assert_contains(&limit(&workspace, &[]), "limit of 6 bytes");
    assert_contains(&limit(&workspace, &["--query-length", "7"]), "limit of 7 bytes");

    // A text stays one, however much it looks like a number.
    workspace.set("FAIRWEAVE_NAME", "007");
    let identity = workspace.serve(&[]).get("/oai?verb=Identify", "*/*").body;
    assert!(identity.contains(">007<") && identity.contains("desk@example.org"), "{identity}");
    workspace.set("FAIRWEAVE_FETCH_SIZE", "large");
    assert_contains(&workspace.run(&["list"]).expect_status(2).stderr, "fetch_size");
}
