//! The manual is true: its guides run, its links lead somewhere, and it names every command and setting.

use std::path::Path;
use std::process::Command;

use regex::Regex;

use crate::support::{Workspace, assert_contains, assert_no_faults, files_in, project, read, run};

#[test]
fn the_guides_give_what_they_show() {
    for guide in ["tutorial", "institutes", "corrections", "thesauri"] {
        follow(&read(&project(&format!("docs/{guide}.md"))));
    }
}

/// Runs the commands of a guide, and expects what it shows of their output.
pub fn follow(guide: &str) -> Workspace {
    let workspace = Workspace::new();
    for folder in ["examples", "demo"] {
        std::os::unix::fs::symlink(project(folder), workspace.path(folder)).unwrap();
    }
    let blocks = guide.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let steps: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(steps.len() > 5);
    let folder = Path::new(env!("CARGO_BIN_EXE_fairweave")).parent().unwrap().display();
    for step in steps {
        let (command, mut shell) = (step.lines().next().unwrap(), Command::new("sh"));
        shell
            .args(["-c", &format!("exec 2>&1; {command}")])
            .current_dir(workspace.path(""))
            .env_clear();
        let output = shell.env("PATH", format!("{folder}:/usr/bin:/bin")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert_eq!(
            output.status.code(),
            Some(command.starts_with("fairweave validate").into()),
            "{command}: {said}"
        );
        step.lines().skip(1).for_each(|line| assert_contains(&said, line));
    }
    workspace
}

fn pages() -> Vec<String> {
    let all = files_in(&project("docs")).into_iter().filter(|path| path.ends_with(".md"));
    all.chain(["README.md", "ARCHITECTURE.md"].map(project)).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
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
                (!target.exists() || !found.get(2).is_none_or(has))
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
