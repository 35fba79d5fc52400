//! `/id/{id}/links`: the links that lead to a record, of which its page shows only the first.

use serde_json::json;

use super::lookup::visible;
use crate::http::{Call, Reply, Result};
use crate::record::LinkView;

pub(crate) const PAGE: u32 = 100;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    let offset = call.number("offset")?.unwrap_or(0);
    let end = offset.saturating_add(PAGE);
    call.snapshot(|snapshot| {
        let row = visible(call, snapshot, call.placeholder(0))?;
        let incoming = snapshot.incoming(&row, end)?;
        let links = incoming.first.iter().skip(offset as usize);
        let links: Vec<_> = links.map(|link| LinkView::new(link, snapshot.base)).collect();
        let next = (incoming.total > end as usize).then(|| {
            let query = call.query_with(&[("offset", Some(&end.to_string()))]);
            format!("{}/id/{}/links?{query}", snapshot.base, row.id)
        });
        let page =
            json!({"total": incoming.total, "offset": offset, "results": links, "next": next});
        if !call.wants_page() {
            return call.data("links", &page);
        }
        let mut values = json!({"entry": call.titled_entry(snapshot, &row), "list": page});
        call.retitle(&mut values["list"]["results"]);
        Ok(call.page("links", snapshot, values)?.negotiated())
    })
}
