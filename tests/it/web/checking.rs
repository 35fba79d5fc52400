//! The pages of `/validate` and of a profile.

use crate::support::{Server, Workspace, assert_contains, project, read};

/// The rows of the listing that have a finding with these words.
fn marked(server: &Server, source: &str, words: &str) -> Vec<String> {
    let page = server.send("POST", "/validate", &[("accept", "text/html")], source).body;
    let rows = page.split("<li class=").skip(1).filter(|row| row.contains(words));
    rows.map(|row| htmlize::unescape(row.split("</code>").next().unwrap()).into_owned()).collect()
}

#[test]
fn each_line_of_a_repeated_finding_is_marked_and_a_long_one_shows_the_value() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let source = read(&project("examples/waterbirds.eml.xml"));
    let repeated =
        source.replace("<pubDate>", "<odd>1</odd>\n<odd>2</odd>\n<odd>3</odd>\n<pubDate>");
    assert_eq!(marked(&server, &repeated, "(3 times)").len(), 3);

    let one_line: String =
        source.replace("2013-03-14", "2013-13-45").lines().map(str::trim).collect();
    let [row] =
        &marked(&server, &one_line, "violation</span> <span class=\"message\">Publication")[..]
    else {
        panic!("not one row")
    };
    assert_contains(row, "number\">1<");
    assert_contains(row, "<pubDate>2013-13-45");

    let json = format!(
        r#"{{"resourceType": "Software", "identifier": "a", "name": "{}", "helpdeskEmail": "help at example"}}"#,
        "long ".repeat(200)
    );
    assert_contains(&marked(&server, &json, "help at example&quot;").concat(), "help at example");
}

#[test]
fn a_profile_tells_how_to_write_each_field_and_gives_its_templates() {
    let workspace = Workspace::new();
    let server = workspace.serve(&[]);
    let row = |profile: &str, field: &str| {
        let page = server.get(&format!("/profiles/{profile}"), "text/html").expect(200).body;
        let row =
            page.split("<tr id=\"").find(|row| row.starts_with(&format!("{profile}.{field}\"")));
        htmlize::unescape(row.unwrap()).into_owned()
    };
    let email = row("lifewatch-dataset", "creator.email");
    for part in ["creator/electronicMailAddress", "mandatory in each", ">Creator<", "1.."] {
        assert_contains(&email, part);
    }
    assert_contains(
        &row("lifewatch-dataset", "geographic.bounding-coordinates.west"),
        "At least -180",
    );
    assert_contains(&row("slices-software", "helpdesk-email"), "<code>helpdeskEmail</code>");
    assert_contains(&row("lifewatch-site", "status"), "Closed list");
    for profile in ["lifewatch-dataset", "slices-data", "epos"] {
        let template = server.get(&format!("/templates/{profile}?to=native"), "*/*").expect(200);
        assert_eq!(template.body, workspace.ok(&["profile", "template", profile]).stdout);
    }
}
