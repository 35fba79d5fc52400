//! What holds of the readers of values for any text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{date, email, geometry, identifier, iri, language, licence, number};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 150, ..ProptestConfig::default() })]

    #[test]
    fn a_refusal_gives_a_reason_on_one_line(text in r"(\PC|[0-9TZ:/.,+ (){}<>°-]|POLYGON|POINT|doi:|10\.5072/|May|\n){0,24}") {
        let refusals = [
            date::parse(&text, false).err(),
            date::interval(&text, true).err(),
            geometry::parse(&text).err(),
            number::decimal(&text).err(),
            number::degrees(&text).err(),
            email::parse(&text).err(),
            iri::parse(&text).err(),
            language::parse(&text).err(),
        ];
        for refusal in refusals.into_iter().flatten() {
            prop_assert!(!refusal.0.is_empty() && !refusal.0.contains('\n'), "{refusal:?}");
        }
        let normal = identifier::normalise(&text);
        prop_assert_eq!(identifier::match_key(&normal), identifier::match_key(&text));
        prop_assert!(licence::find_in(&text).is_some() || licence::recognise(&text).is_none());
    }

    #[test]
    fn a_day_is_the_same_in_every_spelling(days in 0..80_000_i32) {
        let day = jiff::civil::date(1850, 1, 1) + jiff::Span::new().days(days);
        for spelling in ["%Y-%m-%d", "%Y/%m/%d", "%-d %B %Y", "%b %-d, %Y", "%d.%m.%Y", "%d/%m/%Y"] {
            prop_assert_eq!(date::parse(&day.strftime(spelling).to_string(), true).unwrap().iso, day.to_string());
        }
    }

    #[test]
    fn a_doi_is_the_same_in_every_spelling(doi in r"10\.[1-9][0-9]{3}/[A-Za-z0-9]([A-Za-z0-9._-]{0,20}[A-Za-z0-9])?") {
        for start in ["", " doi:", "DOI: ", "http://dx.doi.org/", "https://doi.org/doi:"] {
            prop_assert_eq!(identifier::normalise(&format!("{start}{doi}")), format!("https://doi.org/{}", doi.to_lowercase()));
        }
    }

    #[test]
    fn a_box_comes_back_from_wkt_and_geojson(west in -179..179, east in -179..179, south in -89..0, north in 1..89) {
        let bbox = [west, south, east, north].map(f64::from);
        let wkt = geometry::box_wkt(bbox);
        for text in [geometry::to_geojson(&wkt).unwrap().to_string(), wkt] {
            prop_assert_eq!(geometry::parse(&text).unwrap().value.bbox, bbox, "{}", text);
        }
    }
}
