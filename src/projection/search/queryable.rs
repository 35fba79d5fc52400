//! The properties whose whole values a filter can compare, as CSW and its ISO profile name them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Date,
    Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Queryable {
    /// Its name in the ISO profile.
    pub name: &'static str,
    /// Its name in Dublin Core, if it has one.
    pub core: Option<&'static str>,
    pub kind: Kind,
}

const fn core(name: &'static str, core: &'static str, kind: Kind) -> Queryable {
    Queryable { name, core: Some(core), kind }
}

const fn iso(name: &'static str, kind: Kind) -> Queryable {
    Queryable { name, core: None, kind }
}

impl Queryable {
    pub const IDENTIFIER: Self = core("Identifier", "dc:identifier", Kind::Text);
    /// It stands for all that are text.
    const ANY_TEXT: Self = core("AnyText", "csw:AnyText", Kind::Text);
    pub const ALL: [Self; 37] = [
        Self::IDENTIFIER,
        Self::ANY_TEXT,
        core("Title", "dc:title", Kind::Text),
        core("Abstract", "dct:abstract", Kind::Text),
        core("Subject", "dc:subject", Kind::Text),
        core("Type", "dc:type", Kind::Text),
        core("Format", "dc:format", Kind::Text),
        core("Modified", "dct:modified", Kind::Date),
        core("Date", "dc:date", Kind::Date),
        core("Creator", "dc:creator", Kind::Text),
        core("Publisher", "dc:publisher", Kind::Text),
        core("Rights", "dc:rights", Kind::Text),
        core("Relation", "dc:relation", Kind::Text),
        core("ResourceLanguage", "dc:language", Kind::Text),
        iso("AlternateTitle", Kind::Text),
        iso("ResourceIdentifier", Kind::Text),
        iso("ParentIdentifier", Kind::Text),
        iso("OrganisationName", Kind::Text),
        iso("Language", Kind::Text),
        iso("TopicCategory", Kind::Text),
        iso("Lineage", Kind::Text),
        iso("CRS", Kind::Text),
        iso("GeographicDescriptionCode", Kind::Text),
        iso("SpecificationTitle", Kind::Text),
        iso("ConditionApplyingToAccessAndUse", Kind::Text),
        iso("CreationDate", Kind::Date),
        iso("PublicationDate", Kind::Date),
        iso("RevisionDate", Kind::Date),
        iso("TempExtent_begin", Kind::Date),
        iso("TempExtent_end", Kind::Date),
        iso("Denominator", Kind::Number),
        iso("DistanceValue", Kind::Number),
        iso("HasSecurityConstraints", Kind::Text),
        iso("ServiceType", Kind::Text),
        iso("ServiceTypeVersion", Kind::Text),
        iso("CouplingType", Kind::Text),
        iso("OperatesOn", Kind::Text),
    ];

    /// In any case, and with any prefix or none.
    pub fn named(name: &str) -> Option<Self> {
        let local =
            |name: &str| name.rsplit([':', '/']).next().unwrap_or_default().to_ascii_lowercase();
        let (wanted, is_core) = (local(name), name.contains("dc:"));
        let by_core =
            Self::ALL.into_iter().find(|own| own.core.is_some_and(|core| local(core) == wanted));
        let by_name = Self::ALL.into_iter().find(|own| local(own.name) == wanted);
        if is_core { by_core.or(by_name) } else { by_name.or(by_core) }
    }

    pub(super) fn parts(self) -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .filter(move |own| *own == self || self == Self::ANY_TEXT && own.kind == Kind::Text)
    }
}
