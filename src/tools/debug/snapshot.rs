//! One moment of a run, copied out so that it can be drawn while the run goes on.

use crate::lang::{Overlay, Session, View};
use crate::source::{Source, Span};

/// A line and a column, as messages count them.
pub type Position = (usize, usize);

pub struct Snapshot {
    pub step: u64,
    pub view: View,
    /// The state one step earlier, if that is known.
    pub before: Option<View>,
    pub overlay: Overlay,
    /// The players, if the language has any, each with its sign.
    pub markers: Vec<(Position, char)>,
    /// These four are about the next command.
    pub span: Span,
    pub position: Position,
    pub place: String,
    pub command: String,
}

impl Snapshot {
    pub fn of(session: &dyn Session, source: &Source, step: u64) -> Self {
        let span = session.location().span;
        let (line, column) = source.line_and_column(span.start);
        Self {
            step,
            view: session.view(),
            before: None,
            overlay: session.overlay(),
            markers: markers(session, source),
            span,
            position: (line, column),
            place: session.next_place().unwrap_or_else(|| format!("at {line}:{column}")),
            command: session.next_command(),
        }
    }
}

/// Where each player stands, or else the next command.
pub fn positions(session: &dyn Session, source: &Source) -> Vec<Position> {
    let players: Vec<_> = markers(session, source).into_iter().map(|marker| marker.0).collect();
    if players.is_empty() { vec![source.line_and_column(session.location().span.start)] } else { players }
}

fn markers(session: &dyn Session, source: &Source) -> Vec<(Position, char)> {
    let skipped = source.lines().start() - 1;
    session.markers().into_iter().map(|((line, column), sign)| ((skipped + line, column), sign)).collect()
}
