//! CSW 2.0.2, whose records are counted from 1.
//!
//! A record's only date is its author's, which an edit need not change. So every run fetches all.
//! GeoNetwork cannot give every record as ISO: version 3 sends a comment in its place, and version 4 fails the whole page.

use anyhow::{Context, Result, bail, ensure};

use super::offset::Offset;
use super::outline::{Element, Outline};
use super::server::Unreachable;
use super::{Item, Page, Pager, Pass, Server, public_form};
use crate::value::hash::{base32, hash};

const ISO: &str = "http://www.isotc211.org/2005/gmd";
const DUBLIN_CORE: &str = "http://www.opengis.net/cat/csw/2.0.2";
/// GeoNetwork's name for whichever schema a record is stored in.
const OWN: &str = "own";
const PAGE: u64 = 100;
/// Without an order, a server may put one record on two pages and another on none. GeoNetwork 4 knows only the second.
const ORDERS: [&str; 2] = ["dc:identifier:A", "Identifier:A"];
const PASTED: [&str; 7] =
    ["acceptVersions", "sections", "id", "startPosition", "maxRecords", "outputSchema", "sortBy"];

pub(super) struct Service<'a> {
    server: &'a Server<'a>,
    /// The one to ask for, and then those to try for a record that does not come in it.
    schemas: Vec<String>,
    order: Option<&'static str>,
}

/// The records that a server has sent for some places of its list.
#[derive(Default)]
struct Stretch {
    items: Vec<Item>,
    /// The place after it.
    end: u64,
    total: Option<u64>,
    is_last: bool,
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

/// Keeps a refusal apart from a server that cannot be reached, which ends the run.
fn if_reached<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if error.is::<Unreachable>() => Err(error),
        outcome => Ok(outcome),
    }
}

impl<'a> Service<'a> {
    pub fn open(server: &'a Server<'a>) -> Result<Self> {
        let capabilities = ask(server, "GetCapabilities", &[], "Capabilities")?.root;
        let operations =
            capabilities.all("OperationsMetadata").flat_map(|all| all.all("Operation"));
        let parameters = operations
            .filter(|operation| operation.attribute("name") == Some("GetRecords"))
            .flat_map(|own| own.all("Parameter"));
        let offered = parameters.filter(|parameter| {
            parameter
                .attribute("name")
                .is_some_and(|name| name.eq_ignore_ascii_case("outputSchema"))
        });
        let offered: Vec<_> = offered
            .flat_map(|parameter| parameter.all("Value"))
            .filter_map(Element::text)
            .collect();
        let first = if offered.is_empty() || offered.contains(&ISO) { ISO } else { DUBLIN_CORE };
        let rich = offered
            .into_iter()
            .filter(|schema| schema.contains("eml") || schema.contains("19115/-3"));
        let schemas =
            [first, OWN].into_iter().chain(rich).chain([DUBLIN_CORE]).map(str::to_owned).collect();
        let mut service = Self { server, schemas, order: None };
        for order in ORDERS.map(Some).into_iter().chain([None]) {
            service.order = order;
            if if_reached(service.stretch(DUBLIN_CORE, "brief", 1, 1))?.is_ok() {
                break;
            }
        }
        Ok(service)
    }

    fn item(&self, outline: &Outline, record: &Element, schema: &str) -> Item {
        let bytes = outline.cut(record);
        let name = record.identifier().map_or_else(|| base32(hash([&bytes]), 16), str::to_owned);
        let whole = [("elementSetName", "full"), ("outputSchema", schema), ("id", &name)];
        Item {
            url: public_form(address(self.server, "GetRecordById", &whole).as_str()),
            name,
            bytes,
        }
    }

    /// A `count` of none asks only how many there are.
    fn stretch(&self, schema: &str, set: &str, start: u64, count: u64) -> Result<Stretch> {
        let (first, most) = (start.to_string(), count.max(1).to_string());
        let mut parameters = vec![
            ("elementSetName", set),
            ("outputSchema", schema),
            ("typeNames", "csw:Record"),
            ("resultType", if count == 0 { "hits" } else { "results" }),
            ("maxRecords", &most),
            ("startPosition", &first),
        ];
        parameters.extend(self.order.map(|order| ("sortBy", order)));
        let outline = ask(self.server, "GetRecords", &parameters, "GetRecordsResponse")?;
        let results =
            outline.root.at("SearchResults").context("the answer has no SearchResults")?;
        let items: Vec<_> =
            results.children.iter().map(|record| self.item(&outline, record, schema)).collect();
        let number = |name| results.attribute(name)?.parse::<u64>().ok();
        let (total, next) = (number("numberOfRecordsMatched"), number("nextRecord"));
        let counted =
            number("numberOfRecordsReturned").unwrap_or(0).min(count).max(items.len() as u64);
        let end = match (next, total) {
            (Some(next), _) if next > start => next,
            (Some(0), Some(total)) => total
                .saturating_add(1)
                .min(start.saturating_add(count))
                .max(start.saturating_add(counted)),
            _ => start.saturating_add(counted),
        };
        let is_last = next == Some(0) || end == start || total.is_some_and(|total| end > total);
        Ok(Stretch { items, end, total, is_last })
    }

    /// The records of the places from `start` up to `end`, asked for in halves wherever the server fails.
    fn narrowed(&self, schema: &str, set: &str, mut start: u64, end: u64) -> Result<Vec<Item>> {
        let (mut items, mut count) = (Vec::new(), end - start);
        while start < end {
            count = count.min(end - start);
            match if_reached(self.stretch(schema, set, start, count))? {
                Ok(stretch) => {
                    items.extend(stretch.items);
                    start = stretch.end.max(start + 1);
                    count *= 2;
                }
                Err(_) if count == 1 => start += 1,
                Err(_) => count = count.div_ceil(2),
            }
        }
        Ok(items)
    }

    fn iso_page(&self, start: u64) -> Result<Stretch> {
        let failure = match if_reached(self.stretch(&self.schemas[0], "full", start, PAGE))? {
            Ok(stretch) => return Ok(stretch),
            Err(failure) => failure,
        };
        // A server that cannot even count has another fault than one bad record.
        let Ok(Stretch { total: Some(total), .. }) = self.stretch(DUBLIN_CORE, "brief", 1, 0)
        else {
            return Err(failure);
        };
        let end = total.saturating_add(1).clamp(start, start.saturating_add(PAGE));
        let items = self.narrowed(&self.schemas[0], "full", start, end)?;
        Ok(Stretch { items, end, total: Some(total), is_last: end > total })
    }

    /// One record in the richest schema that the server has it in, or why there is none.
    fn by_name(&self, name: &str) -> Result<Result<Item, String>> {
        let mut reason = None;
        for schema in &self.schemas {
            let parameters = [("elementSetName", "full"), ("outputSchema", schema), ("id", name)];
            match if_reached(ask(
                self.server,
                "GetRecordById",
                &parameters,
                "GetRecordByIdResponse",
            ))? {
                Ok(ref outline) if let Some(record) = outline.root.children.first() => {
                    let url =
                        public_form(address(self.server, "GetRecordById", &parameters).as_str());
                    return Ok(Ok(Item { name: name.into(), url, bytes: outline.cut(record) }));
                }
                Ok(_) => {}
                Err(error) => reason = reason.or(Some(format!("{error:#}"))),
            }
        }
        Ok(Err(reason.unwrap_or("the service counts it, but sends it in no schema".into())))
    }

    /// Finds out which records the places of a page stand for, and fetches those that it lacks.
    fn fill(&self, page: &mut Page, start: u64, end: u64) -> Result<()> {
        for Item { name, .. } in self.narrowed(DUBLIN_CORE, "brief", start, end)? {
            if page.items.iter().all(|item| item.name != name) {
                match self.by_name(&name)? {
                    Ok(item) => page.items.push(item),
                    Err(reason) => page.missing.push((name, reason)),
                }
            }
        }
        let nameless = (end - start).saturating_sub((page.items.len() + page.missing.len()) as u64);
        let unnamed = |number| {
            let entry = format!(
                "record {number} of {nameless} without a name, among the places {start} to {}",
                end - 1
            );
            (entry, "the service counts it, but sends it in no schema".to_owned())
        };
        page.missing.extend((1..=nameless).map(unnamed));
        // Any record that seems to have gone may be one of those.
        page.has_gap |= nameless > 0;
        Ok(())
    }
}

impl Pager for Service<'_> {
    fn page(&self, _: Pass, _: Option<&str>, position: &str) -> Result<Page> {
        let offset = Offset::of(position, 1);
        let Stretch { items, end, total, is_last } = self.iso_page(offset.start)?;
        let (repeats, has_gap) = offset.compare(items.first().map(|item| &item.name[..]));
        let places = end - offset.start;
        let next = items
            .last()
            .map_or_else(|| end.to_string(), |last| offset.after(items.len(), &last.name, end));
        let next = (!is_last && places > repeats as u64).then_some(next);
        let mut page = Page { items, next, total, has_gap, ..Page::default() };
        if (page.items.len() as u64) < places && places <= PAGE {
            self.fill(&mut page, offset.start, end)?;
        }
        page.items.drain(..repeats);
        Ok(page)
    }
}
