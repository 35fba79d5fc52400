//! Which sources come back as they are, and how older ones become the version that we write.

use super::text::is_name;
use super::{At, Original, ROOT};
use crate::read::{Node, NodeKind, TreeSyntax};
use crate::write::Format;
use crate::write::crosswalk::{datacite, dublin_core, eml, iso};
use crate::write::xml::XSI;

impl Original {
    /// One record of a source. `None` if `format` has another form, as ISO 19139 has than 19115-3.
    pub fn of_entry(entry: Node<'_>, format: Format) -> Option<Self> {
        let wrapped = entry.child("metadata").and_then(|metadata| metadata.child("dc"));
        let root = wrapped.filter(|_| format == Format::Dc).unwrap_or(entry);
        let mut names =
            root.descendants().chain([root]).filter(|node| node.kind() != NodeKind::Text);
        if root.tree().syntax() == TreeSyntax::Xml && !names.all(|node| is_name(node.name())) {
            return None;
        }
        let mut copy = Self::new(root, format);
        match format {
            Format::Ckan => copy.parts[ROOT].is_in_list = false,
            Format::Iso19139 => {
                root.children().find(|child| child.namespace() == iso::NAMESPACE)?;
                copy.locate(iso::NAMESPACE, iso::SCHEMA);
            }
            Format::Dc if root.namespace() == dublin_core::NAMESPACE => {
                copy.locate(dublin_core::NAMESPACE, dublin_core::SCHEMA);
            }
            Format::Eml if !root.namespace().is_empty() => {
                if root.namespace().contains("eml-2.0") {
                    copy.leave_eml_2_0();
                }
                copy.move_to(eml::NAMESPACE, eml::SCHEMA);
            }
            Format::DataCite => {
                if root.namespace() != datacite::NAMESPACE {
                    copy.leave_kernel_3();
                }
                copy.move_to(datacite::NAMESPACE, datacite::SCHEMA);
            }
            _ => return None,
        }
        Some(copy)
    }

    /// Leaves out what is the business of the repository that the record came from: its accounts and its database.
    pub fn leave_out_administration(&mut self) {
        let is_public = |at: At| self.parts[at].text.trim().eq_ignore_ascii_case("public");
        let hidden: Vec<_> = match self.format {
            Format::Iso19139 => self.child(ROOT, "info").into_iter().collect(),
            Format::Eml => {
                let accounts = self.all_named("principal").into_iter().filter(|&at| !is_public(at));
                // Inline data are no metadata, and those rules may guard them.
                accounts.chain(self.all_named("inline")).collect()
            }
            _ => Vec::new(),
        };
        for at in hidden {
            self.remove(at);
        }
    }

    /// Leaves out what made a CKAN package private, for one that a curator has published since.
    pub fn leave_out_privacy(&mut self) {
        let package = self.child(ROOT, "item").unwrap_or(ROOT);
        for (name, text) in [("private", "false"), ("state", "active")] {
            for at in [ROOT, package].map(|holder| self.child(holder, name)).into_iter().flatten() {
                self.parts[at].text = text.into();
            }
        }
    }

    /// OAI-PMH asks each record to say where its schema is.
    fn locate(&mut self, namespace: &str, schema: &str) {
        if self.attribute(ROOT, "schemaLocation").is_none() {
            self.set_attribute(ROOT, (XSI, "schemaLocation"), &format!("{namespace} {schema}"));
        }
    }

    /// Puts all that is in the root's namespace into `namespace`.
    fn move_to(&mut self, namespace: &str, schema: &str) {
        let old = self.parts[ROOT].namespace.clone();
        if old != namespace {
            let elements = self.parts.iter_mut().filter(|part| part.kind == NodeKind::Element);
            let declared = self.prefixes.iter_mut().map(|(_, declared)| declared);
            for own in elements.map(|part| &mut part.namespace).chain(declared) {
                if *own == old {
                    *own = namespace.into();
                }
            }
            self.attribute(ROOT, "schemaLocation").into_iter().for_each(|at| self.remove(at));
        }
        self.locate(namespace, schema);
    }

    fn move_into(&mut self, at: At, parent: At, place: usize) {
        let before = std::mem::replace(&mut self.parts[at].parent, parent);
        self.parts[before].content.retain(|&other| other != at);
        let content = &mut self.parts[parent].content;
        content.insert(place.min(content.len()), at);
    }

    fn leave_eml_2_0(&mut self) {
        for (old, new) in [("datetime", "dateTime"), ("method", "methods")] {
            self.all_named(old).into_iter().for_each(|at| self.parts[at].name = new.into());
        }
        let access = self.children(ROOT).find_map(|resource| self.child(resource, "access"));
        if let Some(access) = access {
            self.move_into(access, ROOT, 0);
        }
        for holder in self.all_named("additionalMetadata") {
            let is_loose =
                |&at: &At| !["describes", "metadata"].contains(&self.parts[at].name.as_str());
            let loose = self.children(holder).find(is_loose);
            if let Some(loose) = loose {
                let wrapper = self.add(holder, "metadata", "");
                self.parts[wrapper].namespace.clear();
                self.move_into(loose, wrapper, 0);
            }
        }
    }

    fn leave_kernel_3(&mut self) {
        let corners = [
            "southBoundLatitude",
            "westBoundLongitude",
            "northBoundLatitude",
            "eastBoundLongitude",
        ];
        for (name, members) in [
            ("geoLocationPoint", &["pointLatitude", "pointLongitude"][..]),
            ("geoLocationBox", &corners),
        ] {
            for at in self.all_named(name) {
                let text = std::mem::take(&mut self.parts[at].text);
                for (member, number) in members.iter().zip(text.split_whitespace()) {
                    self.add(at, member, number.trim_end_matches(','));
                }
            }
        }
        if let Some(rights) = self.child(ROOT, "rights") {
            let list = self.add(ROOT, "rightsList", "");
            self.move_into(rights, list, 0);
        }
        if self.child(ROOT, "resourceType").is_none() {
            let kind = self.add(ROOT, "resourceType", "");
            self.set_attribute(kind, ("", "resourceTypeGeneral"), "Dataset");
        }
        for party in self.all_named("contributor") {
            if self.attribute_text(party, "contributorType") == Some("Funder") {
                self.make_funder(party);
            }
        }
    }

    /// Since kernel 4 a funder is no contributor.
    fn make_funder(&mut self, party: At) {
        let text = |name| Some(self.parts[self.child(party, name)?].text.clone());
        let (name, identifier) =
            (text("contributorName").unwrap_or_default(), text("nameIdentifier"));
        let list = self.child(ROOT, "fundingReferences");
        let list = list.unwrap_or_else(|| self.add(ROOT, "fundingReferences", ""));
        let reference = self.add(list, "fundingReference", "");
        self.add(reference, "funderName", &name);
        // OpenAIRE had the grant stand as the funder's identifier.
        match identifier {
            Some(grant) if grant.contains("grantAgreement") => {
                _ = self.add(reference, "awardNumber", &grant)
            }
            Some(identifier) => {
                let at = self.add(reference, "funderIdentifier", &identifier);
                self.set_attribute(at, ("", "funderIdentifierType"), "Other");
            }
            None => {}
        }
        self.remove(party);
    }
}
