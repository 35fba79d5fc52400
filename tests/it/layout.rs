//! Dependencies between the modules point one way.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::support::{assert_no_faults, project, read};

type Module = Vec<String>;

/// The code of each module, without comments and tests, and the paths that it names.
struct Modules(BTreeMap<Module, (String, Vec<String>)>);

impl Modules {
    fn read() -> Self {
        let (root, comment) = (project("src/"), Regex::new("//.*").unwrap());
        let mut modules = BTreeMap::new();
        for file in walkdir::WalkDir::new(&root).into_iter().flatten() {
            let path = file.path().display().to_string();
            let Some(name) = path.strip_prefix(&root).and_then(|name| name.strip_suffix(".rs"))
            else {
                continue;
            };
            let module = name.split('/').filter(|part| !["mod", "lib"].contains(part));
            let text = read(&path);
            let code =
                comment.replace_all(text.split("#[cfg(test)]\nmod tests").next().unwrap(), "");
            modules
                .insert(module.map(str::to_owned).collect(), (code.to_string(), paths_in(&code)));
        }
        Self(modules)
    }

    /// The module that defines what `path` names in `from`, through any re-exports.
    fn home(&self, from: &Module, path: &str) -> Option<Module> {
        let mut module = from.clone();
        for (place, part) in path.split(" as ").next()?.split("::").enumerate() {
            let child = [&module[..], &[part.into()]].concat();
            match part {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if place == 0 => return None,
                _ => {
                    let is_it = |other: &&String| {
                        other.rsplit([':', ' ']).next() == Some(part) && *other != path
                    };
                    let source = self.0[&module].1.iter().find(is_it);
                    return source
                        .map_or(Some(module.clone()), |source| self.home(&module, source));
                }
            }
        }
        Some(module)
    }

    /// From each module to those of its siblings that it, or anything below it, uses.
    fn uses(&self) -> BTreeMap<Module, BTreeSet<Module>> {
        let mut uses = BTreeMap::<_, BTreeSet<_>>::new();
        for (from, (_, paths)) in &self.0 {
            for to in paths.iter().filter_map(|path| self.home(from, path)) {
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    uses.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
                }
            }
        }
        uses
    }
}

fn paths_in(code: &str) -> Vec<String> {
    static PATTERNS: std::sync::LazyLock<[Regex; 2]> = std::sync::LazyLock::new(|| {
        [r"\buse ([^;]+);|\b((?:crate|super)(?:::\w+)+)", r"([\w:]*)\{([^{}]*)\}"]
            .map(|pattern| Regex::new(pattern).unwrap())
    });
    let [path, group] = &*PATTERNS;
    let mut paths = Vec::new();
    for found in path.captures_iter(code) {
        let mut text = found.get(1).or(found.get(2)).unwrap().as_str().to_owned();
        while let Some(inner) = group.captures(&text) {
            let members = inner[2].split(',').map(str::trim).filter(|member| !member.is_empty());
            let members: Vec<_> = members.map(|member| format!("{}{member}", &inner[1])).collect();
            text = text.replacen(&inner[0], &members.join(","), 1);
        }
        paths.extend(text.split(',').map(|path| path.trim().to_owned()));
    }
    paths
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let uses = Modules::read().uses();
    assert!(uses[&vec!["catalogue".to_owned()]].contains(&vec!["ledger".to_owned()]));
    let is_in_a_circle = |start: &&Module| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = pending.pop() {
            pending.extend(
                uses.get(module).into_iter().flatten().filter(|next| reached.insert(*next)),
            );
        }
        reached.contains(start)
    };
    assert_no_faults(
        &uses.keys().filter(is_in_a_circle).map(|module| module.join("::")).collect::<Vec<_>>(),
    );
}

#[test]
fn only_the_catalogue_knows_the_ledger_and_its_queries_name_their_columns() {
    let unnamed = Regex::new(r"SELECT (\w+\.)?\*|INTO \w+ (VALUES|SELECT)").unwrap();
    let mut faults = Vec::new();
    for (module, (code, _)) in Modules::read().0 {
        let is_wrong = match module.first().map(String::as_str) {
            Some("ledger") => unnamed.is_match(&code),
            Some("catalogue") => code.contains("rusqlite"),
            _ => code.contains("crate::ledger") || code.contains("rusqlite"),
        };
        faults.extend(is_wrong.then(|| module.join("::")));
    }
    assert_no_faults(&faults);
}
