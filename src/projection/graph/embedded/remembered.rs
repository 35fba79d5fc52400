//! What one query remembers of the named graphs, within a bound.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::node::Node;
use super::pack::Pack;

const REMEMBERED_BYTES: usize = 64 << 20;
/// What is counted for each thing that is remembered, besides its packs.
const ENTRY_BYTES: usize = 512;

/// What a record has in one graph.
pub(super) struct Part {
    pub graph: Node,
    pub pack: Pack,
}

pub(super) type Few = Option<Rc<[Node]>>;

/// What one query has read lately.
#[derive(Default)]
pub(super) struct Remembered {
    pub parts: RefCell<HashMap<Node, Rc<[Part]>>>,
    /// The records of each graph.
    pub graphs: RefCell<HashMap<Node, Few>>,
    /// The records that speak of the subjects of each home.
    pub speakers: RefCell<HashMap<String, Few>>,
    bytes: Cell<usize>,
}

impl Remembered {
    pub fn make_room(&self, bytes: usize) {
        if self.bytes.get() > REMEMBERED_BYTES {
            drop((self.parts.take(), self.graphs.take(), self.speakers.take()));
            self.bytes.set(0);
        }
        self.bytes.update(|sum| sum + ENTRY_BYTES + bytes);
    }
}
