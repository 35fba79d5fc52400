//! The manual is true: its guides run, its links lead somewhere, and it names every command and setting.

use std::path::Path;
use std::process::Command;

use regex::Regex;

use crate::support::{Server, Workspace, assert_no_faults, files_in, project, read, require, run};

/// The address at which the manual's server listens.
const SHOWN_URL: &str = "http://127.0.0.1:7878";

fn follow_page(name: &str) {
    follow(&read(&project(&format!("docs/{name}.md"))));
}

#[test]
fn the_guide_to_loading_gives_what_it_shows() {
    follow_page("guides/load-and-mend");
}

#[test]
fn the_guide_to_querying_gives_what_it_shows() {
    follow_page("guides/query");
}

#[test]
fn the_guide_to_publishing_gives_what_it_shows() {
    follow_page("guides/publish");
}

#[test]
fn the_guide_to_an_infrastructure_gives_what_it_shows() {
    follow_page("guides/run-an-infrastructure");
}

#[test]
fn the_examples_of_the_reference_give_what_they_show() {
    for name in ["corrections", "curation", "profiles", "shacl"] {
        follow_page(name);
    }
}

/// A command of a `console` block, and what the page shows of its output.
struct Step {
    command: String,
    shown: String,
}

impl Step {
    /// A command goes on after a line that ends in a backslash, and through a here-document.
    fn parse(text: &str) -> Self {
        let lines: Vec<_> = text.lines().collect();
        let last = if lines[0].ends_with("<<'EOF'") {
            lines.iter().position(|line| *line == "EOF")
        } else {
            lines.iter().position(|line| !line.ends_with('\\'))
        };
        let (command, shown) = lines.split_at(last.unwrap() + 1);
        Self { command: command.join("\n"), shown: shown.join("\n") }
    }

    /// Expects the lines that are shown, in their order. `...` stands for anything.
    fn check(&self, said: &str) {
        let time = Regex::new(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ").unwrap();
        // The widths of a table's columns depend on the server's port.
        let plain = |text: &str| {
            time.replace_all(text, "TIME").split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let whole = plain(said);
        let mut rest = whole.as_str();
        for part in self.shown.lines().flat_map(|line| line.split("...")) {
            let Some((_, after)) = rest.split_once(plain(part).as_str()) else {
                panic!("{}: {part:?} is not in its place in:\n{said}", self.command);
            };
            rest = after;
        }
    }
}

/// Runs the commands of a page in an empty folder, with the checkout in place of the package.
pub fn follow(page: &str) -> Workspace {
    require(&["curl"]);
    let workspace = Workspace::new();
    let blocks = page.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let steps: Vec<_> =
        blocks.flat_map(|block| block.split("\n$ ").skip(1)).map(Step::parse).collect();
    assert!(steps.iter().any(|step| !step.shown.is_empty()));
    let folder = Path::new(env!("CARGO_BIN_EXE_fairweave")).parent().unwrap().display();
    let mut server: Option<Server> = None;
    for step in steps {
        if step.command == "fairweave serve" {
            server = Some(workspace.serve(&[]));
            continue;
        }
        assert!(server.is_some() || !step.command.contains(SHOWN_URL), "{}", step.command);
        let url = server.as_ref().map_or(SHOWN_URL, |server| server.url.as_str());
        let command =
            step.command.replace(SHOWN_URL, url).replace("/opt/fairweave", "\"$PACKAGE\"");
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; {command}")])
            .current_dir(workspace.path(""))
            .env_clear()
            .env("PATH", format!("{folder}:/usr/bin:/bin"))
            .env("PACKAGE", env!("CARGO_MANIFEST_DIR"))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stdout).replace(url, SHOWN_URL);
        let status = i32::from(command.ends_with("# exits with 1"));
        assert_eq!(output.status.code(), Some(status), "{command}: {said}");
        step.check(&said);
    }
    workspace
}

fn pages() -> Vec<String> {
    let all = files_in(&project("docs")).into_iter().filter(|path| path.ends_with(".md"));
    all.chain(["README.md", "ARCHITECTURE.md", "queries/README.md"].map(project)).collect()
}

/// Whether this file exists, and `scripts/dist` puts it into the package.
fn is_packed(path: &Path) -> bool {
    let Ok(path) = path.canonicalize() else { return false };
    let script = read(&project("scripts/dist"));
    let copied = script.lines().find(|line| line.starts_with("cp -r ")).unwrap();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).canonicalize().unwrap();
    copied.split(' ').any(|name| path.starts_with(root.join(name)))
}

#[test]
fn every_link_leads_to_a_file_of_the_package_and_a_heading() {
    let (link, mut faults) = (Regex::new(r"\]\(([^):#]*)(?:#([^)]+))?\)").unwrap(), Vec::new());
    let anchor = |line: &str| {
        line.trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for page in pages() {
        for found in link.captures_iter(&read(&page)) {
            let target = if found[1].is_empty() {
                page.clone().into()
            } else {
                Path::new(&page).with_file_name(&found[1])
            };
            let has = |heading: regex::Match<'_>| {
                read(&target.to_string_lossy())
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading.as_str())
            };
            faults.extend(
                (!is_packed(&target) || !found.get(2).is_none_or(has))
                    .then(|| format!("{page}: {}", &found[0])),
            );
        }
    }
    assert_no_faults(&faults);
}

#[test]
fn every_command_and_setting_is_named() {
    let manual: String = pages().iter().map(|page| read(page)).collect();
    let (commands, help) = (run(["--help"]).stdout, run(["serve", "--help"]).stdout);
    let commands = commands.split("Commands:").nth(1).unwrap().split("Options:").next().unwrap();
    let names = |pattern: &str, text: &str| -> Vec<_> {
        Regex::new(pattern)
            .unwrap()
            .captures_iter(text)
            .map(|found| found[1].to_lowercase().replace('_', "-"))
            .collect()
    };
    let mut all =
        [names(r"(?m)^  ([a-z]+) ", commands), names("FAIRWEAVE_([A-Z_]+)", &help)].concat();
    assert!(all.len() > 40);
    all.retain(|name| {
        name != "help" && !["`", " "].iter().any(|end| manual.contains(&format!("`{name}{end}")))
    });
    assert_no_faults(&all);
}

#[test]
fn every_well_known_prefix_is_listed() {
    let (source, page) = (read(&project("src/rdf/vocab.rs")), read(&project("docs/data-model.md")));
    let declared = Regex::new(r#"(?m)^    (\w+) "(http[^"]+)"$"#).unwrap();
    let mut cells: Vec<_> = declared
        .captures_iter(&source)
        .map(|found| format!("| `{}` | `{}` |", &found[1], &found[2]))
        .collect();
    assert!(cells.len() > 30);
    cells.retain(|cell| !page.contains(cell.as_str()));
    assert_no_faults(&cells);
}
