//! The standard report, in Turtle.

use std::io::{self, Write};

use super::{Report, ValidationResult};
use crate::rdf::vocab::namespace;
use crate::shacl::{Path, Shapes};

impl Report {
    /// Writes the `sh:ValidationReport` in Turtle. `shapes` are those that gave it.
    pub fn write_turtle(&self, shapes: &Shapes, mut out: impl Write) -> io::Result<()> {
        write!(
            out,
            "@prefix sh: <{}> .\n\n[] a sh:ValidationReport ;\n    sh:conforms {}",
            namespace!(sh),
            self.conforms()
        )?;
        for result in &self.results {
            write!(out, " ;\n    sh:result [\n        a sh:ValidationResult")?;
            for (property, value) in properties(result, shapes) {
                write!(out, " ;\n        sh:{property} {value}")?;
            }
            write!(out, "\n    ]")?;
        }
        writeln!(out, " .")
    }
}

fn properties(result: &ValidationResult, shapes: &Shapes) -> Vec<(&'static str, String)> {
    let short = |node: &oxrdf::NamedNode| match node.as_str().strip_prefix(namespace!(sh)) {
        Some(name) if name.bytes().all(|byte| byte.is_ascii_alphabetic()) => format!("sh:{name}"),
        _ => node.to_string(),
    };
    let mut properties =
        vec![("resultSeverity", short(&result.severity)), ("focusNode", result.focus.to_string())];
    properties.extend(result.path.iter().map(|path| ("resultPath", write_path(path))));
    properties.extend(result.value.iter().map(|value| ("value", value.to_string())));
    properties.extend(result.messages.iter().map(|message| ("resultMessage", message.to_string())));
    properties.extend(
        result.constraint.iter().map(|constraint| ("sourceConstraint", constraint.to_string())),
    );
    properties.push(("sourceConstraintComponent", short(&result.component)));
    properties.push(("sourceShape", shapes.node(result.shape).to_string()));
    properties
}

fn write_path(path: &Path) -> String {
    let list = |paths: &[Path]| {
        format!("( {} )", paths.iter().map(write_path).collect::<Vec<_>>().join(" "))
    };
    let (operator, operand) = match path {
        Path::Predicate(predicate) => return predicate.to_string(),
        Path::Sequence(paths) => return list(paths),
        Path::Alternative(paths) => ("alternativePath", list(paths)),
        Path::Inverse(path) => ("inversePath", write_path(path)),
        Path::ZeroOrMore(path) => ("zeroOrMorePath", write_path(path)),
        Path::OneOrMore(path) => ("oneOrMorePath", write_path(path)),
        Path::ZeroOrOne(path) => ("zeroOrOnePath", write_path(path)),
    };
    format!("[ sh:{operator} {operand} ]")
}
