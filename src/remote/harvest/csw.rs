//! CSW 2.0.2, whose records are counted from 1.
//!
//! A record's only date is its author's, which an edit need not change. So every run fetches all.

use anyhow::{Context, Result, bail, ensure};

use super::offset::Offset;
use super::outline::{Element, Outline};
use super::{Item, Page, Pager, Pass, Server, public_form};
use crate::value::hash::{base32, hash};

const ISO: &str = "http://www.isotc211.org/2005/gmd";
const DUBLIN_CORE: &str = "http://www.opengis.net/cat/csw/2.0.2";
const PAGE: &str = "100";
const PASTED: [&str; 6] =
    ["acceptVersions", "sections", "id", "startPosition", "maxRecords", "outputSchema"];

pub(super) struct Service<'a> {
    server: &'a Server<'a>,
    schema: &'static str,
}

fn address(server: &Server<'_>, request: &str, parameters: &[(&str, &str)]) -> reqwest::Url {
    server.with(
        &PASTED,
        &[&[("service", "CSW"), ("version", "2.0.2"), ("request", request)], parameters].concat(),
    )
}

fn ask(
    server: &Server<'_>,
    request: &str,
    parameters: &[(&str, &str)],
    answer: &str,
) -> Result<Outline> {
    let outline = Outline::read(
        &server.get(&address(server, request, parameters), "application/xml, text/xml")?,
    )?;
    if outline.root.name.ends_with("ExceptionReport") {
        bail!(
            "the service answered with an exception: {}",
            outline.root.text().unwrap_or("it gives no reason")
        );
    }
    ensure!(
        outline.root.name == answer,
        "the answer is <{}>, and not <{answer}>",
        outline.root.name
    );
    Ok(outline)
}

impl<'a> Service<'a> {
    pub fn open(server: &'a Server<'a>) -> Result<Self> {
        let capabilities = ask(server, "GetCapabilities", &[], "Capabilities")?.root;
        let operations =
            capabilities.all("OperationsMetadata").flat_map(|all| all.all("Operation"));
        let parameters = operations
            .filter(|operation| operation.attribute("name") == Some("GetRecords"))
            .flat_map(|own| own.all("Parameter"));
        let schemas = parameters.filter(|parameter| {
            parameter
                .attribute("name")
                .is_some_and(|name| name.eq_ignore_ascii_case("outputSchema"))
        });
        let schemas: Vec<_> = schemas
            .flat_map(|parameter| parameter.all("Value"))
            .filter_map(Element::text)
            .collect();
        Ok(Self {
            server,
            schema: if schemas.is_empty() || schemas.contains(&ISO) { ISO } else { DUBLIN_CORE },
        })
    }
}

impl Pager for Service<'_> {
    fn page(&self, _: Pass, _: Option<&str>, position: &str) -> Result<Page> {
        let offset = Offset::of(position, 1);
        let (start, whole) =
            (offset.start, [("elementSetName", "full"), ("outputSchema", self.schema)]);
        let range = [
            ("typeNames", "csw:Record"),
            ("resultType", "results"),
            ("maxRecords", PAGE),
            ("startPosition", &start.to_string()),
        ];
        let outline =
            ask(self.server, "GetRecords", &[&whole[..], &range].concat(), "GetRecordsResponse")?;
        let results =
            outline.root.at("SearchResults").context("the answer has no SearchResults")?;
        let item = |record: &Element| {
            let bytes = outline.cut(record);
            let name =
                record.identifier().map_or_else(|| base32(hash([&bytes]), 16), str::to_owned);
            let url =
                address(self.server, "GetRecordById", &[&whole[..], &[("id", &name)]].concat());
            Item { url: public_form(url.as_str()), name, bytes }
        };
        let mut items: Vec<_> = results.children.iter().map(item).collect();
        let number = |name| results.attribute(name)?.parse::<u64>().ok();
        let (total, next) = (
            number("numberOfRecordsMatched"),
            number("nextRecord").unwrap_or(start + items.len() as u64),
        );
        let (repeats, has_gap) = offset.compare(items.first().map(|item| &item.name[..]));
        let has_more = next > 0 && items.len() > repeats && total.is_none_or(|total| next <= total);
        let next = items
            .last()
            .filter(|_| has_more)
            .map(|last| offset.after(items.len(), &last.name, next));
        items.drain(..repeats);
        Ok(Page { items, next, total, has_gap, ..Page::default() })
    }
}
