//! Parses paths and conditions.

use regex::Regex;

use super::Parser;
use super::tokens::{Parsed, Token};
use crate::lift::rules::{Axis, Condition, Names, Path, Step, Test};

/// The engine recurses at each step. This also ends the parser's retries in nested brackets.
const MAX_STEPS: usize = 500;

impl Parser<'_, '_> {
    fn count_steps(&mut self, steps: usize) -> Parsed<()> {
        self.file.steps += steps;
        if self.file.steps > MAX_STEPS {
            let message = format!("this statement has more than {MAX_STEPS} steps; split it");
            return Err(self.tokens.error(message));
        }
        Ok(())
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        let choices = self.separated("else", Self::union)?;
        Ok(only(choices).unwrap_or_else(Path::Else))
    }

    fn union(&mut self) -> Parsed<Path> {
        let paths = self.separated("|", Self::steps)?;
        Ok(only(paths).unwrap_or_else(|paths| {
            // Plain names become one step, which finds them in one pass and in source order.
            let names: Option<Vec<&Names>> = paths.iter().map(plain_names).collect();
            let Some(names) = names else { return Path::Union(paths) };
            let symbols = names.iter().flat_map(|names| &names.symbols).copied().collect();
            Path::Steps(vec![bare(Axis::Child(Names::new(
                symbols,
                names[0].spelling,
                &names[0].written,
            )))])
        }))
    }

    fn steps(&mut self) -> Parsed<Path> {
        let mut steps = Vec::new();
        match self.tokens.peek() {
            Token::Sign("/" | "//") => steps.push(bare(Axis::Root)),
            _ => steps.push(self.step()?),
        }
        loop {
            if self.tokens.eat("/") {
                steps.push(self.step()?);
            } else if self.tokens.eat("//") {
                match self.step()? {
                    Step { axis: Axis::Child(names), tests } => {
                        steps.push(Step { axis: Axis::Descendant(names), tests });
                    }
                    step => steps.extend([bare(Axis::Subtree), step]),
                }
            } else {
                return Ok(Path::Steps(steps));
            }
        }
    }

    fn step(&mut self) -> Parsed<Step> {
        self.count_steps(1)?;
        let axis = self.axis()?;
        let mut tests = Vec::new();
        while self.tokens.eat("[") {
            tests.push(self.test()?);
            self.tokens.expect("]")?;
        }
        Ok(Step { axis, tests })
    }

    fn axis(&mut self) -> Parsed<Axis> {
        if self.tokens.eat(".") {
            return Ok(Axis::Current);
        }
        if self.tokens.eat("..") {
            return Ok(Axis::Parent);
        }
        if self.tokens.eat("@") {
            return self.names().map(Axis::Attribute);
        }
        match (self.tokens.peek(), self.tokens.ahead(1)) {
            (Token::Sign("("), _) => {
                let path = self.bracketed(Self::path)?;
                Ok(plain_names(&path).cloned().map_or(Axis::Group(path.into()), Axis::Child))
            }
            (Token::Text(_), _) => self.tokens.string().map(Axis::Constant),
            (Token::Word(_), Token::Sign("(")) => self.function(),
            (Token::Word(_) | Token::Quoted(_) | Token::Sign("*"), _) => {
                self.names().map(Axis::Child)
            }
            (Token::Prefixed(..), _) => Err(self.tokens.expected("a local name, without a prefix")),
            _ => Err(self.tokens.expected("a path")),
        }
    }

    fn function(&mut self) -> Parsed<Axis> {
        let name = self.tokens.name()?;
        self.bracketed(|parser| match name {
            "name" => Ok(Axis::Name),
            "namespace" => Ok(Axis::Namespace),
            "id" => Ok(Axis::Id),
            "syntax" => Ok(Axis::Syntax),
            "profile" => Ok(Axis::Profile),
            "mentions" => match parser.axis()? {
                axis @ (Axis::Child(_) | Axis::Attribute(_)) => Ok(Axis::Mentions(axis.into())),
                _ => {
                    Err(parser.tokens.error("`mentions` takes the name of an element or attribute"))
                }
            },
            "join" => {
                let separator = parser.tokens.string()?;
                parser.tokens.expect(",")?;
                Ok(Axis::Join(separator, parser.separated(",", Self::path)?))
            }
            _ => {
                let (path, steps) = parser.file.paths.get(name).cloned().ok_or_else(|| {
                    let message = format!("`{name}` is neither a function nor an earlier `path`");
                    parser.tokens.error(message)
                })?;
                parser.count_steps(steps)?;
                Ok(Axis::Group(path))
            }
        })
    }

    fn names(&mut self) -> Parsed<Names> {
        let spelling = self.file.format.reading.spelling;
        if self.tokens.eat("*") {
            return Ok(Names::new(Vec::new(), spelling, "*"));
        }
        let name = self.tokens.name()?;
        let symbol = self.file.mappings.symbols.intern(name, spelling);
        Ok(Names::new(vec![symbol], spelling, name))
    }

    fn test(&mut self) -> Parsed<Test> {
        if let Token::Word(word) = self.tokens.peek()
            && let Ok(position) = word.parse::<usize>()
        {
            let index = position.checked_sub(1);
            let index = index.ok_or_else(|| self.tokens.error("positions count from 1"))?;
            self.tokens.advance();
            return Ok(if self.tokens.eat("..") { Test::From(index) } else { Test::At(index) });
        }
        let start = self.tokens.position;
        Ok(Test::Holds(self.condition()?, self.tokens.text_since(start).into()))
    }

    pub(super) fn condition(&mut self) -> Parsed<Condition> {
        let alternatives = self.separated("or", |parser| {
            Ok(only(parser.separated("and", Self::negation)?).unwrap_or_else(Condition::All))
        })?;
        Ok(only(alternatives).unwrap_or_else(Condition::Any))
    }

    fn negation(&mut self) -> Parsed<Condition> {
        let mut negated = false;
        while self.tokens.eat("not") {
            negated = !negated;
        }
        let condition = self.comparison()?;
        Ok(if negated { Condition::Not(condition.into()) } else { condition })
    }

    fn comparison(&mut self) -> Parsed<Condition> {
        if *self.tokens.ahead(1) == Token::Sign("(") && self.tokens.eat("has") {
            return self.bracketed(Self::path).map(Condition::Has);
        }
        // A bracket may open a path or a condition.
        let (start, bracket) = (self.tokens.position, self.tokens.is("("));
        let path = match self.path() {
            Err(_) if bracket => {
                self.tokens.position = start;
                return self.bracketed(Self::condition);
            }
            path => path?,
        };
        Ok(if self.tokens.eat("=") {
            Condition::Equals(path, self.separated(",", Self::path)?)
        } else if self.tokens.eat("~") {
            Condition::Matches(path, self.regex()?)
        } else if self.tokens.eat("contains") {
            Condition::Contains(path, self.path()?)
        } else {
            Condition::Present(path)
        })
    }

    pub(super) fn regex(&mut self) -> Parsed<Regex> {
        let pattern = self.tokens.string()?;
        Regex::new(&pattern).map_err(|error| self.tokens.error(error.to_string()))
    }
}

fn bare(axis: Axis) -> Step {
    Step { axis, tests: Vec::new() }
}

fn only<T>(list: Vec<T>) -> Result<T, Vec<T>> {
    <[T; 1]>::try_from(list).map(|[only]| only)
}

/// The names of a path that is nothing but named children.
fn plain_names(path: &Path) -> Option<&Names> {
    let Path::Steps(steps) = path else { return None };
    match steps.as_slice() {
        [Step { axis: Axis::Child(names), tests }] if tests.is_empty() && !names.is_any() => {
            Some(names)
        }
        _ => None,
    }
}
