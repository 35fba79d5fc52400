//! For crawlers: `robots.txt` and the sitemap.

use crate::catalogue::RecordFilter;
use crate::http::{ApiError, Call, Reply, Result};
use crate::write::xml::{element, leaf};

const NAMESPACE: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";
const PAGE: u32 = 10_000;

pub(crate) fn robots(call: &Call) -> Result<Reply> {
    let (_, base) = call.service.catalogue.setup()?;
    // These have no end of addresses, and nothing that the landing pages lack.
    let closed = ["/search", "/sparql", "/queries/", "/records/", "/login"]
        .map(|path| format!("Disallow: {}{path}\n", base.path()));
    Ok(Reply::content(
        "text/plain",
        format!("User-agent: *\n{}\nSitemap: {base}/sitemap.xml\n", closed.concat()),
    ))
}

/// The landing pages or, if they are more than one page of them, an index of those pages.
pub(crate) fn get(call: &Call) -> Result<Reply> {
    call.snapshot(|snapshot| {
        let (base, all) = (snapshot.base, RecordFilter::default());
        let pages = snapshot.count(all)?.div_ceil(PAGE).max(1);
        let root = match call.number("page")?.or((pages == 1).then_some(1)) {
            None => {
                let page = |number| {
                    element("sitemap")
                        .with(leaf("loc", format!("{base}/sitemap.xml?page={number}")))
                };
                element("sitemapindex").with((1..=pages).map(page))
            }
            Some(number) if (1..=pages).contains(&number) => {
                let rows = snapshot
                    .rows(RecordFilter { offset: (number - 1) * PAGE, limit: Some(PAGE), ..all })?
                    .into_iter();
                element("urlset").with(rows.map(|row| {
                    element("url")
                        .with(leaf("loc", base.publish(&row.id.uri())))
                        .with(leaf("lastmod", row.modified))
                }))
            }
            Some(_) => {
                return Err(ApiError::not_found(format!(
                    "The sitemap has the pages 1 to {pages}."
                )));
            }
        };
        Ok(Reply::content("application/xml", root.set("xmlns", NAMESPACE).into_document()))
    })
}
