//! The report for people, and as JSON.

use std::io::{self, Write};

use foldhash::HashMap;
use serde_json::{Value, json};

use super::{Lines, Report, ValidationResult};
use crate::rdf::Names;
use crate::shacl::{Document, Shapes};
use crate::value::finding::Finding;

/// How many results of one rule are written in full.
const SHOWN: usize = 3;

struct Wording<'a> {
    shapes: &'a Shapes,
    lines: Lines<'a>,
    names: Names,
    language: &'a str,
}

impl Report {
    /// Writes each result with its line in `data`, grouping those of one rule. Messages are in `language` if they can be.
    pub fn write_text(
        &self,
        shapes: &Shapes,
        data: &Document,
        language: &str,
        mut out: impl Write,
    ) -> io::Result<()> {
        let wording = Wording::new(self, shapes, data, language);
        let mut groups = Vec::<Vec<(u32, &ValidationResult)>>::new();
        let mut places = HashMap::default();
        for (line, result) in wording.by_line(self) {
            let place = *places.entry((result.shape, result.rule)).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push((line, result));
        }
        groups.sort_by_key(|group| group[0].1.level());
        for group in groups {
            let (shown, rest) =
                group.split_at(if group.len() > SHOWN + 1 { SHOWN } else { group.len() });
            for &(line, result) in shown {
                let finding = Finding::new(result.level(), wording.headline(result), line);
                writeln!(out, "{}", finding.in_file(&data.name))?;
                wording.write_details(result, 1, &mut out)?;
            }
            if !rest.is_empty() {
                let lines: Vec<_> =
                    rest.iter().take(20).map(|(line, _)| line.to_string()).collect();
                let more = if rest.len() > lines.len() { ", ..." } else { "" };
                writeln!(
                    out,
                    "    and {} more like these, on lines {}{more}",
                    rest.len(),
                    lines.join(", ")
                )?;
            }
        }
        Ok(())
    }

    /// Writes `{file, conforms, results}` on one line.
    pub fn write_json(
        &self,
        shapes: &Shapes,
        data: &Document,
        language: &str,
        mut out: impl Write,
    ) -> io::Result<()> {
        let wording = Wording::new(self, shapes, data, language);
        let results: Vec<_> =
            wording.by_line(self).into_iter().map(|(_, result)| wording.json(result)).collect();
        writeln!(
            out,
            "{}",
            json!({ "file": data.name, "conforms": self.conforms(), "results": results })
        )
    }

    /// Each result as one line of words.
    pub(crate) fn findings(
        &self,
        shapes: &Shapes,
        data: &Document,
        language: &str,
    ) -> Vec<Finding> {
        let wording = Wording::new(self, shapes, data, language);
        let finding = |(line, result): (u32, &ValidationResult)| {
            let message = wording.sentence(result, shapes.explain_with(result, &wording.names));
            Finding::new(result.level(), message, line)
        };
        wording.by_line(self).into_iter().map(finding).collect()
    }
}

impl<'a> Wording<'a> {
    fn new(report: &Report, shapes: &'a Shapes, data: &'a Document, language: &'a str) -> Self {
        let names = Names::new(data.rdf.prefixes.iter().chain(&shapes.prefixes));
        Self { shapes, lines: Lines::new(data, report), names, language }
    }

    fn by_line<'r>(&self, report: &'r Report) -> Vec<(u32, &'r ValidationResult)> {
        let mut results: Vec<_> =
            report.results.iter().map(|r| (self.lines.of(r).unwrap_or(0), r)).collect();
        results.sort_by_key(|(line, _)| *line);
        results
    }

    fn headline(&self, result: &ValidationResult) -> String {
        self.sentence(result, self.shapes.summary(result, &self.names))
    }

    fn sentence(&self, result: &ValidationResult, explanation: String) -> String {
        let mut subject = match self.lines.holder(result) {
            Some([holder, predicate]) => {
                format!("the {} of {}", self.names.term(predicate), self.names.term(holder))
            }
            None => self.names.term(&result.focus),
        };
        if let Some(path) = &result.path {
            subject = format!("{subject}, {}", path.write(&|predicate| self.names.term(predicate)));
        }
        match result.message(self.language) {
            Some(message) => format!("{subject}: {} ({explanation})", message.trim()),
            None => format!("{subject}: {explanation}"),
        }
    }

    fn write_details(
        &self,
        result: &ValidationResult,
        depth: usize,
        out: &mut impl Write,
    ) -> io::Result<()> {
        for detail in self.shapes.deep_details(result) {
            let line =
                self.lines.of(detail).map(|line| format!("line {line}: ")).unwrap_or_default();
            writeln!(
                out,
                "{}{line}{}",
                "    ".repeat(depth),
                crate::value::text::one_line(&self.headline(detail))
            )?;
            self.write_details(detail, depth + 1, out)?;
        }
        Ok(())
    }

    fn json(&self, result: &ValidationResult) -> Value {
        let explanation = self.shapes.explain_with(result, &self.names);
        json!({
            "severity": result.level(),
            "message": result.message(self.language).unwrap_or(&explanation),
            "explanation": explanation,
            "line": self.lines.of(result),
            "focus": result.focus.to_string(),
            "path": result.path.as_ref().map(|path| path.write(&ToString::to_string)),
            "value": result.value.as_ref().map(ToString::to_string),
            "shape": self.shapes.node(result.shape).to_string(),
            "component": result.component.as_str(),
            "details": Value::from_iter(result.details.iter().map(|detail| self.json(detail))),
        })
    }
}
