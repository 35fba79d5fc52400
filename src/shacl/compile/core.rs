//! The constraint components of SHACL Core.

use super::{Compiler, Result, Value};
use crate::rdf::TermId;
use crate::rdf::vocab::{iri, namespace};
use crate::shacl::ShapeId;
use crate::shacl::datatype::Lexical;
use crate::shacl::model::{Bound, Constraint, NodeKinds, Qualified, Shape};
use crate::shacl::pattern::Pattern;

const SINGLE: [&str; 15] = [
    "datatype",
    "nodeKind",
    "minCount",
    "maxCount",
    "minExclusive",
    "minInclusive",
    "maxExclusive",
    "maxInclusive",
    "minLength",
    "maxLength",
    "pattern",
    "languageIn",
    "in",
    "qualifiedValueShape",
    "closed",
];
const NEED_A_PATH: [&str; 5] =
    ["minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals"];

impl<'a> Compiler<'a> {
    /// Adds the constraints that one value of the parameter `sh:name` gives.
    pub(super) fn add_core(
        &mut self,
        name: &str,
        value: Value<'a>,
        shape: &mut Shape,
    ) -> Result<()> {
        use Constraint as C;
        let (source, node) = (self.source, shape.node);
        if SINGLE.contains(&name) {
            source.single(node, source.terms().lexical(value.statement().predicate))?;
        }
        if shape.path.is_none() && NEED_A_PATH.contains(&name) {
            return Err(value.fault("is only for property shapes; add an sh:path"));
        }
        let range = |bound| match value.term().is_literal() {
            true => Ok(C::Range(bound, value.id)),
            false => Err(value.expected("a literal")),
        };
        let constraint = match name {
            "class" => C::Class(value.iri()?),
            "datatype" => C::Datatype(value.iri()?, Lexical::of(value.lexical())),
            "nodeKind" => C::NodeKind(node_kinds(value)?),
            "minCount" => C::MinCount(value.count()?),
            "maxCount" => C::MaxCount(value.count()?),
            "minExclusive" => range(Bound::MinExclusive)?,
            "minInclusive" => range(Bound::MinInclusive)?,
            "maxExclusive" => range(Bound::MaxExclusive)?,
            "maxInclusive" => range(Bound::MaxInclusive)?,
            "minLength" => C::MinLength(value.count()?),
            "maxLength" => C::MaxLength(value.count()?),
            "pattern" => {
                let flags = source.single(node, iri!(sh:flags))?.map(Value::string).transpose()?;
                let pattern = Pattern::new(value.string()?, flags.unwrap_or_default());
                C::Pattern(Box::new(
                    pattern.map_err(|cause| value.fault(format!("is wrong: {cause}")))?,
                ))
            }
            "languageIn" => {
                let ranges =
                    value.list()?.into_iter().map(|range| Ok(range.string()?.to_ascii_lowercase()));
                C::LanguageIn(ranges.collect::<Result<_>>()?)
            }
            "uniqueLang" if source.flag(node, iri!(sh:uniqueLang))? => C::UniqueLang,
            "equals" => C::Equals(value.iri()?),
            "disjoint" => C::Disjoint(value.iri()?),
            "lessThan" => C::LessThan(value.iri()?),
            "lessThanOrEquals" => C::LessThanOrEquals(value.iri()?),
            "not" => C::Not(self.refer(value)?),
            "and" => C::And(self.members(value)?),
            "or" => C::Or(self.members(value)?),
            "xone" => C::Xone(self.members(value)?),
            "node" if self.has_path(value.id) => {
                return Err(value.expected("a shape without an sh:path"));
            }
            "node" => C::Node(self.refer(value)?),
            "property" if self.has_path(value.id) => C::Property(self.refer(value)?),
            "property" if source.flag(value.id, iri!(sh:deactivated))? => return Ok(()),
            "property" => return Err(value.expected("a shape with an sh:path")),
            "qualifiedValueShape" => return self.add_qualified(value, shape),
            "closed" if source.flag(node, iri!(sh:closed))? => {
                C::Closed(self.allowed_predicates(node)?)
            }
            "hasValue" => C::HasValue(value.id),
            "in" => C::In(value.list()?.iter().map(|member| member.id).collect()),
            _ => {
                self.note_if_unknown(name, value);
                return Ok(());
            }
        };
        shape.constraints.push(constraint);
        Ok(())
    }

    fn has_path(&self, shape: TermId) -> bool {
        self.source.values(shape, iri!(sh:path)).next().is_some()
    }

    fn members(&mut self, list: Value<'a>) -> Result<Vec<ShapeId>> {
        list.list()?.into_iter().map(|member| self.refer(member)).collect()
    }

    fn add_qualified(&mut self, value: Value<'a>, shape: &mut Shape) -> Result<()> {
        let (source, node) = (self.source, shape.node);
        let mut siblings = Vec::new();
        if source.flag(node, iri!(sh:qualifiedValueShapesDisjoint))? {
            let parents = source.all(iri!(sh:property)).filter(|property| property.id == node);
            let properties =
                parents.flat_map(|parent| source.values(parent.subject(), iri!(sh:property)));
            for sibling in properties
                .flat_map(|property| source.values(property.id, iri!(sh:qualifiedValueShape)))
            {
                if sibling.id != value.id {
                    siblings.push(self.refer(sibling)?);
                }
            }
        }
        let qualified = Qualified { shape: self.refer(value)?, siblings, count: 0 };
        if let Some(count) = source.single(node, iri!(sh:qualifiedMinCount))? {
            let qualified = Qualified { count: count.count()?, ..qualified.clone() };
            shape.constraints.push(Constraint::QualifiedMinCount(qualified));
        }
        if let Some(count) = source.single(node, iri!(sh:qualifiedMaxCount))? {
            shape.constraints.push(Constraint::QualifiedMaxCount(Qualified {
                count: count.count()?,
                ..qualified
            }));
        }
        Ok(())
    }

    fn allowed_predicates(&self, node: TermId) -> Result<Vec<TermId>> {
        let source = self.source;
        let ignored =
            source.single(node, iri!(sh:ignoredProperties))?.map(Value::list).transpose()?;
        let properties = source.values(node, iri!(sh:property));
        let paths = properties.flat_map(|property| source.values(property.id, iri!(sh:path)));
        let paths = paths.filter(|path| path.term().is_named_node());
        ignored.into_iter().flatten().chain(paths).map(Value::iri).collect()
    }
}

fn node_kinds(value: Value<'_>) -> Result<NodeKinds> {
    match value.lexical().strip_prefix(namespace!(sh)).filter(|_| value.term().is_named_node()) {
        Some(
            kind @ ("IRI" | "BlankNode" | "Literal" | "BlankNodeOrIRI" | "BlankNodeOrLiteral"
            | "IRIOrLiteral"),
        ) => Ok(NodeKinds {
            iri: kind.contains("IRI"),
            blank: kind.contains("BlankNode"),
            literal: kind.contains("Literal"),
        }),
        _ => {
            Err(value
                .expected("sh:IRI, sh:BlankNode, sh:Literal, or a pair such as sh:BlankNodeOrIRI"))
        }
    }
}
