//! The first release stated some facts twice, and an edit changed only one of the two. This drops the other.
//!
//! Where a field shows only one of them, that one was edited. Where fields show both, the edited one stands later.

use crate::profile::Profile;
use crate::rdf::vocab::iri;
use crate::rdf::{Layer, Statements, TermId};
use crate::record::Facts;
use crate::record::Vocabulary;
use crate::record::normalise::date_property;
use crate::value::{identifier, licence};

struct Edit<'a> {
    record: Facts<'a>,
    /// The first property of the path of each field of the record.
    fields: Vec<&'a str>,
    stale: Vec<usize>,
    /// A licence's name that must follow its address.
    renamed: Option<(usize, &'static str)>,
}

pub(super) fn without_stale_copies(
    mut statements: Statements,
    root: TermId,
    profile: &Profile,
    vocabulary: &Vocabulary,
) -> Statements {
    let classes: Vec<_> = statements.types(root).collect();
    let fields =
        profile.own_fields(&classes).into_iter().filter_map(|field| field.steps().first().copied());
    let record = Facts { statements: &statements, node: root, vocabulary };
    let mut edit = Edit { record, fields: fields.collect(), stale: Vec::new(), renamed: None };
    edit.licences();
    edit.constraints();
    edit.dates();
    edit.keywords();
    edit.names();
    edit.restated_parties();
    let Edit { stale, renamed, .. } = edit;
    if let Some((position, name)) = renamed {
        let name = statements.terms.text(name);
        statements.replace(position, name);
    }
    for position in stale {
        statements.set_layer(position, Layer::Asserted);
    }
    let (mut reached, mut pending) = (foldhash::HashSet::from_iter([root]), vec![root]);
    while let Some(node) = pending.pop() {
        let below = statements.about(node).filter(|s| s.is_normalised()).map(|s| s.object);
        pending.extend(below.filter(|&next| reached.insert(next)));
    }
    let mut kept = statements.filtered(|s| s.is_normalised() && reached.contains(&s.subject));
    (0..kept.len()).for_each(|position| kept.set_layer(position, Layer::Both));
    kept
}

impl<'a> Edit<'a> {
    fn own(&self, property: &str) -> Vec<usize> {
        self.record.statements.positions_with(self.record.node, property)
    }

    fn value(&self, position: usize) -> Facts<'a> {
        self.record.at(self.record.statements.all()[position].object)
    }

    fn below(&self, holder: &str, property: &str) -> Vec<usize> {
        let nodes = self.own(holder).into_iter().map(|at| self.value(at).node);
        nodes.flat_map(|node| self.record.statements.positions_with(node, property)).collect()
    }

    /// Drops those of `copies` whose values are not among those of `homes`.
    fn drop_unlike(&mut self, mut copies: Vec<usize>, homes: &[usize]) {
        let text = |at| identifier::normalise(self.value(at).lexical());
        let known: foldhash::HashSet<_> = homes.iter().map(|&at| text(at)).collect();
        copies.retain(|&at| !known.contains(&text(at)));
        self.stale.extend(copies);
    }

    /// The mappings gave the name and the address next to each other, and nearly always the name first.
    fn licences(&mut self) {
        let (&[name], &[address]) =
            (&self.own(iri!(fw:licenseName))[..], &self.own(iri!(dct:license))[..])
        else {
            return;
        };
        let [named, addressed] =
            [name, address].map(|at| licence::recognise(self.value(at).lexical()));
        if name > address && named != addressed {
            self.stale.push(address);
        } else if let Some(addressed) =
            addressed.filter(|_| address > name + 1 && named.is_some() && named != addressed)
        {
            self.renamed = Some((name, addressed.id));
        }
    }

    fn constraints(&mut self) {
        if self.fields.contains(&iri!(fw:constraint)) {
            // What LifeWatch's own block gave stands before the keywords.
            let keywords = self.own(iri!(fw:keywordGroup)).first().copied().unwrap_or(0);
            let texts = [iri!(fw:useLimitation), iri!(fw:otherConstraint)]
                .map(|p| self.below(iri!(fw:constraint), p))
                .concat();
            let mut rights = self.own(iri!(dct:rights));
            rights.retain(|&at| at > keywords);
            let before = self.stale.len();
            self.drop_unlike(rights, &texts);
            if self.stale.len() > before {
                self.stale
                    .extend(self.own(iri!(dct:license)).into_iter().filter(|&at| at > keywords));
            }
        } else if self.fields.contains(&iri!(dct:license)) {
            self.drop_unlike(
                self.below(iri!(fw:constraint), iri!(fw:useLimitation)),
                &self.own(iri!(dct:rights)),
            );
        }
    }

    fn dates(&mut self) {
        let events = self.own(iri!(fw:date));
        if self.fields.contains(&iri!(fw:date)) {
            let keywords = self.own(iri!(fw:keywordGroup)).first().copied().unwrap_or(usize::MAX);
            let title =
                self.own(iri!(dct:title)).first().copied().filter(|&at| at < keywords).unwrap_or(0);
            let mut copies =
                [iri!(dct:created), iri!(dct:issued), iri!(dct:modified), iri!(dct:date)]
                    .map(|p| self.own(p))
                    .concat();
            copies.retain(|&at| at > title);
            return self.stale.extend(copies);
        }
        for event in events {
            let (node, property) = (self.value(event), date_property(self.value(event)));
            let is_kept = node
                .texts(iri!(rdf:value))
                .all(|date| self.record.texts(property).any(|own| own == date));
            self.stale.extend((self.fields.contains(&property) && !is_kept).then_some(event));
        }
    }

    fn keywords(&mut self) {
        if self.fields.contains(&iri!(dcat:keyword)) {
            self.drop_unlike(
                self.below(iri!(fw:keywordGroup), iri!(dcat:keyword)),
                &self.own(iri!(dcat:keyword)),
            );
        }
    }

    fn names(&mut self) {
        let statements = self.record.statements;
        let parties = [
            iri!(dct:creator),
            iri!(dct:contributor),
            iri!(dct:publisher),
            iri!(dcat:contactPoint),
        ];
        for party in parties.map(|property| self.own(property)).concat() {
            let of = |property| statements.positions_with(self.value(party).node, property);
            let [wholes, cards, given, family] =
                [iri!(foaf:name), iri!(vcard:fn), iri!(foaf:givenName), iri!(foaf:familyName)]
                    .map(of);
            let Some(&whole) = wholes.first() else { continue };
            if self.fields.contains(&iri!(fw:date)) {
                self.drop_unlike(wholes, &cards);
                continue;
            }
            self.drop_unlike(cards, &wholes);
            let parts = [given, family].concat();
            let name = self.value(whole).lexical();
            let words: Vec<_> = name.split([' ', ',']).collect();
            let is_outdated = |&part: &usize| {
                part < whole
                    && self.value(part).lexical().split(' ').any(|word| !words.contains(&word))
            };
            if parts.iter().any(is_outdated) {
                self.stale.extend(parts);
            }
        }
    }

    /// What is derived today from a field: parties from their roles or from text, and periods from text.
    fn restated_parties(&mut self) {
        let mut derived = Vec::new();
        if self.fields.contains(&iri!(fw:creatorStatement)) {
            derived.extend([iri!(dct:creator), iri!(dct:rightsHolder), iri!(dct:temporal)]);
            derived.extend(self.record.text(&[iri!(schema:author)]).map(|_| iri!(dct:publisher)));
            derived.extend(
                self.record
                    .text(&[iri!(schema:maintainer), iri!(schema:email)])
                    .map(|_| iri!(dcat:contactPoint)),
            );
        }
        if self.fields.contains(&iri!(fw:publicContact)) {
            derived.push(iri!(dcat:contactPoint));
            self.drop_unlike(
                self.below(iri!(dct:creator), iri!(dct:identifier)),
                &self.own(iri!(fw:creatorIdentifier)),
            );
        }
        if self.fields.contains(&iri!(fw:date)) {
            let contacts: Vec<_> =
                self.record.statements.objects(self.record.node, iri!(dcat:contactPoint)).collect();
            let mut credits =
                [iri!(dct:creator), iri!(dct:publisher)].map(|p| self.own(p)).concat();
            credits.retain(|&at| contacts.contains(&self.value(at).node));
            self.stale.extend(credits);
        }
        self.stale.extend(
            derived.into_iter().flat_map(|property| self.own(property)).collect::<Vec<_>>(),
        );
    }
}
