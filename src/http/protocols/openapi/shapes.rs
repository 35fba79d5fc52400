//! The bodies that handlers put together from other types, member by member.
//!
//! `tests/it/web/reference.rs` holds real answers against these, and fails for a member that is missing on either side.

#![expect(dead_code, reason = "only their schemas are used")]

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde_json::{Map, Value};

use crate::catalogue::{
    Account, DoiStatus, GroupView, ListEntry, Marked, Mean, Membership, Missed, Privilege, State,
    Step, SubmissionView, TokenRow, VocabularyView,
};
use crate::profile::Obligation;
use crate::projection::search::{Count, Overview};
use crate::record::{Difference, FindingView, LinkView, RecordId, View};
use crate::write::Loss;

/// `Name: Base { always: Type; perhaps: Type }` is an object with the members of `Base`, and with its own.
/// Those after the semicolon may be absent.
macro_rules! shapes {
    ($(
        $(#[$about:meta])* $name:ident $(: $base:ty)? {
            $($(#[$meaning:meta])* $member:ident: $kind:ty),*
            $(; $($(#[$optional_meaning:meta])* $optional:ident: $optional_kind:ty),*)?
        }
    )*) => {$(
        #[derive(JsonSchema)]
        $(#[$about])*
        pub(super) struct $name {
            $(#[serde(flatten)] base: $base,)?
            $($(#[$meaning])* $member: $kind,)*
            $($(
                $(#[$optional_meaning])*
                #[serde(skip_serializing_if = "is_absent")]
                $optional: $optional_kind,
            )*)?
        }
    )*};
}

/// One page of a list.
#[derive(JsonSchema)]
#[schemars(rename = "PageOf{T}")]
pub(super) struct Paged<T> {
    total: usize,
    results: Vec<T>,
    /// The address of the next page.
    next: Option<String>,
}

/// With `dry_run`, the request that would go to DataCite.
#[derive(JsonSchema)]
#[serde(untagged)]
pub(super) enum DoiAnswer {
    Status(DoiOutcome),
    Request { method: String, url: String, body: Map<String, Value> },
}

shapes! {
    /// RFC 9457 problem details. Some errors have further members.
    #[schemars(extend("additionalProperties" = true))]
    Problem {
        r#type: String, title: String, status: u16,
        /// What went wrong, and what to do about it.
        detail: String;
        /// Where a file or a query cannot be read.
        line: Option<u32>,
        column: Option<u32>,
        /// Why `strict` refused a record.
        findings: Vec<FindingView>,
        /// Each fault in the values for an operation.
        errors: Vec<String>,
        /// The media types on offer.
        available: Vec<String>
    }

    /// A record with its state.
    ManagedRecord: View {
        version: u32, visibility: State, created: String, modified: String;
        group: String,
        /// Only for those who may edit the record, like `publish_creators`.
        owner: Option<String>,
        publish_creators: Option<bool>
    }
    /// A record by its fields. A view that was read may be sent back whole.
    NewRecord {
        /// From the ids of the profile's fields to their values.
        fields: Map<String, Value>;
        profile: String,
        /// Where the profile has several.
        class: String,
        group: String,
        /// public or hidden.
        visibility: String
    }
    /// An RFC 7396 merge patch, in which null removes a value.
    RecordPatch {
        ;
        /// From the ids of the profile's fields to their values.
        fields: Map<String, Value>,
        title: String, description: Option<String>, keywords: Option<Vec<String>>,
        /// public or hidden.
        visibility: String,
        publish_creators: bool
    }
    /// What became of one record of a file, or why the file has none.
    FileOutcome {
        id: Option<RecordId>, uri: Option<String>, profile: Option<String>, conforms: bool,
        findings: Vec<FindingView>;
        file: String,
        /// created, updated, unchanged or refused; failed for a file that cannot be read.
        status: String,
        kind: Option<String>, title: Option<String>
    }
    RecordReport {
        id: RecordId, uri: String, profile: String, profile_version: String, conforms: bool,
        findings: Vec<FindingView>
    }
    Comparison { from: Option<u32>, to: u32, changes: Vec<Difference> }
    Download {
        name: String, label: String, r#type: String, url: String, file: String,
        /// Why the record cannot be had in this format.
        left_out: Option<String>,
        losses: Vec<Loss>
    }
    IncomingLinks: Paged<LinkView> { offset: u32 }
    /// RFC 9264. Each member of a context but `anchor` is a relation, with its targets.
    Linkset { linkset: Vec<Map<String, Value>> }
    DoiOutcome: DoiStatus<'static> { ; warning: Option<String> }

    SearchResults: Overview<'static> { total: usize, results: Vec<SearchHit> }
    SearchHit: View { #[serde(flatten)] marked: Marked<'static> }
    FacetValues { total: usize, values: Vec<Count>, next: Option<String> }

    Dashboard { profiles: Vec<Conformance>, unresolved: UnresolvedLinks, query: String }
    /// How well the records of one profile meet it.
    Conformance {
        name: String, source: Option<String>, group: Option<String>, records: usize, conforming: usize,
        is_sample: bool, measured: usize, measures: Vec<Mean>, missed: Vec<Missed>,
        /// The parameters that select these records.
        query: String
    }
    UnresolvedLinks { count: usize, is_whole: bool, first: Vec<Step> }

    Thesaurus: VocabularyView {
        top: Vec<ConceptEntry>,
        /// The `offset` of the next page.
        next: Option<usize>
    }
    ConceptEntry { iri: String, label: String, narrower: usize; records: usize }
    Concept {
        iri: String, label: String, definition: Option<String>, vocabulary: String, thesaurus: String,
        labels: Vec<ConceptLabel>, deprecated: bool, replaced_by: Vec<ConceptEntry>,
        broader: Vec<ConceptEntry>, narrower: Vec<ConceptEntry>, related: Vec<ConceptEntry>,
        exact_matches: Vec<String>, total: usize, records: Vec<ListEntry>
    }
    ConceptLabel { text: String, language: String, language_name: Option<String>, preferred: bool }
    SuggestedConcept {
        iri: String, label: String, matched: String,
        /// What to store as a keyword, so that it stays tied to this concept.
        keyword: String,
        thesaurus: String, broader: Option<String>
    }

    /// A list of profiles leaves out their `fields`.
    Profile {
        name: String, version: String, title: String, description: String, format: String;
        uri: String, versions: Vec<ProfileVersion>, fields: Vec<ProfileField>
    }
    ProfileVersion { version: String, uri: String }
    ProfileField {
        id: String, label: String, obligation: Obligation, parent: Option<String>, section: Option<String>,
        code: Option<String>, description: String, r#type: String, min: usize, max: Option<usize>,
        max_length: Option<usize>, pattern: Option<String>, values: Vec<String>, open_list: bool,
        default: Option<String>,
        /// Bounds on its value, in words.
        limits: Vec<String>,
        /// public or private.
        access: String,
        property: Option<String>
    }

    GroupDetails: GroupView {
        latest: Vec<ListEntry>;
        /// Only for its own people.
        members: Vec<Membership>
    }
    OpenSubmission: SubmissionView { may_decide: bool, may_withdraw: bool }
    Transferred { records: Vec<RecordId> }
    Undone { batch: u32, records: usize }
    GatheredNames { id: RecordId, names: Vec<String> }
    OwnAccount: Account { tokens: Vec<TokenRow> }
    OwnToken: TokenRow {
        /// It is shown only this once.
        token: String
    }
    AccountToken {
        name: String, role: Privilege,
        /// It is shown only this once.
        token: String,
        expires: Option<String>
    }

    /// The SPARQL 1.1 Query Results JSON Format. `SELECT` gives `results`, and `ASK` gives `boolean`.
    QueryResults { head: QueryHead; results: QueryRows, boolean: bool }
    QueryHead { ; vars: Vec<String> }
    QueryRows { bindings: Vec<BTreeMap<String, RdfTerm>> }
    RdfTerm {
        /// uri, literal or bnode.
        r#type: String,
        value: String;
        datatype: String,
        #[serde(rename = "xml:lang")] language: String
    }

    OgcLink { rel: String, href: String; r#type: String, title: String }
    OgcLanding { title: String, description: String, links: Vec<OgcLink> }
    #[serde(rename_all = "camelCase")]
    OgcConformance { conforms_to: Vec<String> }
    OgcCollections { collections: Vec<OgcCollection>, links: Vec<OgcLink> }
    #[serde(rename_all = "camelCase")]
    OgcCollection {
        id: String, r#type: String, item_type: String, title: String, description: String, links: Vec<OgcLink>
    }
    #[serde(rename_all = "camelCase")]
    OgcFeatures {
        r#type: String, number_matched: usize, number_returned: usize, features: Vec<OgcFeature>,
        links: Vec<OgcLink>
    }
    /// A record of OGC API - Records, part 1, which defines its `properties`.
    OgcFeature {
        id: RecordId, r#type: String, geometry: Option<OgcPolygon>, time: Option<OgcTime>,
        properties: Map<String, Value>, links: Vec<OgcLink>
    }
    OgcPolygon { r#type: String, coordinates: Vec<Vec<[f64; 2]>> }
    OgcTime { interval: [String; 2] }
}
