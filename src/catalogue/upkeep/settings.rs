//! The settings that the data directory remembers.

use anyhow::Result;

use crate::catalogue::access::OPERATOR;
use crate::catalogue::change::Occasion;
use crate::catalogue::{BASE_URL, Catalogue, PUBLISH_CREATORS, base_url};
use crate::ledger::{Lock, State, Tx};
use crate::record::BaseUrl;

/// Present once someone has set the base URL, which then no longer follows the server's address.
const BASE_URL_CHOSEN: &str = "base-url-chosen";

impl Catalogue {
    /// Returns whether it had not been set to that before.
    pub fn set_base_url(&self, base: &BaseUrl) -> Result<bool> {
        let is_set = |tx: &Tx<'_>| {
            anyhow::Ok(tx.setting(BASE_URL_CHOSEN)?.is_some() && base_url(tx)? == *base)
        };
        if self.ledger.read(is_set)? {
            return Ok(false);
        }
        self.ledger.write(|tx| {
            tx.set_setting(BASE_URL, base.as_str())?;
            tx.set_setting(BASE_URL_CHOSEN, "true")?;
            Ok(true)
        })
    }

    /// Notes that a server runs until the result is dropped, and makes its address the base URL unless someone has set that.
    pub fn start_serving(&self, address: &BaseUrl) -> Result<Lock> {
        let _turn = self.ledger.lock("starting")?;
        // Servers on one ledger would otherwise take it from each other, and each time rebuild all projections.
        let has_company = self.ledger.is_shared() && self.is_served()?;
        self.ledger.write(|tx| match tx.setting(BASE_URL_CHOSEN)? {
            None if !has_company => tx.set_setting(BASE_URL, address.as_str()),
            _ => Ok(()),
        })?;
        self.announce_server()
    }

    /// Sets whether private creators are published, where a record's owner has not chosen. Returns whether that is a change.
    ///
    /// Each record that this changes gets a version, by which harvesters and DataCite hear of it.
    pub fn set_publish_creators(&self, publish: bool) -> Result<bool> {
        if self.read(|snapshot| snapshot.publishes_creators())? == publish {
            return Ok(false);
        }
        self.write(OPERATOR, |change| {
            let (snapshot, tx) = (change.snapshot, change.snapshot.tx);
            if snapshot.publishes_creators()? == publish {
                return Ok(false);
            }
            tx.set_setting(PUBLISH_CREATORS, &publish.to_string())?;
            for id in tx.records_with_private_values()? {
                let follows = tx
                    .record(&id)?
                    .is_some_and(|row| row.state == State::Public && row.credits.is_none());
                let Some(current) = tx.current_description(&id)?.filter(|_| follows) else {
                    continue;
                };
                if !snapshot.credit_guards(&tx.content_head(current.content)?.0).is_empty() {
                    change.update_record(&id, Occasion::CreditsSet(publish))?;
                }
            }
            Ok(true)
        })
    }
}
