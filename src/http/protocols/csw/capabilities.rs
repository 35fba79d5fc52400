//! What the service says of itself, and of its types of record.

use super::exception::Answer;
use super::filter::SPATIAL;
use super::request::{
    Arguments, ELEMENT_SETS, FORMATS, LANGUAGES, OPERATIONS, RESULT_TYPES, SCHEMAS, TYPE_NAMES,
};
use super::{LARGEST_PAGE, VERSION};
use crate::http::Call;
use crate::projection::search::Queryable;
use crate::write::crosswalk::{csw, iso};
use crate::write::xml::{Element, element, leaf, leaves, nested};

const SECTIONS: [&str; 3] = ["ServiceIdentification", "ServiceProvider", "OperationsMetadata"];
const SCHEMA_LANGUAGES: [&str; 3] =
    ["http://www.w3.org/XML/Schema", "http://www.w3.org/2001/XMLSchema", "XMLSCHEMA"];
const COMPARISONS: [&str; 9] = [
    "EqualTo",
    "NotEqualTo",
    "LessThan",
    "GreaterThan",
    "LessThanEqualTo",
    "GreaterThanEqualTo",
    "Like",
    "Between",
    "NullCheck",
];
/// Each parameter with its values, and the operations that have it.
const PARAMETERS: [(&str, &[&str], &[&str]); 9] = [
    ("sections", &SECTIONS, &["GetCapabilities"]),
    ("typeName", &TYPE_NAMES, &["DescribeRecord"]),
    ("schemaLanguage", &SCHEMA_LANGUAGES, &["DescribeRecord"]),
    ("typeNames", &TYPE_NAMES, &["GetRecords"]),
    ("resultType", &RESULT_TYPES, &["GetRecords"]),
    ("CONSTRAINTLANGUAGE", &LANGUAGES, &["GetRecords"]),
    ("outputSchema", &SCHEMAS, &["GetRecords", "GetRecordById"]),
    ("ElementSetName", &ELEMENT_SETS, &["GetRecords", "GetRecordById"]),
    ("outputFormat", &FORMATS, &["DescribeRecord", "GetRecords", "GetRecordById"]),
];

/// What makes it a discovery service of INSPIRE.
pub(crate) struct Inspire {
    /// The address of the ISO record that describes this service.
    pub metadata_url: String,
    /// In ISO 639-2/B.
    pub language: String,
}

/// The values of a parameter such as `GetRecords.outputSchema`.
pub(super) fn values_of(parameter: &str) -> Option<Vec<String>> {
    let (operation, name) = parameter.split_once('.')?;
    let (_, values, _) = PARAMETERS.iter().find(|(own, _, operations)| {
        own.eq_ignore_ascii_case(name) && operations.contains(&operation)
    })?;
    Some(values.iter().map(|&value| value.into()).collect())
}

fn listing<T: AsRef<str>>(kind: &str, name: &str, values: impl IntoIterator<Item = T>) -> Element {
    element(kind).set("name", name).with(leaves("ows:Value", values))
}

fn operation(name: &str, address: &str) -> Element {
    let methods = ["ows:Get", "ows:Post"].map(|method| element(method).set("xlink:href", address));
    let own = PARAMETERS.iter().filter(|(.., operations)| operations.contains(&name));
    let core = Queryable::ALL.iter().filter_map(|own| own.core).chain(["ows:BoundingBox"]);
    let iso = Queryable::ALL
        .iter()
        .map(|own| own.name)
        .chain(["BoundingBox"])
        .map(|name| format!("apiso:{name}"));
    let queryables = [
        listing("ows:Constraint", "SupportedDublinCoreQueryables", core),
        listing("ows:Constraint", "SupportedISOQueryables", iso),
    ];
    element("ows:Operation")
        .set("name", name)
        .with(nested("ows:DCP/ows:HTTP", methods))
        .with(own.map(|(name, values, _)| listing("ows:Parameter", name, *values)))
        .with(queryables.into_iter().filter(|_| name == "GetRecords"))
}

fn extension(Inspire { metadata_url, language }: &Inspire) -> Element {
    let language = || leaf("common:Language", language);
    let url = [
        leaf("common:URL", metadata_url),
        leaf("common:MediaType", "application/vnd.iso.19139+xml"),
    ];
    element("inspire_ds:ExtendedCapabilities")
        .set("xmlns:inspire_ds", "http://inspire.ec.europa.eu/schemas/inspire_ds/1.0")
        .set("xmlns:common", "http://inspire.ec.europa.eu/schemas/common/1.0")
        .with(element("common:MetadataUrl").with(url))
        .with(nested("common:SupportedLanguages/common:DefaultLanguage", language()))
        .with(nested("common:ResponseLanguage", language()))
}

pub(super) fn describe(call: &Call, arguments: &Arguments) -> Answer<Element> {
    let (site, address) =
        call.snapshot(|snapshot| Ok((snapshot.site.clone(), format!("{}/csw", snapshot.base))))?;
    let identification = element("ows:ServiceIdentification").with([
        leaf("ows:Title", &site.name),
        leaf(
            "ows:Abstract",
            "The public datasets, services, software and sites of this catalogue.",
        ),
        leaf("ows:ServiceType", "CSW"),
        leaf("ows:ServiceTypeVersion", VERSION),
        leaf("ows:Fees", "none"),
        leaf("ows:AccessConstraints", "none"),
    ]);
    let contact = nested(
        "ows:ServiceContact/ows:ContactInfo/ows:Address",
        leaf("ows:ElectronicMailAddress", &site.admin_email),
    );
    let provider =
        element("ows:ServiceProvider").with([leaf("ows:ProviderName", &site.name), contact]);
    let operations = element("ows:OperationsMetadata")
        .with(OPERATIONS.map(|name| operation(name, &address)))
        .with(
            [("service", "CSW"), ("version", VERSION)]
                .map(|(name, value)| listing("ows:Parameter", name, [value])),
        )
        .with(listing("ows:Constraint", "IsoProfiles", [iso::NAMESPACE]))
        .with(listing("ows:Constraint", "PostEncoding", ["XML"]))
        .with(listing("ows:Constraint", "MaxRecordDefault", [LARGEST_PAGE.to_string()]))
        .with(call.service.inspire.as_ref().map(extension));
    let wanted = arguments.list("sections");
    let is_wanted = |name: &str| {
        wanted.is_empty()
            || wanted.iter().any(|own| ["All", name].iter().any(|it| it.eq_ignore_ascii_case(own)))
    };
    let sections = SECTIONS
        .into_iter()
        .zip([identification, provider, operations])
        .filter(|(name, _)| is_wanted(name));
    let filters = element("ogc:Filter_Capabilities").with([
        element("ogc:Spatial_Capabilities")
            .with(nested("ogc:GeometryOperands", leaf("ogc:GeometryOperand", "gml:Envelope")))
            .with(nested(
                "ogc:SpatialOperators",
                SPATIAL.map(|name| element("ogc:SpatialOperator").set("name", name)),
            )),
        element("ogc:Scalar_Capabilities")
            .with(element("ogc:LogicalOperators"))
            .with(nested("ogc:ComparisonOperators", leaves("ogc:ComparisonOperator", COMPARISONS))),
        nested("ogc:Id_Capabilities", element("ogc:FID")),
    ]);
    Ok(element("csw:Capabilities")
        .set("version", VERSION)
        .set("xmlns:ogc", "http://www.opengis.net/ogc")
        .set("xmlns:gml", "http://www.opengis.net/gml")
        .set("xmlns:gmd", iso::NAMESPACE)
        .set("xmlns:xlink", "http://www.w3.org/1999/xlink")
        .with(sections.map(|(_, section)| section))
        .with(filters))
}

pub(super) fn record_types(arguments: &Arguments) -> Answer<Element> {
    arguments.one_of("schemaLanguage", &SCHEMA_LANGUAGES)?;
    let wanted = arguments.types("typeName")?;
    let all =
        TYPE_NAMES.into_iter().zip([(csw::NAMESPACE, csw::SCHEMA), (iso::NAMESPACE, iso::SCHEMA)]);
    let component = |(_, (namespace, address)): (_, (&str, &str))| {
        let schema = element("xs:schema")
            .set("xmlns:xs", SCHEMA_LANGUAGES[1])
            .set("targetNamespace", namespace);
        element("csw:SchemaComponent")
            .set("schemaLanguage", SCHEMA_LANGUAGES[0])
            .set("targetNamespace", namespace)
            .with(schema.with(element("xs:include").set("schemaLocation", address)))
    };
    Ok(element("csw:DescribeRecordResponse")
        .with(all.filter(|(name, _)| wanted.is_empty() || wanted.contains(name)).map(component)))
}
