//! What the ontology says about kinds of record, roles of links and axioms, in a form that is quick to ask.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::ontology::{CodeList, Ontology};
use crate::rdf::vocab::iri;
use crate::rdf::{Statements, TermId};

#[derive(Clone, Debug)]
pub(crate) struct Kind {
    pub name: String,
    /// Among a resource's classes, the lowest decides.
    order: u32,
    /// Whether many files describe the same member, as with people and organisations.
    pub recurs: bool,
    /// Whether a blank member that something points to is no record of its own.
    pub only_when_named: bool,
}

#[derive(Debug)]
pub(crate) struct Role {
    pub iri: String,
    pub name: String,
    pub label: String,
    /// The plain property that the catalogue writes.
    pub property: String,
    inverse: String,
    /// The kinds of record that a name can stand for. Empty means any.
    pub target_kinds: Vec<String>,
}

/// What a property says about a link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkProperty<'a> {
    pub role: &'a Role,
    /// The property mostly points to things outside any catalogue, so a value that is no record is no loose end.
    pub only_when_resolved: bool,
}

type Relation = HashMap<String, Vec<String>>;

#[derive(Debug)]
pub(crate) struct Vocabulary {
    kinds: HashMap<String, Kind>,
    superclasses: Relation,
    superproperties: Relation,
    subproperties: Relation,
    inverses: Relation,
    records_only: HashSet<String>,
    read_as: HashMap<String, String>,
    value_classes: HashMap<String, String>,
    /// Pairs of a variant and the namespace that it stands for.
    namespaces: Vec<(String, String)>,
    roles: Vec<Role>,
    role_names: Option<Arc<CodeList>>,
    link_properties: HashMap<String, (usize, bool)>,
}

impl Vocabulary {
    pub fn new(source: &Ontology) -> Self {
        let ontology = source.statements();
        let pairs = |predicate: &str| pairs(ontology, predicate);
        let both_ways = |predicate| {
            pairs(predicate).into_iter().flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)])
        };
        let hierarchy =
            |sub, same| closure(&relation(pairs(sub).into_iter().chain(both_ways(same))));
        let superproperties = hierarchy(iri!(rdfs:subPropertyOf), iri!(owl:equivalentProperty));
        let mut downward: Vec<_> = superproperties
            .iter()
            .flat_map(|(sub, supers)| supers.iter().map(move |above| (above.clone(), sub.clone())))
            .collect();
        downward.sort();
        let mut vocabulary = Self {
            kinds: kinds(ontology),
            superclasses: hierarchy(iri!(rdfs:subClassOf), iri!(owl:equivalentClass)),
            superproperties,
            subproperties: relation(downward),
            inverses: relation(both_ways(iri!(owl:inverseOf))),
            records_only: pairs(iri!(fw:entailsOnRecordsOnly))
                .into_iter()
                .map(|(property, _)| property)
                .collect(),
            read_as: pairs(iri!(fw:readAs)).into_iter().collect(),
            value_classes: pairs(iri!(fw:valueClass)).into_iter().collect(),
            namespaces: pairs(iri!(fw:variantOf)),
            roles: Vec::new(),
            role_names: source.code_list(iri!(fw:roles)).cloned(),
            link_properties: HashMap::default(),
        };
        vocabulary.add_roles(ontology);
        vocabulary
    }

    fn add_roles(&mut self, ontology: &Statements) {
        for node in subjects_with(ontology, iri!(fw:inverse)) {
            let texts = |predicate| {
                ontology.objects(node, predicate).map(|id| ontology.terms.lexical(id).to_owned())
            };
            let text = |predicate| texts(predicate).next().unwrap_or_default();
            for (predicate, only_when_resolved) in
                [(iri!(fw:property), false), (iri!(fw:propertyWhenResolved), true)]
            {
                for property in texts(predicate) {
                    self.link_properties.insert(property, (self.roles.len(), only_when_resolved));
                }
            }
            self.roles.push(Role {
                iri: ontology.terms.lexical(node).into(),
                name: text(iri!(skos:notation)),
                label: text(iri!(skos:prefLabel)),
                property: texts(iri!(fw:property))
                    .chain(texts(iri!(fw:propertyWhenResolved)))
                    .next()
                    .unwrap_or_default(),
                inverse: text(iri!(fw:inverse)),
                target_kinds: texts(iri!(fw:targetKind)).collect(),
            });
        }
    }

    /// The kind of a resource that belongs to `classes`, if it is catalogued.
    pub fn kind<'a>(&self, classes: impl IntoIterator<Item = &'a str>) -> Option<&Kind> {
        let kind_of = |class: &str| {
            let respelled = self.respell(class);
            let class = respelled.as_deref().unwrap_or(class);
            self.kinds
                .get(class)
                .or_else(|| self.superclasses(class).iter().find_map(|above| self.kinds.get(above)))
        };
        classes.into_iter().filter_map(kind_of).min_by_key(|kind| kind.order)
    }

    /// In alphabetical order.
    pub fn kind_names(&self) -> std::collections::BTreeSet<&str> {
        self.kinds.values().map(|kind| kind.name.as_str()).collect()
    }

    /// The usual class of the values of `property`.
    pub fn value_class(&self, property: &str) -> Option<&str> {
        let inherited = || {
            self.superproperties(property).iter().find_map(|above| self.value_classes.get(above))
        };
        self.value_classes.get(property).or_else(inherited).map(String::as_str)
    }

    /// Nearest first, as are the properties below.
    pub fn superclasses(&self, class: &str) -> &[String] {
        related(&self.superclasses, class)
    }

    pub fn superproperties(&self, property: &str) -> &[String] {
        related(&self.superproperties, property)
    }

    pub fn subproperties(&self, property: &str) -> &[String] {
        related(&self.subproperties, property)
    }

    /// Whether `property` is `general`, or one of its subproperties.
    pub fn is_subproperty(&self, property: &str, general: &str) -> bool {
        property == general || self.superproperties(property).iter().any(|above| above == general)
    }

    pub fn inverses(&self, property: &str) -> &[String] {
        related(&self.inverses, property)
    }

    pub fn entails_on_records_only(&self, property: &str) -> bool {
        self.records_only.contains(property)
    }

    /// How the values of `property` are normalised: `date`, `licence` or `keywords`.
    pub fn read_as(&self, property: &str) -> Option<&str> {
        let inherited =
            || self.superproperties(property).iter().find_map(|above| self.read_as.get(above));
        self.read_as.get(property).or_else(inherited).map(String::as_str)
    }

    /// `iri` in its proper namespace, if it is written in a variant of that.
    pub fn respell(&self, iri: &str) -> Option<String> {
        self.namespaces
            .iter()
            .find_map(|(variant, proper)| Some(format!("{proper}{}", iri.strip_prefix(variant)?)))
    }

    pub fn link_property(&self, property: &str) -> Option<LinkProperty<'_>> {
        let inherited = || {
            self.superproperties(property).iter().find_map(|above| self.link_properties.get(above))
        };
        let &(role, only_when_resolved) = self.link_properties.get(property).or_else(inherited)?;
        Some(LinkProperty { role: &self.roles[role], only_when_resolved })
    }

    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    /// The role with this name, label or IRI, in any spelling.
    pub fn role(&self, name: &str) -> Option<&Role> {
        let concept = self.role_names.as_ref()?.find(name)?;
        self.roles.iter().find(|role| role.iri == concept.iri)
    }

    pub fn inverse<'a>(&'a self, role: &'a Role) -> &'a Role {
        self.roles.iter().find(|other| other.iri == role.inverse).unwrap_or(role)
    }
}

fn related<'a>(relation: &'a Relation, term: &str) -> &'a [String] {
    relation.get(term).map_or(&[], Vec::as_slice)
}

fn subjects_with<'a>(
    ontology: &'a Statements,
    predicate: &str,
) -> impl Iterator<Item = TermId> + use<'a> {
    let predicate = ontology.terms.find_iri(predicate);
    ontology.all().iter().filter(move |s| Some(s.predicate) == predicate).map(|s| s.subject)
}

fn pairs(ontology: &Statements, predicate: &str) -> Vec<(String, String)> {
    let terms = &ontology.terms;
    let predicate = terms.find_iri(predicate);
    let statements = ontology
        .all()
        .iter()
        .filter(|s| Some(s.predicate) == predicate && !terms.is_blank(s.object));
    statements.map(|s| (terms.lexical(s.subject).into(), terms.lexical(s.object).into())).collect()
}

fn kinds(ontology: &Statements) -> HashMap<String, Kind> {
    let kind = |class| Kind {
        name: ontology.text(class, iri!(fw:kind)).unwrap_or_default().into(),
        order: ontology
            .text(class, iri!(sh:order))
            .and_then(|order| order.parse().ok())
            .unwrap_or(u32::MAX),
        recurs: ontology.text(class, iri!(fw:recurs)) == Some("true"),
        only_when_named: ontology.text(class, iri!(fw:onlyWhenNamed)) == Some("true"),
    };
    subjects_with(ontology, iri!(fw:kind))
        .map(|class| (ontology.terms.lexical(class).into(), kind(class)))
        .collect()
}

fn relation(pairs: impl IntoIterator<Item = (String, String)>) -> Relation {
    let mut relation = Relation::default();
    for (from, to) in pairs {
        let targets = relation.entry(from).or_default();
        if !targets.contains(&to) {
            targets.push(to);
        }
    }
    relation
}

/// The transitive closure, breadth first, without the pairs of a term and itself.
fn closure(direct: &Relation) -> Relation {
    let reachable = |start: &String| {
        let mut found = vec![start.clone()];
        let mut next = 0;
        while let Some(term) = found.get(next) {
            let new: Vec<_> = related(direct, term)
                .iter()
                .filter(|above| !found.contains(above))
                .cloned()
                .collect();
            found.extend(new);
            next += 1;
        }
        found.split_off(1)
    };
    direct.keys().map(|start| (start.clone(), reachable(start))).collect()
}
