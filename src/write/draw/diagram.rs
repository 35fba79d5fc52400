//! A record between those that link to it and those that it links to.

use serde::Serialize;

use crate::record::LinkView;

/// The neighbours that are drawn on each side.
const MAX_NODES: usize = 8;
const ROW: usize = 58;
/// The characters that fit into a node.
const ROOM: usize = 29;

#[derive(Debug, Serialize)]
pub(crate) struct Diagram<'a> {
    height: usize,
    title: String,
    nodes: Vec<Node<'a>>,
    left_out: usize,
}

#[derive(Debug, Serialize)]
struct Node<'a> {
    link: &'a LinkView,
    /// Of its middle.
    y: usize,
    role: String,
    name: String,
}

fn cut(text: &str, room: usize) -> String {
    if text.chars().count() <= room {
        text.into()
    } else {
        text.chars().take(room - 1).chain(['…']).collect()
    }
}

impl<'a> Diagram<'a> {
    pub fn of(title: &str, links: &'a [LinkView]) -> Option<Self> {
        let sides = [true, false].map(|incoming| {
            let mut side: Vec<_> = links.iter().filter(|link| link.incoming == incoming).collect();
            side.sort_by_key(|link| !link.resolved);
            side.truncate(MAX_NODES);
            side
        });
        let rows = sides.iter().map(Vec::len).max().filter(|&rows| rows > 0)?;
        let nodes = sides.iter().flat_map(|side| {
            side.iter().enumerate().map(|(place, &link)| Node {
                link,
                y: (rows - side.len() + 2 * place + 1) * ROW / 2,
                role: cut(
                    &link
                        .kind
                        .iter()
                        .fold(link.label.clone(), |role, kind| format!("{role} · {kind}")),
                    ROOM + 5,
                ),
                name: cut(
                    link.title.as_deref().unwrap_or(link.written.trim_start_matches("https://")),
                    ROOM,
                ),
            })
        });
        let nodes: Vec<_> = nodes.collect();
        Some(Self {
            height: rows * ROW,
            title: cut(title, ROOM - 7),
            left_out: links.len() - nodes.len(),
            nodes,
        })
    }
}
