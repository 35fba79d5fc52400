//! Profiles: SHACL files whose annotations (`ontology/profiles.ttl`) also name, order and protect their fields.

mod check;
mod columns;
mod complete;
mod describe;
mod detect;
mod edit;
mod expand;
mod field;
pub(crate) mod gcube;
mod json_schema;
mod load;
mod periods;
mod privacy;
mod template;
mod values;
mod wording;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

pub(crate) use check::Subject;
pub(crate) use columns::{Column, heading_key, row_patch};
pub(crate) use edit::{COMMON_FIELDS, Editor, Entries, Entry, OWN_LICENCE};
pub(crate) use field::{Field, Obligation, slug};
use foldhash::HashSet;
pub(crate) use load::{VERSION_MARK, with_name};

use crate::ontology::Assets;
use crate::ontology::Ontology;
use crate::rdf::Statements;
use crate::shacl::{ShapeId, Shapes};
use crate::value::text::{fold, nearest};

/// The profile of a record that claims none.
pub(crate) const BASIC: &str = "basic";

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ProfileError(String);

#[derive(Debug)]
pub(crate) struct Profile {
    pub name: String,
    pub version: String,
    pub title: String,
    pub description: String,
    pub native_format: String,
    pub record_class: Option<String>,
    pub day_first: bool,
    /// The shapes with all that they include, and with code lists and recommendations as plain SHACL.
    pub statements: Statements,
    pub shapes: Shapes,
    roots: Vec<Root>,
    /// The properties whose values' classes some shape asks about.
    classed_properties: HashSet<String>,
}

/// A node shape that applies to every record, or to the members of some classes.
#[derive(Debug)]
struct Root {
    shape: ShapeId,
    is_record_shape: bool,
    classes: Vec<String>,
    /// The properties to whose values it applies.
    objects_of: Vec<String>,
    except: Vec<String>,
    /// Holds the shape's fields. It is a field itself if the shape stands for a class.
    field: Field,
}

impl Profile {
    /// Every field, parents before their children.
    pub fn fields(&self) -> Vec<&Field> {
        let mut fields = Vec::new();
        self.roots.iter().for_each(|root| root.field.collect(&mut fields));
        fields.retain(|field| field.is_listed);
        fields
    }

    /// The field of the record itself that holds `property`, which may stand inside a group.
    pub fn field_for(&self, property: &str, classes: &[&str]) -> Option<&Field> {
        let direct = self.own_fields(classes).into_iter().find(|field| field.steps() == [property]);
        direct.or_else(|| {
            self.fields().into_iter().find(|field| field.repeated_as.as_deref() == Some(property))
        })
    }

    /// Whether a field has values of its own, and is no member of a group.
    pub fn is_top(&self, field: &Field) -> bool {
        self.roots
            .iter()
            .flat_map(|root| &root.field.children)
            .any(|top| top.id == field.id && top.is_listed)
    }

    /// The fields of a record itself, which belongs to `classes`.
    pub fn own_fields(&self, classes: &[&str]) -> Vec<&Field> {
        let is_a = |known: &[String]| known.iter().any(|class| classes.contains(&class.as_str()));
        let roots = self
            .roots
            .iter()
            .filter(|root| (root.is_record_shape || is_a(&root.classes)) && !is_a(&root.except));
        roots.flat_map(|root| &root.field.children).filter(|field| field.is_listed).collect()
    }

    /// The class of a new record, unless one is `chosen`.
    pub fn class_or_usual<'a>(&'a self, chosen: Option<&'a str>) -> &'a str {
        chosen.or(self.record_class.as_deref()).unwrap_or(crate::rdf::vocab::iri!(dcat:Dataset))
    }

    pub fn has_private_fields(&self) -> bool {
        self.roots.iter().any(|root| root.field.has_private())
    }

    pub fn asks_class_of(&self, property: &str) -> bool {
        self.classed_properties.contains(property)
    }
}

/// The built-in profiles and the added ones, each compiled when it is first needed.
#[derive(Debug)]
pub(crate) struct Profiles {
    assets: Arc<Assets>,
    ontology: Arc<Ontology>,
    entries: BTreeMap<String, Slot>,
    signs: OnceLock<Vec<detect::Sign>>,
}

#[derive(Debug)]
struct Slot {
    /// The Turtle of a profile that is not among the assets.
    added: Option<String>,
    compiled: OnceLock<Result<Profile, ProfileError>>,
}

impl Profiles {
    /// `added` holds the name and the Turtle of each further profile.
    pub fn new(assets: Arc<Assets>, ontology: Arc<Ontology>, added: Vec<(String, String)>) -> Self {
        let names = assets
            .under("shapes/")
            .filter_map(|(path, _)| path.strip_prefix("shapes/")?.strip_suffix(".ttl"));
        let built_in = names.filter(|name| !name.contains('/')).map(|name| (name.to_owned(), None));
        let added = added.into_iter().map(|(name, turtle)| (name, Some(turtle)));
        let entries = built_in
            .chain(added)
            .map(|(name, added)| (name, Slot { added, compiled: OnceLock::new() }));
        Self { entries: entries.collect(), assets, ontology, signs: OnceLock::new() }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        self.entries.get(name).is_some_and(|entry| entry.added.is_none())
    }

    pub fn get(&self, name: &str) -> Result<&Profile, ProfileError> {
        let exact = self.entries.get_key_value(name);
        let (name, entry) = exact.or_else(|| self.entries.iter().find(|(known, _)| fold(known) == fold(name))).ok_or_else(|| {
            let closest = nearest(name, self.names().map(|known| (known, known))).map_or(BASIC, |(known, _)| known);
            ProfileError(format!("there is no profile {name:?}; the nearest is {closest}, and `fairweave profile list` shows all"))
        })?;
        let compile = || self.compile(name, &format!("shapes/{name}.ttl"), self.turtle(name));
        entry.compiled.get_or_init(compile).as_ref().map_err(Clone::clone)
    }

    /// Compiles a profile without keeping it. Messages call its text `file`.
    pub fn compile(&self, name: &str, file: &str, turtle: &str) -> Result<Profile, ProfileError> {
        load::profile(name, file, turtle, &self.assets, &self.ontology)
    }

    /// The added profile that a record names, by its name or title, or by an address that ends in one.
    pub fn claimed(&self, claim: &str) -> Option<&Profile> {
        let claims = [fold(claim), fold(crate::value::text::local_name(claim))];
        let mut added = self
            .names()
            .filter(|name| !self.is_built_in(name))
            .filter_map(|name| self.get(name).ok());
        added.find(|profile| {
            claims.contains(&fold(&profile.name)) || claims.contains(&fold(&profile.title))
        })
    }

    fn turtle(&self, name: &str) -> &str {
        let added = self.entries.get(name).and_then(|entry| entry.added.as_deref());
        added.or_else(|| self.assets.get(&format!("shapes/{name}.ttl"))).unwrap_or_default()
    }
}
