//! Metrics, logs, proxies and completions.

use serde_json::Value;

use crate::support::{Workspace, assert_contains, eventually};

#[test]
fn requests_are_counted_and_logged_under_their_ids() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&["--log-format", "json"]);
    let reply = server.send("GET", "/id/none?secret=1", &[("x-request-id", "from-proxy")], "");
    assert_eq!(reply.header("x-request-id"), "from-proxy");
    assert!(
        !server
            .send("GET", "/health", &[("x-request-id", "a b")], "")
            .header("x-request-id")
            .contains(' ')
    );
    let metrics = server.get("/metrics", "*/*").expect(200).body;
    for line in [
        r#"fairweave_http_requests_total{method="GET",route="/id/{id}",status="404"} 1"#,
        r#"fairweave_http_request_duration_seconds_bucket{method="GET",route="/health",le="+Inf"} 1"#,
        r#"fairweave_records{kind="workflow"} 1"#,
        r#"fairweave_projection_lag{projection="graph"} 0"#,
    ] {
        assert_contains(&metrics, &format!("{line}\n"));
    }
    eventually("a line in the log", || server.log().contains("from-proxy"));
    let line: Value = serde_json::from_str(
        server.log().lines().find(|line| line.contains("from-proxy")).unwrap(),
    )
    .unwrap();
    assert_eq!((&line["path"], &line["status"]), (&"/id/none".into(), &404.into()));
}

#[test]
fn behind_a_proxy_every_link_keeps_the_prefix() {
    let workspace = Workspace::with_examples();
    let server = workspace.serve(&["--base-url", "https://example.org/data"]);
    let curator = workspace.client(&server, "cleo", "curator");
    let id =
        server.get("/data/search?q=phytoplankton", "application/json").json()["results"][0]["id"]
            .take();
    let (id, own) =
        (id.as_str().unwrap(), regex::Regex::new(r#"(?:href|src|action)="(/[^"]*)""#).unwrap());
    for path in [
        "/",
        "/search",
        "/sparql",
        "/validate",
        "/dashboard",
        "/new",
        &format!("/id/{id}"),
        &format!("/records/{id}/edit"),
    ] {
        for target in [path.to_owned(), format!("/data{path}")] {
            let page = curator
                .send_with("GET", &target, &[("accept", "text/html")], "")
                .expect(200)
                .body
                .replace("&#x2f;", "/");
            assert!(
                own.captures_iter(&page).all(|link| link[1].starts_with("/data/"))
                    && own.is_match(&page),
                "{target}"
            );
        }
    }
    server.get("/data", "text/html").expect(200);
}

#[test]
fn bash_completes_commands() {
    let workspace = Workspace::new();
    let script = workspace.write("completions", workspace.ok(&["completions", "bash"]).stdout);
    let ask = r#"source "$0"; COMP_WORDS=(fairweave harv); COMP_CWORD=1; _fairweave fairweave harv fairweave; echo "${COMPREPLY[@]}""#;
    assert_eq!(
        std::process::Command::new("bash").args(["-c", ask, &script]).output().unwrap().stdout,
        b"harvest\n"
    );
}
