//! Tells a file's syntax from its content.

use super::{Node, Tree};
use crate::rdf::vocab::namespace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Xml,
    Json,
    Yaml,
    /// Or N-Triples, N-Quads or TriG.
    Turtle,
}

pub(super) fn syntax(text: &str) -> Option<Syntax> {
    let start = skip_comments(text);
    let rest = skip_comments(start.get(1..).unwrap_or_default());
    let first_line = start.lines().next()?;
    let mut words = first_line.split_whitespace();
    let word = words.next()?;
    let is_keyword = |keyword: &str| word.eq_ignore_ascii_case(keyword) && first_line.contains('<');
    match start.as_bytes()[0] {
        b'<' if is_tag(start) => Some(Syntax::Xml),
        b'<' | b'(' => Some(Syntax::Turtle).filter(|_| start.contains('>')),
        b'{' if rest.starts_with(['<', '_']) => Some(Syntax::Turtle),
        b'{' => Some(Syntax::Json),
        b'[' if rest.starts_with(['{', '"', '[']) || rest.trim_end() == "]" => Some(Syntax::Json),
        b'[' if rest.starts_with(['<', ']']) || rest.starts_with("a ") => Some(Syntax::Turtle),
        b'/' if start.starts_with("//") || start.starts_with("/*") => {
            Some(Syntax::Json).filter(|_| start.trim_end().ends_with(['}', ']']))
        }
        _ if word.starts_with("_:") || word.starts_with("@prefix") || word.starts_with("@base") => {
            Some(Syntax::Turtle)
        }
        _ if ["prefix", "base", "graph", "@prefix"].into_iter().any(is_keyword) => {
            Some(Syntax::Turtle)
        }
        _ if word == "---" || word == "%YAML" => Some(Syntax::Yaml),
        _ if is_yaml_key(first_line.trim_start_matches("- ")) => Some(Syntax::Yaml),
        // Turtle whose prefixes were lost, or that has a stray line above them.
        _ if word.contains(':') && !word.contains("//") && words.next() == Some("a") => {
            Some(Syntax::Turtle)
        }
        _ if start.lines().take(4).any(|line| line.starts_with("@prefix ")) => Some(Syntax::Turtle),
        _ if start.lines().take(4).any(|line| line.contains("<?xml ")) => Some(Syntax::Xml),
        _ => None,
    }
}

fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !text.starts_with('#') {
            return text;
        }
        text = text.split_once('\n').map_or("", |(_, rest)| rest);
    }
}

/// Whether the `<` at the start of `text` opens XML markup, and not an IRI.
fn is_tag(text: &str) -> bool {
    let inside = text[1..].split('>').next().unwrap_or_default();
    let is_name_part = |c: char| c.is_alphanumeric() || "_-.:".contains(c);
    let (name, rest) = inside.split_at(inside.find(|c| !is_name_part(c)).unwrap_or(inside.len()));
    match rest.chars().next() {
        Some('?' | '!') => name.is_empty(),
        _ if name.is_empty() => false,
        Some('/') => rest == "/" && text.trim_end().len() == inside.len() + 2,
        Some(space) if space.is_whitespace() => rest.contains('=') || text.contains("</"),
        Some(_) => false,
        None => text.contains(&format!("</{name}")) || !text.trim_end().ends_with(['.', '}']),
    }
}

fn is_yaml_key(line: &str) -> bool {
    let line = line.trim_end();
    let key = line.split_once(": ").map(|(key, _)| key).or_else(|| line.strip_suffix(':'));
    key.is_some_and(|key| key.split_whitespace().count() <= 3 && !key.contains(['\t', ',', '*']))
}

pub(super) fn is_rdf_xml(tree: &Tree) -> bool {
    let in_rdf = |node: Node<'_>| node.namespace() == namespace!(rdf);
    tree.roots().any(|root| in_rdf(root) || root.attributes().any(in_rdf))
}

pub(super) fn is_json_ld(tree: &Tree) -> bool {
    let mut members = tree.roots().take(8).flat_map(Node::children);
    members.any(|member| matches!(member.name(), "@context" | "@graph" | "@id"))
}
