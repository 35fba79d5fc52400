//! The fields of the index, and how an entry fills them.

use std::borrow::Cow;
use std::sync::LazyLock;

use foldhash::HashSet;
use tantivy::TantivyDocument;
use tantivy::schema::{
    FAST, Field, IndexRecordOption, STORED, STRING, Schema, TextFieldIndexing, TextOptions,
};

use super::analysis::{LANGUAGES, native_stem, plain, stem, words};
use super::extent::day;
use super::{Entry, FINDING, SOURCE, Shown};
use crate::value::hash::hash;
use crate::value::identifier::match_key;

/// Raised whenever an index of an earlier release would give other answers, which rebuilds it.
pub(super) const VERSION: u32 = 6;
/// Parts the name of a facet from its value.
pub(super) const SEPARATOR: char = '\u{1f}';
/// The facets that `name:value` can ask for.
pub(super) const NAMED_FACETS: [&str; 7] =
    ["kind", "profile", "group", "year", "language", "format", "license"];
/// The bytes of a record's further texts that are indexed.
const DETAILS: usize = 64 << 10;
/// The bytes of a queryable's value that a filter sees.
const COMPARED: usize = 16 << 10;
/// The bytes of a facet's value that tell it from another.
const COUNTED: usize = 500;
/// The characters of a title that count for sorting.
const SORTED: usize = 64;

/// A part of a record that words can be sought in alone. It is also a place in [`Fields::texts`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Title,
    Keywords,
    Description,
    People,
    Taxa,
}

pub(super) struct Fields {
    pub schema: Schema,
    pub id: Field,
    pub card: Field,
    /// Compressed by itself, so that reading the card of a large record does not unpack it.
    pub view: Field,
    pub references: Field,
    pub verbatim: Field,
    pub depends: Field,
    pub identifier: Field,
    /// The fields of stems, each with its weight: one for each [`Part`], and one for the rest.
    pub texts: [(Field, f32); 6],
    pub concepts: Field,
    pub above: Field,
    pub languages: Field,
    /// Each [`facet_term`] of the record, which filters ask for.
    pub filters: Field,
    /// Stems in the record's own languages.
    pub native: Field,
    /// Whole words, from which typos are mended and prefixes completed.
    pub words: Field,
    columns: [Field; 10],
}

/// The names of the columns.
pub(super) mod column {
    pub const FACETS: &str = "facets";
    pub const QUERYABLES: &str = "queryables";
    pub const BOXES: &str = "boxes";
    pub const PERIODS: &str = "periods";
    pub const DATE: &str = "date";
    pub const MODIFIED: &str = "modified";
    pub const TITLE: &str = "sorted_title";
    /// Breaks every tie, so that pages neither skip nor repeat.
    pub const ORDER: &str = "order";
    /// The bit of that which puts people and concepts after works.
    pub const NO_WORK: u64 = 1 << 63;
    pub const SUBJECT: &str = "subject";
    pub const DIGEST: &str = "digest";
}

pub(super) static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let mut schema = Schema::builder();
    // Text is analysed before it is handed over.
    let analysed = |detail| {
        let indexing =
            TextFieldIndexing::default().set_tokenizer("whitespace").set_index_option(detail);
        TextOptions::default().set_indexing_options(indexing)
    };
    let weights = [
        ("title", 25.0),
        ("keywords", 5.0),
        ("description", 1.0),
        ("people", 1.0),
        ("taxa", 2.0),
        ("details", 0.2),
    ];
    let texts = weights.map(|(name, weight)| {
        (schema.add_text_field(name, analysed(IndexRecordOption::WithFreqsAndPositions)), weight)
    });
    Fields {
        texts,
        id: schema.add_text_field("id", STRING | STORED),
        card: schema.add_text_field("card", STORED),
        view: schema.add_bytes_field("view", STORED),
        references: schema.add_text_field("references", STORED),
        verbatim: schema.add_text_field("verbatim", STORED),
        depends: schema.add_text_field("depends", STRING),
        identifier: schema.add_text_field("identifier", STRING),
        concepts: schema.add_text_field("concepts", STRING | STORED),
        above: schema.add_text_field("above", STRING),
        languages: schema.add_text_field("languages", STRING),
        filters: schema.add_text_field("filters", STRING),
        native: schema.add_text_field("native", analysed(IndexRecordOption::WithFreqs)),
        words: schema.add_text_field("words", analysed(IndexRecordOption::Basic)),
        columns: [
            schema.add_text_field(column::FACETS, FAST),
            schema.add_text_field(column::QUERYABLES, FAST),
            schema.add_f64_field(column::BOXES, FAST),
            schema.add_i64_field(column::PERIODS, FAST),
            schema.add_i64_field(column::DATE, FAST),
            schema.add_i64_field(column::MODIFIED, FAST),
            schema.add_text_field(column::TITLE, FAST),
            schema.add_u64_field(column::ORDER, FAST),
            schema.add_u64_field(column::DIGEST, FAST),
            schema.add_text_field(column::SUBJECT, FAST),
        ],
        schema: schema.build(),
    }
});

fn spelled_facet(name: &str, value: &str) -> String {
    format!("{name}{SEPARATOR}{}", &value[..value.floor_char_boundary(COUNTED)])
}

/// A facet's name and one of its values, without case or accents.
pub(super) fn facet_term(name: &str, value: &str) -> String {
    plain(&spelled_facet(name, value)).into_owned()
}

fn joined<'a>(words: impl IntoIterator<Item = impl AsRef<str> + 'a>) -> String {
    words.into_iter().fold(String::new(), |text, word| text + word.as_ref() + " ")
}

impl Entry {
    pub(super) fn digest(&self) -> u64 {
        // Any file with the same content is as good, so `verbatim` does not count.
        let Shown { card, view, references, .. } = &self.shown;
        hash([&serde_json::to_string(self).unwrap_or_default(), card, view, references]) as u64
    }

    pub(super) fn to_document(&self) -> TantivyDocument {
        let (fields, mut document) = (&*FIELDS, TantivyDocument::new());
        document.add_text(fields.id, self.id.as_str());
        document.add_text(fields.card, &self.shown.card);
        document
            .add_bytes(fields.view, &lz4_flex::compress_prepend_size(self.shown.view.as_bytes()));
        document.add_text(fields.references, &self.shown.references);
        self.shown.verbatim.iter().for_each(|json| document.add_text(fields.verbatim, json));
        self.depends.iter().for_each(|id| document.add_text(fields.depends, id.as_str()));
        for identifier in self.identifiers.iter().map(String::as_str).chain([self.id.as_str()]) {
            document.add_text(fields.identifier, match_key(identifier));
        }
        for (field, values) in [
            (fields.concepts, &self.concepts),
            (fields.above, &self.above),
            (fields.languages, &self.languages),
        ] {
            values.iter().for_each(|value| document.add_text(field, value));
        }
        self.add_texts(&mut document);

        let [facets, queryables, boxes, periods, date, modified, title, order, digest, subject] =
            fields.columns;
        document.add_text(subject, &self.subject);
        for (name, value) in &self.facets {
            document.add_text(fields.filters, facet_term(name, value));
            if ![SOURCE, FINDING].contains(&name.as_str()) {
                document.add_text(facets, spelled_facet(name, value));
            }
        }
        for (name, value) in &self.queryables {
            document.add_text(
                queryables,
                format!("{name}{SEPARATOR}{}", &value[..value.floor_char_boundary(COMPARED)]),
            );
        }
        self.boxes.iter().flatten().for_each(|&edge| document.add_f64(boxes, edge));
        self.periods
            .iter()
            .flat_map(|days| [days.0, days.1])
            .for_each(|end| document.add_i64(periods, end));
        self.date.iter().filter_map(|iso| day(iso, 1)).for_each(|day| document.add_i64(date, day));
        document.add_i64(modified, self.modified.parse().map_or(0, jiff::Timestamp::as_second));
        if let Some(main) = self.titles.first() {
            let main = plain(main.trim_start_matches(|c: char| !c.is_alphanumeric()));
            document.add_text(title, main.chars().take(SORTED).collect::<String>());
        }
        let rank = if self.is_work { 0 } else { column::NO_WORK };
        document.add_u64(order, rank | hash([self.id.as_str()]) as u64 >> 1);
        document.add_u64(digest, self.digest());
        document
    }

    fn add_texts(&self, document: &mut TantivyDocument) {
        let mut room = DETAILS;
        let fitting = self.details.iter().take_while(|text| {
            room = room.saturating_sub(text.len().min(DETAILS / 4));
            room > 0
        });
        let details = &self.details[..fitting.count()];
        let texts =
            [&self.titles, &self.keywords, &self.descriptions, &self.people, &self.taxa, details];
        let mut whole = HashSet::<Cow<'_, str>>::default();
        for (place, (texts, (field, _))) in texts.into_iter().zip(FIELDS.texts).enumerate() {
            for text in texts {
                let mut stems = String::with_capacity(text.len());
                for (_, word) in words(text) {
                    stems.extend([&*stem(&word), " "]);
                    whole.extend((place <= Part::Taxa as usize).then_some(word));
                }
                document.add_text(field, stems);
            }
        }
        for language in
            LANGUAGES.into_iter().filter(|(tag, _)| self.languages.iter().any(|own| own == tag))
        {
            document.add_text(
                FIELDS.native,
                joined(whole.iter().map(|word| native_stem(word, language))),
            );
        }
        document.add_text(FIELDS.words, joined(whole));
    }
}
