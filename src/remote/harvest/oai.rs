//! OAI-PMH 2.0. A position is the number of a format, a space, and a resumption token.

use anyhow::{Context, Result, bail, ensure};

use super::outline::{Element, Outline};
use super::{Expired, Item, Page, Pager, Pass, Server, Target, public_form};

const ARGUMENTS: [&str; 7] =
    ["verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"];
const EML: &str = "ecoinformatics.org/eml";
const ISO: &str = "isotc211.org/2005/gmd";
const RDF: &str = "22-rdf-syntax-ns";
/// A part of the namespace of each format that we read, the richest first.
const FORMATS: [&str; 8] = [
    "iso/19115/-3/mdb",
    ISO,
    EML,
    RDF,
    "w3.org/ns/dcat",
    "datacite.org",
    "cat/csw/2.0.2",
    "oai_dc",
];

pub(super) struct Repository<'a> {
    server: &'a Server<'a>,
    set: Option<String>,
    prefixes: Vec<String>,
    has_seconds: bool,
    tells_deletions: bool,
}

impl<'a> Repository<'a> {
    pub fn open(server: &'a Server<'a>, target: &Target) -> Result<Self> {
        let identity = ask(server, &[("verb", "Identify")])?;
        let says = |name| identity.root.at(name).and_then(Element::text).unwrap_or_default();
        let prefixes = match target.prefix.clone().or_else(|| server.parameter("metadataPrefix")) {
            Some(prefix) => vec![prefix],
            None => readable(&ask(server, &[("verb", "ListMetadataFormats")])?.root),
        };
        let set = target.set.clone().or_else(|| server.parameter("set"));
        Ok(Self {
            server,
            prefixes: with_records_of_their_own(server, prefixes, set.as_deref())?,
            set,
            has_seconds: says("Identify/granularity").contains('T'),
            tells_deletions: says("Identify/deletedRecord") == "persistent",
        })
    }

    fn item(
        &self,
        outline: &Outline,
        name: String,
        metadata: Option<&Element>,
        prefix: &str,
    ) -> Item {
        let bytes = metadata.map(|metadata| outline.cut(metadata)).unwrap_or_default();
        let url = self.server.with(
            &ARGUMENTS,
            &[("verb", "GetRecord"), ("metadataPrefix", prefix), ("identifier", &name)],
        );
        Item { bytes, name, url: public_form(url.as_str()) }
    }
}

/// Fails on any error but an empty list.
fn ask(server: &Server<'_>, arguments: &[(&str, &str)]) -> Result<Outline> {
    let outline = Outline::read(
        &server.get(&server.with(&ARGUMENTS, arguments), "text/xml, application/xml")?,
    )?;
    ensure!(
        outline.root.name == "OAI-PMH",
        "the answer is <{}>, and not <OAI-PMH>",
        outline.root.name
    );
    for error in outline.root.all("error") {
        match error.attribute("code").unwrap_or_default() {
            "noRecordsMatch" => {}
            "badResumptionToken" => bail!(Expired),
            code => bail!("the repository answered {code}: {}", error.text().unwrap_or_default()),
        }
    }
    Ok(outline)
}

/// The prefixes whose formats we read, the richest first.
fn readable(answer: &Element) -> Vec<String> {
    let formats = || answer.all("ListMetadataFormats").flat_map(|list| list.all("metadataFormat"));
    let offered = |sign: &str| -> Vec<String> {
        let fits = |format: &&Element| {
            format
                .at("metadataNamespace")
                .and_then(Element::text)
                .is_some_and(|own| own.contains(sign))
        };
        formats()
            .filter(fits)
            .filter_map(|format| Some(format.at("metadataPrefix")?.text()?.into()))
            .collect()
    };
    // Another fairweave writes all these by crosswalks from its graph.
    let has_graph = [EML, ISO, RDF, "datacite.org", "ddi:codebook"]
        .into_iter()
        .all(|sign| !offered(sign).is_empty());
    let signs = if has_graph { &[RDF][..] } else { &FORMATS };
    let prefixes = crate::record::distinct(signs.iter().flat_map(|sign| offered(sign)));
    if prefixes.is_empty() { vec!["oai_dc".into()] } else { prefixes }
}

/// GeoNetwork and Metacat give a record only in the formats that it has. Most repositories give all in each, and a format
/// whose list begins like a richer one's, and is as long, is not fetched as well.
fn with_records_of_their_own(
    server: &Server<'_>,
    prefixes: Vec<String>,
    set: Option<&str>,
) -> Result<Vec<String>> {
    if prefixes.len() == 1 {
        return Ok(prefixes);
    }
    let (mut kept, mut lists) = (Vec::new(), Vec::new());
    for prefix in prefixes {
        let mut arguments = vec![("verb", "ListIdentifiers"), ("metadataPrefix", &prefix)];
        arguments.extend(set.map(|set| ("set", set)));
        let outline = match ask(server, &arguments) {
            Err(error) if error.to_string().contains("cannotDisseminateFormat") => continue,
            outline => outline?,
        };
        let list = outline.root.at("ListIdentifiers");
        let headers = list.iter().flat_map(|list| list.all("header"));
        let names: Vec<_> = headers
            .filter_map(|header| Some(header.at("identifier")?.text()?.to_owned()))
            .collect();
        let start = (names, list.and_then(promised));
        if start.0.is_empty() || !lists.contains(&start) {
            lists.push(start);
            kept.push(prefix);
        }
    }
    ensure!(
        !kept.is_empty(),
        "the repository gives its records in none of the formats that it lists"
    );
    Ok(kept)
}

fn promised(list: &Element) -> Option<u64> {
    list.at("resumptionToken")?.attribute("completeListSize")?.parse().ok()
}

impl Pager for Repository<'_> {
    fn updating_passes(&self) -> &'static [Pass] {
        if self.tells_deletions { &[Pass::Changes] } else { &[Pass::Changes, Pass::Names] }
    }

    fn page(&self, pass: Pass, since: Option<&str>, position: &str) -> Result<Page> {
        let (format, token) = position
            .split_once(' ')
            .map_or((0, ""), |(format, token)| (format.parse().unwrap_or(0), token));
        let prefix = self.prefixes.get(format).context(Expired)?;
        let verb = if pass == Pass::Names { "ListIdentifiers" } else { "ListRecords" };
        let mut start = vec![("verb", verb), ("metadataPrefix", prefix)];
        start.extend(self.set.as_deref().map(|set| ("set", set)));
        let since = since
            .filter(|_| pass == Pass::Changes)
            .and_then(|time| if self.has_seconds { Some(time) } else { time.get(..10) });
        start.extend(since.map(|time| ("from", time)));
        let outline = match token {
            "" => ask(self.server, &start),
            _ => ask(self.server, &[("verb", verb), ("resumptionToken", token)]).or_else(|error| {
                // pycsw's token is only an offset, beside which it wants the arguments that the protocol forbids there.
                let wants_all = error.to_string().contains("badArgument");
                if wants_all {
                    ask(self.server, &[&start[..], &[("resumptionToken", token)]].concat())
                } else {
                    Err(error)
                }
            }),
        }?;

        let list = outline.root.at(verb);
        ensure!(
            list.is_some() || outline.root.at("error").is_some(),
            "the answer holds neither a list nor an error"
        );
        let time = outline
            .root
            .at("responseDate")
            .and_then(|date| date.text()?.parse::<jiff::Timestamp>().ok());
        let has_gap = list.is_none() && !token.is_empty();
        let mut page = Page {
            time: time.map(|time| format!("{time:.0}")),
            has_gap,
            format,
            promised: list.and_then(promised),
            ..Page::default()
        };
        let names: Vec<_> = list
            .iter()
            .flat_map(|list| list.all("record"))
            .filter_map(|entry| entry.at("header/identifier")?.text())
            .collect();
        // pycsw puts the identifier of a page's first record into all its headers.
        page.is_misnamed = names.len() > 1 && names.iter().all(|name| *name == names[0]);
        for entry in list.iter().flat_map(|list| &list.children) {
            let metadata = entry.at("metadata").and_then(|holder| holder.children.first());
            let own = metadata.filter(|_| page.is_misnamed).and_then(Element::identifier);
            let header = entry.at("header").unwrap_or(entry);
            let Some(name) = own.or_else(|| header.at("identifier")?.text()).map(str::to_owned)
            else {
                continue;
            };
            if header.attribute("status") == Some("deleted") {
                page.deleted.push(name);
            } else if pass == Pass::Names {
                page.listed.push(name);
            } else {
                // Dublin Core has no identifier of the record itself, so it keeps its header.
                let keeps_header =
                    !page.is_misnamed && metadata.is_some_and(|metadata| metadata.name == "dc");
                let document = if keeps_header { Some(entry) } else { metadata };
                page.items.push(self.item(&outline, name, document, prefix));
            }
        }
        // pycsw ends a list with the token 0.
        let token =
            list.and_then(|list| list.at("resumptionToken")?.text()).filter(|token| *token != "0");
        let next_format = (format + 1 < self.prefixes.len()).then(|| format!("{} ", format + 1));
        page.next = token.map(|token| format!("{format} {token}")).or(next_format);
        Ok(page)
    }
}
