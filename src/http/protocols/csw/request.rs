//! The arguments of a request, whether they come as parameters or as XML.

use super::exception::{Answer, exception, invalid, missing};
use super::{VERSION, cql, filter};
use crate::http::Call;
use crate::projection::search::{Filter, Queryable};
use crate::read::{Document, Node, Tree};
use crate::write::crosswalk::{csw, iso};
use crate::write::xml::{Element, element, leaf};

pub(super) const OPERATIONS: [&str; 5] =
    ["GetCapabilities", "DescribeRecord", "GetDomain", "GetRecords", "GetRecordById"];
/// The first of each is its default.
pub(super) const RESULT_TYPES: [&str; 3] = ["hits", "results", "validate"];
pub(super) const ELEMENT_SETS: [&str; 3] = ["summary", "brief", "full"];
pub(super) const SCHEMAS: [&str; 2] = [csw::NAMESPACE, iso::NAMESPACE];
pub(super) const FORMATS: [&str; 2] = ["application/xml", "text/xml"];
pub(super) const TYPE_NAMES: [&str; 2] = ["csw:Record", "gmd:MD_Metadata"];
pub(super) const LANGUAGES: [&str; 2] = ["FILTER", "CQL_TEXT"];

pub(super) struct Arguments {
    pairs: Vec<(String, String)>,
    xml: Option<Tree>,
}

pub(super) struct Output {
    pub schema: &'static str,
    pub set: &'static str,
    /// If there are any, only these are wanted.
    pub elements: Vec<String>,
}

fn read_xml(bytes: &[u8], parameter: &str) -> Answer<Tree> {
    let fault = match crate::read::read(bytes, "urn:fairweave:request").map(|read| read.document) {
        Ok(Document::Tree(tree)) if tree.roots().next().is_some_and(Node::is_element) => {
            return Ok(tree);
        }
        Ok(_) => "it is not XML".into(),
        Err(error) => error.in_file("the XML"),
    };
    let code = if parameter == "request" { "NoApplicableCode" } else { "InvalidParameterValue" };
    Err(exception(code, parameter, format!("The {parameter} cannot be read: {fault}.")))
}

/// What the attributes and elements of a request say, under the names of the parameters.
fn pairs_of(root: Node<'_>) -> Vec<(String, String)> {
    let mut pairs = vec![("request".to_owned(), root.name().to_owned())];
    for holder in [root].into_iter().chain(root.child("Query")) {
        pairs.extend(holder.attributes().map(|own| (own.name().into(), own.value().into())));
        for child in holder.children() {
            let texts = || child.children().map(|item| item.text().trim().to_owned());
            match child.name() {
                "AcceptVersions" | "Sections" => {
                    pairs.extend(texts().map(|text| (child.name().into(), text)))
                }
                "SortBy" => pairs.extend(child.children().map(|key| {
                    let part = |name| {
                        key.child(name).map(|own| own.text().trim().to_owned()).unwrap_or_default()
                    };
                    (
                        "sortBy".into(),
                        format!(
                            "{}:{}",
                            part("PropertyName"),
                            if part("SortOrder").starts_with('D') { 'D' } else { 'A' }
                        ),
                    )
                })),
                "Constraint" => pairs.extend(
                    child.child("CqlText").map(|text| ("constraint".into(), text.text().into())),
                ),
                "Query" => {}
                name => pairs.push((name.into(), child.text().into())),
            }
        }
    }
    pairs
}

impl Arguments {
    pub fn of(call: &Call) -> Answer<Self> {
        if call.body.is_empty()
            || call.form.fields.iter().any(|(name, _)| name.eq_ignore_ascii_case("request"))
        {
            return Ok(Self {
                pairs: [&call.parameters[..], &call.form.fields].concat(),
                xml: None,
            });
        }
        let tree = read_xml(&call.body, "request")?;
        let mut pairs = tree.roots().next().map(pairs_of).unwrap_or_default();
        // The schema gives these two defaults.
        pairs.extend(
            [("service", "CSW"), ("version", VERSION)]
                .map(|(name, value)| (name.into(), value.into())),
        );
        Ok(Self { pairs, xml: Some(tree) })
    }

    fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        let named = self.pairs.iter().filter(move |(key, _)| key.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    pub fn list(&self, name: &str) -> Vec<&str> {
        let is_separator = |c| c == ',' && self.xml.is_none();
        self.all(name)
            .flat_map(|value| value.split(is_separator))
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .collect()
    }

    pub fn one_of(&self, name: &str, known: &[&'static str]) -> Answer<&'static str> {
        let Some(value) = self.get(name) else { return Ok(known[0]) };
        let found = known.iter().copied().find(|own| own.eq_ignore_ascii_case(value));
        found.ok_or_else(|| invalid(name, value, &format!("is none of {}", known.join(", "))))
    }

    pub fn number(&self, name: &str, least: usize) -> Answer<Option<usize>> {
        let read = |text: &str| {
            let number = text.parse().ok().filter(|number| *number >= least);
            number
                .ok_or_else(|| invalid(name, text, &format!("is no whole number from {least} up")))
        };
        self.get(name).map(read).transpose()
    }

    pub fn operation(&self) -> Answer<&'static str> {
        if self.pairs.is_empty() {
            return Ok(OPERATIONS[0]);
        }
        self.get("service").ok_or_else(|| missing("service"))?;
        self.one_of("service", &["CSW"])?;
        let name = self.get("request").ok_or_else(|| missing("request"))?;
        let unknown = || {
            exception(
                "OperationNotSupported",
                name,
                format!("The operations are {}.", OPERATIONS.join(", ")),
            )
        };
        let operation = self.one_of("request", &OPERATIONS).map_err(|_| unknown())?;
        if operation != OPERATIONS[0] {
            self.get("version").ok_or_else(|| missing("version"))?;
            self.one_of("version", &[VERSION])?;
            self.one_of("outputFormat", &FORMATS)?;
        } else if self.get("AcceptVersions").is_some()
            && !self.list("AcceptVersions").contains(&VERSION)
        {
            return Err(exception(
                "VersionNegotiationFailed",
                "AcceptVersions",
                format!("The only version is {VERSION}."),
            ));
        }
        Ok(operation)
    }

    /// Those of [`TYPE_NAMES`] that a parameter names, with any prefixes.
    pub fn types(&self, parameter: &str) -> Answer<Vec<&'static str>> {
        let known = |name: &str| {
            let found = TYPE_NAMES
                .into_iter()
                .find(|own| own.rsplit(':').next() == name.rsplit(':').next());
            found.ok_or_else(|| {
                invalid(parameter, name, &format!("is neither {}", TYPE_NAMES.join(" nor ")))
            })
        };
        self.list(parameter).into_iter().flat_map(str::split_whitespace).map(known).collect()
    }

    pub fn check_type_names(&self) -> Answer<()> {
        if self.types("typeNames")?.is_empty() { Err(missing("typeNames")) } else { Ok(()) }
    }

    pub fn output(&self) -> Answer<Output> {
        let schema = match self.get("outputSchema") {
            // GeoNetwork's names, which its harvester sends.
            Some("csw:IsoRecord") => iso::NAMESPACE,
            Some("csw:Record") => csw::NAMESPACE,
            _ => self.one_of("outputSchema", &SCHEMAS)?,
        };
        let elements: Vec<_> = self
            .list("ElementName")
            .iter()
            .filter_map(|name| name.rsplit([':', '/']).next())
            .map(str::to_owned)
            .collect();
        let set = if elements.is_empty() {
            self.one_of("ElementSetName", &ELEMENT_SETS)?
        } else {
            "full"
        };
        Ok(Output { schema, set, elements })
    }

    /// The first key counts, and whether it descends.
    pub fn order(&self) -> Answer<(Queryable, bool)> {
        let Some(key) = self.list("sortBy").first().copied() else {
            return Ok((Queryable::IDENTIFIER, false));
        };
        let name = key.strip_suffix(":A").or(key.strip_suffix(":D")).unwrap_or(key);
        Ok((filter::property(name, "sortBy")?, key.ends_with(":D")))
    }

    pub fn filter(&self) -> Answer<Option<Filter>> {
        let posted = self.xml.as_ref().and_then(|tree| {
            tree.roots().next()?.child("Query")?.child("Constraint")?.child("Filter")
        });
        self.one_of("constraintLanguage", &LANGUAGES)?;
        match (posted, self.get("constraint")) {
            (Some(node), _) => filter::read(node).map(Some),
            (None, Some(text)) if text.starts_with('<') => {
                let tree = read_xml(text.as_bytes(), "constraint")?;
                filter::read(tree.roots().next().ok_or_else(|| missing("constraint"))?).map(Some)
            }
            (None, Some(text)) => cql::read(text).map(Some),
            (None, None) => Ok(None),
        }
    }

    /// The query, for an acknowledgement.
    pub fn echo(&self) -> Element {
        let set = leaf("csw:ElementSetName", self.get("ElementSetName").unwrap_or(ELEMENT_SETS[0]));
        element("csw:Query").set("typeNames", TYPE_NAMES[0]).with(set)
    }
}
