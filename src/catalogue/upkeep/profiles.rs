//! Adding a profile at run time, and keeping the old versions of profiles.

use anyhow::{Result, ensure};

use crate::catalogue::change::keep_version;
use crate::catalogue::ingest::Input;
use crate::catalogue::{Catalogue, PROFILES_STAMP, Refusal};
use crate::ontology::read_turtle;
use crate::profile::{Profile, VERSION_MARK, gcube, with_name};
use crate::rdf::Statements;
use crate::read::{self, Document};
use crate::value::hash::hash;
use crate::write::{Syntax, document};

impl Catalogue {
    /// Adds SHACL shapes or a gCube metadata profile, under `name` if one is chosen.
    pub fn add_profile(&self, input: &Input, name: Option<&str>) -> Result<Profile> {
        let invalid = |message: String| anyhow::Error::from(Refusal::Invalid(message));
        let (rules, base) = self.setup()?;
        let bytes = input.bytes().map_err(|error| invalid(error.in_file(&input.name)))?;
        let read = read::read(&bytes, "https://w3id.org/fairweave/shapes/");
        let fallback = input.file_name().split('.').next().unwrap_or_default();
        let (name, mut turtle) =
            match read.map_err(|error| invalid(error.in_file(&input.name)))?.document {
                Document::Tree(tree) => gcube::compile(&tree, name, fallback)
                    .map_err(|error| invalid(format!("{}: {error}", input.name)))?,
                Document::Rdf(shapes) => {
                    let (name, statements) = with_name(shapes.into_statements(), name, fallback);
                    // Turtle is tried as it was written first, so that a fault is told with its own line.
                    let text = String::from_utf8_lossy(&bytes);
                    if read_turtle(&input.name, &text, &mut Statements::default()).is_ok() {
                        rules
                            .profiles
                            .compile(&name, &input.name, &text)
                            .map_err(|error| invalid(error.to_string()))?;
                    }
                    (name, String::from_utf8(document(&statements, Syntax::Turtle, &base)?)?)
                }
            };
        let taken = format!("{name} is a built-in profile; give yours another name with --name");
        ensure!(!rules.profiles.is_built_in(&name), Refusal::Invalid(taken));
        let compile = |turtle: &str| {
            rules
                .profiles
                .compile(&name, &input.name, turtle)
                .map_err(|error| invalid(error.to_string()))
        };
        let mut profile = compile(&turtle)?;
        // A profile that states no version gets the next number whenever it changes.
        if let Ok(old) = rules.profiles.get(&name)
            && let Ok(number) = old.version.parse::<u32>()
        {
            let is_same = old.to_json()["fields"] == profile.to_json()["fields"]
                && old.statements.len() == profile.statements.len();
            turtle =
                format!("{turtle}\n{VERSION_MARK}{}\n", number.saturating_add(u32::from(!is_same)));
            profile = compile(&turtle)?;
        }
        self.ledger.write(|tx| {
            tx.put_profile(&name, &turtle, &crate::catalogue::now())?;
            keep_version(tx, &profile)?;
            let stamp = hash(tx.profiles()?.into_iter().flat_map(|(name, turtle)| [name, turtle]));
            anyhow::Ok(tx.set_setting(PROFILES_STAMP, &stamp.to_string())?)
        })?;
        Ok(profile)
    }
}
