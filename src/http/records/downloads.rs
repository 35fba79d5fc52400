//! `/id/{id}/downloads`: each format of a record, with the values that it cannot take.

use serde_json::json;

use super::lookup::with_own_links;
use crate::http::{Call, Reply, Result};
use crate::write::Format;

pub(crate) fn get(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let resource = with_own_links(call, snapshot, call.placeholder(0))?;
        let (entry, mut formats) = (call.titled_entry(snapshot, &resource.row), Vec::new());
        for &format in Format::all() {
            let obstacle = resource.obstacle(format);
            let losses = if obstacle.is_none() { resource.losses(format)? } else { Vec::new() };
            formats.push(json!({
                "name": format.name(), "label": format.label(), "type": format.media_type(),
                "url": format!("{}/id/{}?format={}", snapshot.base, resource.row.id, format.name()),
                "file": format.file_name(resource.row.id.as_str()), "left_out": obstacle, "losses": losses,
            }));
        }
        if !call.wants_page() {
            return call.data("formats", &formats);
        }
        Ok(call.page("downloads", snapshot, json!({"entry": entry, "formats": formats}))?.negotiated())
    })
}
