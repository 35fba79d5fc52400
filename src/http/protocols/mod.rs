//! The standards by which other systems read the catalogue.

pub(super) mod csw;
pub(super) mod oai;
pub(super) mod ogc;
pub(super) mod openapi;
pub(super) mod sitemap;
