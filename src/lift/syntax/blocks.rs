//! Parses blocks and the rules in them.

use super::tokens::{Parsed, Token};
use super::{Named, Parser};
use crate::lift::rules::{BlockId, Converter, Filter, Instruction, Property, Rule, Target};
use crate::rdf::vocab::iri;

impl Parser<'_, '_> {
    pub(super) fn instructions(&mut self) -> Parsed<Vec<Instruction>> {
        let mut instructions = Vec::new();
        self.braced(|parser| {
            instructions.push(parser.instruction()?);
            Ok(())
        })?;
        Ok(instructions)
    }

    fn block(&mut self) -> Parsed<BlockId> {
        let instructions = self.instructions()?;
        Ok(self.file.add_block(instructions))
    }

    fn instruction(&mut self) -> Parsed<Instruction> {
        if self.tokens.at_rule() {
            return self.rule();
        }
        let keyword = self.tokens.name()?;
        Ok(match keyword {
            "a" => self.class()?,
            "use" => Instruction::Use(self.mention(Named::Block)?),
            "with" => Instruction::With(self.path()?, self.block()?),
            "language" => Instruction::Language(self.path()?),
            "ignore" => Instruction::Ignore(self.path()?),
            "keep" => {
                let path = self.path()?;
                let property = self.tokens.eat("as").then(|| self.term()).transpose()?;
                Instruction::Keep(path, property)
            }
            "when" => {
                let mut branches = vec![(Some(self.condition()?), self.block()?)];
                while matches!(branches.last(), Some((Some(_), _))) && self.tokens.eat("else") {
                    let condition =
                        self.tokens.eat("when").then(|| self.condition()).transpose()?;
                    branches.push((condition, self.block()?));
                }
                Instruction::When(branches)
            }
            _ => {
                return Err(self.tokens.error(format!(
                    "`{keyword}` starts no statement of a block; a rule is PATH -> PROPERTY"
                )));
            }
        })
    }

    fn class(&mut self) -> Parsed<Instruction> {
        let target = Target { property: Property::Iri(iri!(rdf:type).into()), on_record: false };
        Ok(Instruction::Term(vec![target], self.term()?))
    }

    fn rule(&mut self) -> Parsed<Instruction> {
        if matches!(self.tokens.peek(), Token::Prefixed(..) | Token::Iri(_)) {
            let term = self.term()?;
            return Ok(Instruction::Term(self.targets()?, term));
        }
        let mut rule = Rule {
            path: self.path()?,
            targets: self.targets()?,
            filters: Vec::new(),
            converter: Converter::Plain,
            block: None,
            language: None,
            ordered: false,
            shared: false,
            first: false,
            fallback: false,
            maybe: false,
        };
        let mut description = Vec::new();
        while !self.tokens.at_statement_end() && !self.tokens.is("{") {
            match self.tokens.name()? {
                "a" => description.push(self.class()?),
                "use" => description.push(Instruction::Use(self.mention(Named::Block)?)),
                word => self.word(word, &mut rule)?,
            }
        }
        if self.tokens.is("{") {
            description.extend(self.instructions()?);
        }
        match (description.is_empty(), &rule.converter) {
            (true, _) if rule.ordered || rule.shared => {
                return Err(self
                    .tokens
                    .error("only a rule with a block can be `ordered` or `shared`"));
            }
            (true, _) => {}
            (false, Converter::Plain) => rule.block = Some(self.file.add_block(description)),
            (false, _) => {
                return Err(self.tokens.error("a rule has a converter or a block, not both"));
            }
        }
        Ok(Instruction::Rule(rule))
    }

    fn targets(&mut self) -> Parsed<Vec<Target>> {
        self.tokens.expect("->")?;
        self.separated(",", |parser| {
            let on_record = parser.tokens.eat("^");
            let property = match parser.tokens.eat("role") {
                true => Property::Role(parser.bracketed(Self::path)?),
                false => Property::Iri(parser.term()?),
            };
            Ok(Target { property, on_record })
        })
    }

    /// Takes in an option, a filter or a converter.
    fn word(&mut self, word: &str, rule: &mut Rule) -> Parsed<()> {
        match word {
            "ordered" => rule.ordered = true,
            "shared" => rule.shared = true,
            "first" => rule.first = true,
            "fallback" => rule.fallback = true,
            "maybe" => rule.maybe = true,
            "in" => rule.language = Some(self.bracketed(Self::path)?),
            "split" => rule.filters.push(Filter::Split(self.bracketed(Self::regex)?)),
            "capture" => rule.filters.push(Filter::Capture(self.bracketed(Self::regex)?)),
            "replace" => rule.filters.push(self.bracketed(|parser| {
                let pattern = parser.regex()?;
                parser.tokens.expect(",")?;
                Ok(Filter::Replace(pattern, parser.tokens.string()?))
            })?),
            "lookup" => {
                let table = self.bracketed(|parser| parser.mention(Named::Table))?;
                rule.filters.push(Filter::Lookup(table));
            }
            "lower" => rule.filters.push(Filter::Lower),
            "html" => rule.filters.push(Filter::Html),
            _ => {
                let converter = self.converter(word)?;
                if !matches!(rule.converter, Converter::Plain) {
                    return Err(self
                        .tokens
                        .error(format!("`{word}` is this rule's second converter")));
                }
                rule.converter = converter;
            }
        }
        Ok(())
    }

    fn converter(&mut self, word: &str) -> Parsed<Converter> {
        let mut base = || self.tokens.is("(").then(|| self.bracketed(Self::path)).transpose();
        Ok(match word {
            "text" => Converter::Text,
            "paragraphs" => Converter::Paragraphs,
            "verbatim" => Converter::Verbatim,
            "date" => Converter::Date,
            "decimal" => Converter::Decimal,
            "integer" => Converter::Integer,
            "boolean" => Converter::Boolean,
            "latitude" | "longitude" => Converter::Degrees,
            "identifier" => Converter::Identifier(base()?),
            "url" => Converter::Url(base()?),
            "link" => Converter::Link,
            "email" => Converter::Email,
            "language" => Converter::Language,
            "licence" => Converter::Licence,
            "spdx-name" => Converter::SpdxName,
            "spdx-id" => Converter::SpdxId,
            "licence-name" => Converter::LicenceName,
            "geometry" => Converter::Geometry,
            "typed" => Converter::Typed(self.bracketed(Self::term)?),
            name @ ("code" | "code-or-text") => {
                let scheme = self.bracketed(Self::term)?;
                if self.file.ontology.code_list(&scheme).is_none() {
                    return Err(self
                        .tokens
                        .error(format!("the ontology has no code list <{scheme}>")));
                }
                if name == "code" { Converter::Code(scheme) } else { Converter::CodeOrText(scheme) }
            }
            _ => {
                return Err(self
                    .tokens
                    .error(format!("`{word}` is no filter, converter or option")));
            }
        })
    }
}
