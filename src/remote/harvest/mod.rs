//! Reading other catalogues page by page. Nothing here stores anything.

mod ckan;
mod csw;
mod dcat;
mod oai;
mod offset;
mod outline;
mod server;

use anyhow::{Result, bail};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub(crate) use server::{Server, public_form};

/// Where another catalogue is, and what to take of it. It is stored as JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Target {
    pub url: String,
    pub protocol: Protocol,
    /// An OAI-PMH set.
    pub set: Option<String>,
    /// An OAI-PMH format, in place of the richest.
    pub prefix: Option<String>,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Protocol {
    #[value(aliases = ["oai", "oaipmh"])]
    #[serde(alias = "oai")]
    OaiPmh,
    Csw,
    Ckan,
    Dcat,
}

/// One walk through a catalogue's pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Pass {
    Everything,
    /// What has changed since the last complete run.
    Changes,
    /// Only the names of all entries, which shows what has gone without a word.
    Names,
}

#[derive(Debug, Default)]
pub(crate) struct Page {
    pub items: Vec<Item>,
    /// The entries that exist, and were not fetched.
    pub listed: Vec<String>,
    pub deleted: Vec<String>,
    /// The entries that the server has and does not send, each with the reason.
    pub missing: Vec<(String, String)>,
    /// Where a server lists its records once for each format: the rank of this one. An entry counts in the first that has it.
    pub format: usize,
    /// How many entries the server says that this format has.
    pub promised: Option<u64>,
    /// Whether the server has given its entries wrong names, so that `listed` proves nothing.
    pub is_misnamed: bool,
    /// The position of the next page.
    pub next: Option<String>,
    /// How many entries the pass has, where pages are counted off and so can shift.
    pub total: Option<u64>,
    /// What a feed says of its length, which is the same on every page of a whole and unchanged list.
    pub stamp: Option<String>,
    /// Whether entries may be missing between this page and the one before.
    pub has_gap: bool,
    /// The time from which a later run could ask for changes, in the server's own spelling.
    pub time: Option<String>,
}

/// A document, which may hold several records.
#[derive(Debug)]
pub(crate) struct Item {
    /// The same in every run.
    pub name: String,
    pub url: String,
    pub bytes: Vec<u8>,
}

/// The server no longer knows a position, so the pass has to start again.
#[derive(Debug, thiserror::Error)]
#[error("the server has let its resumption token expire")]
pub(crate) struct Expired;

pub(crate) trait Pager {
    /// The passes that bring an earlier, complete run up to date.
    fn updating_passes(&self) -> &'static [Pass] {
        &[Pass::Everything]
    }

    /// The first page has an empty `position`.
    fn page(&self, pass: Pass, since: Option<&str>, position: &str) -> Result<Page>;

    /// Which of two pages' times counts for a run that began at `began`, by our clock.
    fn time_of_run(
        &self,
        earlier: Option<String>,
        later: Option<String>,
        _began: &str,
    ) -> Option<String> {
        earlier.or(later)
    }
}

impl Protocol {
    pub fn name(self) -> &'static str {
        match self {
            Self::OaiPmh => "OAI-PMH",
            Self::Csw => "CSW",
            Self::Ckan => "CKAN",
            Self::Dcat => "DCAT",
        }
    }

    /// Asks the server in each protocol, beginning with any that its address names.
    pub fn detect(server: &Server<'_>) -> Result<Self> {
        let mut all = [
            (Self::OaiPmh, "oai"),
            (Self::Csw, "csw"),
            (Self::Ckan, "/api/"),
            (Self::Dcat, "catalog."),
        ];
        all.sort_by_key(|(_, sign)| !server.url.as_str().to_lowercase().contains(sign));
        let mut faults = Vec::new();
        for (protocol, _) in all {
            let target = Target { url: server.url.to_string(), protocol, set: None, prefix: None };
            let probe = |pager: Box<dyn Pager + '_>| match protocol {
                Self::OaiPmh | Self::Csw => Ok(()),
                Self::Ckan | Self::Dcat => pager.page(Pass::Names, None, "").map(drop),
            };
            match target.open(server).and_then(probe) {
                Ok(()) => return Ok(protocol),
                Err(error) if error.is::<server::Unreachable>() => return Err(error),
                Err(error) => faults.push(format!("as {}, {error:#}", protocol.name())),
            }
        }
        bail!(
            "it speaks none of the protocols; check the address, or name one with --protocol:\n{}",
            faults.join("\n")
        )
    }
}

impl Target {
    /// Asks the server what it offers.
    pub fn open<'a>(&self, server: &'a Server<'a>) -> Result<Box<dyn Pager + 'a>> {
        Ok(match self.protocol {
            Protocol::OaiPmh => Box::new(oai::Repository::open(server, self)?),
            Protocol::Csw => Box::new(csw::Service::open(server)?),
            Protocol::Ckan => Box::new(ckan::Portal::new(server)),
            Protocol::Dcat => Box::new(dcat::Feed::new(server)),
        })
    }
}
