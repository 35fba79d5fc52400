//! All that decides how a file becomes records: the ontology, the mappings and the profiles.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::Vocabulary;
use crate::lift::{MappingError, Mappings};
use crate::ontology::Assets;
use crate::ontology::Ontology;
use crate::profile::Profiles;
use crate::value::hash::hash;
use crate::value::text::quote;

#[derive(Debug)]
pub(crate) struct Rules {
    pub assets: Arc<Assets>,
    pub ontology: Arc<Ontology>,
    pub vocabulary: Vocabulary,
    pub profiles: Profiles,
    /// From a source format to the profile of its records, where the operator has chosen one.
    pub default_profiles: BTreeMap<String, String>,
    /// Changes whenever a file might be read differently.
    pub digest: u128,
    /// The same, but for the profiles that were added at run time.
    pub assets_digest: u128,
    /// Changes whenever a stored record might be published differently.
    pub ontology_digest: u128,
    mappings: OnceLock<Result<Mappings, MappingError>>,
}

impl Rules {
    /// Differs between two builds whose code or built-in rules might read or publish a file differently.
    pub const RELEASE: &str = env!("RELEASE_DIGEST");

    /// `added` holds the name and the Turtle of each profile that was added at run time.
    pub fn new(
        assets: Arc<Assets>,
        added: Vec<(String, String)>,
        default_profiles: BTreeMap<String, String>,
    ) -> anyhow::Result<Self> {
        let ontology = Arc::new(Ontology::load(&assets)?);
        let files = |folder| assets.under(folder).flat_map(|(path, text)| [path, text]);
        let ontology_digest = hash(files("ontology/").chain([Self::RELEASE]));
        let chosen = default_profiles.iter().flat_map(|(format, name)| [format.as_str(), name]);
        let assets_digest =
            ontology_digest ^ hash(files("mappings/").chain(files("shapes/")).chain(chosen));
        let digest = assets_digest ^ hash(added.iter().flat_map(|(name, text)| [name, text]));
        let rules = Self {
            vocabulary: Vocabulary::new(&ontology),
            profiles: Profiles::new(Arc::clone(&assets), Arc::clone(&ontology), added),
            assets,
            ontology,
            default_profiles,
            digest,
            assets_digest,
            ontology_digest,
            mappings: OnceLock::new(),
        };
        for format in rules.default_profiles.keys() {
            let known = rules.mappings()?.format_names();
            anyhow::ensure!(
                known.contains(&format.as_str()),
                "fairweave.toml: {} under [default-profiles] is none of the formats {}. Other settings go above that heading",
                quote(format),
                known.join(", ")
            );
        }
        Ok(rules)
    }

    pub fn mappings(&self) -> Result<&Mappings, MappingError> {
        let load = || Mappings::load(&self.assets, &self.ontology);
        self.mappings.get_or_init(load).as_ref().map_err(Clone::clone)
    }
}
