//! The `LW_*` blocks that LifeWatch adds to ISO 19139 for services, workflows and VREs.

use super::{Exported, strings};
use crate::rdf::vocab::iri;
use crate::record::Facts;
use crate::write::xml::{Element, element, leaf, nested, within};

/// Elements, each named without its suffix, with the property that gives its values.
type Members<'a> = &'a [(&'a str, &'static str)];

struct Block<'s, 'a> {
    record: &'s Exported<'a>,
    /// What LifeWatch's names end in.
    suffix: &'static str,
}

pub(super) fn block(record: &Exported<'_>) -> Option<Element> {
    let (suffix, class) = match record.view.profile.as_str() {
        "lifewatch-service" => ("service", "Service"),
        "lifewatch-workflow" => ("workflow", "Workflow"),
        "lifewatch-vre" => ("vre", "VRE"),
        _ => return None,
    };
    let block = Block { record, suffix };
    let sections = if suffix == "service" { block.service() } else { block.composite(class) };
    Some(nested(&format!("gmd:{suffix}/gmd:LW_{class}"), sections))
}

impl<'a> Block<'_, 'a> {
    fn values(&self, node: Facts<'a>, members: Members<'_>) -> Vec<Element> {
        let values = |&(name, property): &(&str, &'static str)| {
            strings(&format!("gmd:{name}_{}", self.suffix), self.record.words(node, property))
        };
        members.iter().flat_map(values).collect()
    }

    fn section(&self, name: &str, class: &str, children: Vec<Element>) -> Option<Element> {
        within(&format!("gmd:{name}_{}/gmd:LW_{class}", self.suffix), children)
    }

    fn own(&self, name: &str, class: &str, members: Members<'_>) -> Option<Element> {
        self.section(name, class, self.values(self.record.facts, members))
    }

    fn service(&self) -> Vec<Element> {
        let (record, facts) = (self.record, self.record.facts);
        let operations =
            facts.values(iri!(hydra:supportedOperation)).into_iter().filter_map(|node| {
                let mut members = self.values(
                    node,
                    &[
                        ("operationName", iri!(hydra:title)),
                        ("webSite", iri!(foaf:page)),
                        ("descriptionOperation", iri!(hydra:description)),
                        ("function", iri!(fw:function)),
                    ],
                );
                for (property, direction) in
                    [(iri!(fw:hasInput), "in"), (iri!(fw:hasOutput), "out")]
                {
                    members.extend(
                        record
                            .words(node, property)
                            .iter()
                            .map(|target| parameter(target, direction)),
                    );
                }
                self.section("containOperations", "ContainOperations", members)
            });
        let mut classification = self.values(
            facts,
            &[
                ("relatedServices", iri!(fw:relatedService)),
                ("requiredServices", iri!(fw:requiredService)),
                ("topicCategory", iri!(dcat:theme)),
            ],
        );
        for (name, property) in [
            ("gmd:serviceLanguage_service", iri!(dct:language)),
            ("gmd:otherLanguage_service", iri!(schema:availableLanguage)),
        ] {
            classification.extend(strings(
                name,
                record.languages(property).iter().map(|language| language.code),
            ));
        }
        classification.extend(self.values(facts, &[("serviceTRL", iri!(fw:readinessLevel))]));
        let contractual = [
            ("serviceFunding", iri!(fw:fundingStatement)),
            ("serviceLevelAgreement", iri!(fw:serviceLevelAgreement)),
            ("servicePrice", iri!(fw:pricing)),
        ];
        let rest = [
            self.own("managementInfo", "ManagementInfoService", &[("version", iri!(dcat:version))]),
            self.section(
                "serviceClassificationInformation",
                "ServiceClassificationInformation",
                classification,
            ),
            self.own(
                "serviceContractualInformation",
                "ServiceContractualInformation",
                &contractual,
            ),
            self.support("Service"),
        ];
        let technical = self.own(
            "technicalInformation",
            "TechnicalInformation",
            &[("typeOfService", iri!(schema:serviceType))],
        );
        technical.into_iter().chain(operations).chain(rest.into_iter().flatten()).collect()
    }

    /// A workflow or a VRE, which is made of services.
    fn composite(&self, class: &str) -> Vec<Element> {
        let (prefix, property) =
            if class == "VRE" { ("", iri!(fw:offering)) } else { (class, iri!(schema:step)) };
        let members = [
            ("serviceName", iri!(schema:name)),
            ("serviceDescription", iri!(schema:description)),
            ("serviceReference", iri!(fw:usesService)),
        ];
        let services = self.record.facts.values(property).into_iter();
        let services = services.filter_map(|node| {
            self.section(
                "containServices",
                &format!("{prefix}ContainServices"),
                self.values(node, &members),
            )
        });
        let (cite, about) =
            (format!("howToCiteThis{class}"), format!("publicationsAboutThis{class}"));
        let contractual =
            [(cite.as_str(), iri!(dct:bibliographicCitation)), (&about, iri!(fw:publicationAbout))];
        let rest = [
            self.own(
                "managementInfo",
                &format!("{prefix}ManagementInfo"),
                &[("version", iri!(dcat:version))],
            ),
            self.own(
                &format!("{}ContractualInformation", self.suffix),
                &format!("{class}ContractualInformation"),
                &contractual,
            ),
            self.support(class),
        ];
        services.chain(rest.into_iter().flatten()).collect()
    }

    fn support(&self, class: &str) -> Option<Element> {
        let members = [
            ("Helpdesk", iri!(fw:helpdesk)),
            ("Order", iri!(fw:ordering)),
            ("Training", iri!(fw:training)),
            ("UserManual", iri!(fw:userManual)),
        ];
        let values = members.map(|(name, property)| {
            self.values(self.record.facts, &[(&format!("{}{name}", self.suffix), property)])
        });
        self.section(
            &format!("{}SupportInformation", self.suffix),
            &format!("{class}SupportInformation"),
            values.concat(),
        )
    }
}

fn parameter(target: &str, direction: &str) -> Element {
    let name = nested("srv:name/gco:aName", leaf("gmx:Anchor", target).set("xlink:href", target));
    nested(
        "srv:parameters/srv:SV_Parameter",
        [name, element("srv:direction").with(leaf("srv:SV_ParameterDirection", direction))],
    )
}
