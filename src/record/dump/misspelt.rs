//! Classes that their vocabulary does not have, such as `dcat:DataSet`.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::rdf::vocab::{expand, iri};
use crate::rdf::{Names, Statements, TermId};
use crate::record::Vocabulary;
use crate::value::finding::{Remark, Severity};

struct Classes {
    namespace: String,
    is_complete: bool,
    names: Vec<&'static str>,
}

static KNOWN: LazyLock<Vec<Classes>> = LazyLock::new(|| {
    let classes = |line: &'static str| {
        let mut words = line.split_whitespace();
        let namespace = expand(&format!("{}:", words.next()?))?;
        Some(Classes { namespace, is_complete: words.next()? == "all", names: words.collect() })
    };
    include_str!("classes.txt").lines().filter_map(classes).collect()
});

/// What is wrong with each class of a dump that its vocabulary does not have.
pub(super) struct Misspelt(HashMap<String, (Severity, String)>);

impl Misspelt {
    /// Gives a node the class that was meant, if that is a catalogued one, so that its record does not vanish.
    pub fn mend(dump: &mut Statements, vocabulary: &Vocabulary) -> Self {
        let (mut faults, mut mended) =
            (HashMap::default(), HashMap::<_, Option<String>>::default());
        for (position, class) in classes(dump) {
            let catalogued = mended.entry(class).or_insert_with(|| {
                let written = dump.terms.lexical(class);
                let Fault { meant } =
                    fault(vocabulary.respell(written).as_deref().unwrap_or(written))?;
                faults.insert(written.to_owned(), complaint(written, meant.as_deref(), vocabulary));
                meant.filter(|meant| vocabulary.kind([meant.as_str()]).is_some())
            });
            if let Some(meant) = catalogued {
                let (node, meant) = (dump.all()[position].subject, dump.terms.iri(meant));
                dump.add_normalised(node, iri!(rdf:type), meant, Some(position));
            }
        }
        Self(faults)
    }

    pub fn remarks(&self, record: &Statements) -> Vec<Remark> {
        let remark = |(statement, class)| {
            let (severity, message) = self.0.get(record.terms.lexical(class))?.clone();
            Some(Remark { statement, severity, message })
        };
        classes(record).into_iter().filter_map(remark).collect()
    }
}

/// The position and the class of each `rdf:type`.
fn classes(statements: &Statements) -> Vec<(usize, TermId)> {
    let rdf_type = statements.terms.find_iri(iri!(rdf:type));
    let typing = statements.all().iter().enumerate().filter(|(_, s)| Some(s.predicate) == rdf_type);
    typing
        .map(|(at, s)| (at, s.object))
        .filter(|&(_, class)| statements.terms.is_iri(class))
        .collect()
}

struct Fault {
    meant: Option<String>,
}

fn fault(class: &str) -> Option<Fault> {
    let (known, name) =
        KNOWN.iter().find_map(|known| Some((known, class.strip_prefix(&known.namespace)?)))?;
    if known.names.contains(&name) {
        return None;
    }
    // Where the list is partial, a short name that is one letter off may be another class: `Resort`, `Report`.
    let slips = match (known.is_complete, name.len()) {
        (true, 7..) => 2,
        (true, _) | (false, 7..) => 1,
        (false, _) => 0,
    };
    let distance = |other: &str| {
        strsim::damerau_levenshtein(&name.to_ascii_lowercase(), &other.to_ascii_lowercase())
    };
    let alike = known.names.iter().filter(|other| other.len().abs_diff(name.len()) <= slips);
    let nearest =
        alike.min_by_key(|other| distance(other)).filter(|other| distance(other) <= slips);
    let meant = nearest.map(|other| format!("{}{other}", known.namespace));
    (known.is_complete || meant.is_some()).then_some(Fault { meant })
}

/// It is a violation if other tools would miss a whole dataset, service or the like.
fn complaint(written: &str, meant: Option<&str>, vocabulary: &Vocabulary) -> (Severity, String) {
    let names = Names::default();
    let cause = format!("{} is not a class of its vocabulary", names.iri(written));
    let Some(meant) = meant else {
        return (Severity::Warning, format!("{cause}; check its name and its namespace"));
    };
    let (kind, meant) = (vocabulary.kind([meant]), names.iri(meant));
    match kind {
        Some(kind) => {
            let severity = if kind.recurs { Severity::Warning } else { Severity::Violation };
            (severity, format!("{cause}, and was read as {meant}; write that"))
        }
        None => (Severity::Warning, format!("{cause}; write {meant}")),
    }
}
