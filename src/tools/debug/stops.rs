//! Breakpoints and watches, and the monitor for them.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::RangeInclusive;

use super::snapshot::{self, Position};
use super::stepper::Monitor;
use crate::lang::{Session, View};
use crate::source::{Source, Span};

#[derive(Clone, Default)]
pub struct Stops {
    /// A line, and a column unless it is on the whole line.
    pub breakpoints: BTreeSet<(usize, Option<usize>)>,
    pub watches: BTreeSet<Watch>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Watch {
    Variable(String),
    Cell(i64),
}

impl Watch {
    /// A number, with or without the word `cell`, stands for that cell.
    pub fn named(name: &str) -> Self {
        let number = name.strip_prefix("cell").filter(|rest| rest.starts_with(' ')).unwrap_or(name);
        number.trim().parse().map_or_else(|_| Self::Variable(name.into()), Self::Cell)
    }

    /// Its value, unless the view leaves that out. No step can change a cell that is out of sight of the pointer.
    pub fn value_in(&self, view: &View) -> Option<String> {
        let name = self.to_string();
        if let Some((_, value)) = view.variables.iter().find(|variable| variable.0 == name) {
            return Some(value.clone());
        }
        let is_whole = |count: usize| count < View::MAX_VARIABLES && view.variables.len() < View::MAX_VARIABLES;
        match (self, &view.tape) {
            (&Self::Cell(position), Some(tape)) => {
                let listed = tape.cells.iter().find(|cell| cell.0 == position).map(|cell| cell.1.clone());
                listed.or_else(|| (tape.pointer.is_none() && is_whole(tape.cells.len())).then(|| "0".into()))
            }
            _ => is_whole(0).then(|| "unset".into()),
        }
    }
}

impl fmt::Display for Watch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Variable(name) => out.write_str(name),
            Self::Cell(position) => write!(out, "cell {position}"),
        }
    }
}

/// A step at which a run has met a breakpoint, or changed what is watched.
pub struct Hit {
    pub step: u64,
    pub notice: String,
    /// The state one step earlier, if that was looked at.
    pub before: Option<View>,
}

pub struct StopMonitor<'a> {
    stops: &'a Stops,
    source: &'a Source,
    /// The offsets of each breakpoint's text.
    breakpoint_offsets: Vec<RangeInclusive<u32>>,
    /// Else it only notes each hit, and lets the run go on.
    pauses: bool,
    /// The engine's places follow one player at a time, so they do not tell where the others are.
    has_several_players: bool,
    /// The last step that was seen, and where the run then stood.
    seen: (u64, Vec<Position>),
    /// Kept only while something is watched.
    view: Option<View>,
    pub last_hit: Option<Hit>,
}

impl<'a> StopMonitor<'a> {
    pub fn new(stops: &'a Stops, source: &'a Source, session: &dyn Session, step: u64, pauses: bool) -> Self {
        let positions = snapshot::positions(session, source);
        Self {
            stops,
            source,
            breakpoint_offsets: stops
                .breakpoints
                .iter()
                .map(|&(line, column)| offsets_of(source, line, column))
                .collect(),
            pauses,
            has_several_players: positions.len() > 1,
            seen: (step, positions),
            view: (!stops.watches.is_empty()).then(|| session.view()),
            last_hit: None,
        }
    }

    /// A breakpoint on a line stops a run that enters the line, or goes back within it.
    fn is_at_breakpoint(&self, session: &dyn Session, now: &[Position], before: &[Position]) -> bool {
        let hits = |&(line, column): &Position| {
            let has_entered = || !before.iter().any(|earlier| earlier.0 == line && earlier.1 < column);
            let breakpoints = &self.stops.breakpoints;
            breakpoints.contains(&(line, Some(column))) || (breakpoints.contains(&(line, None)) && has_entered())
        };
        // Code that only borrows a line, such as generated code, is passed over however the run is watched.
        now.iter().any(hits) && (self.has_several_players || self.has_breakpoint(&session.text_of_place()))
    }

    fn change(&self, before: &View, after: &View) -> Option<String> {
        self.stops.watches.iter().find_map(|watch| {
            let (old, new) = (watch.value_in(before)?, watch.value_in(after)?);
            (old != new).then(|| format!("{watch}: {old} → {new}"))
        })
    }
}

impl Monitor for StopMonitor<'_> {
    fn needs_every_step(&self) -> bool {
        self.view.is_some() || (self.has_several_players && !self.stops.breakpoints.is_empty())
    }

    fn has_breakpoint(&self, text: &[Span]) -> bool {
        // An empty span stands for the padding after its line.
        let overlaps =
            |span: &Span, offsets: &RangeInclusive<u32>| offsets.contains(&span.start) || span.covers(*offsets.start());
        self.breakpoint_offsets.iter().any(|offsets| text.iter().any(|span| overlaps(span, offsets)))
    }

    fn should_pause(&mut self, session: &dyn Session, step: u64) -> bool {
        let (last_step, earlier) = std::mem::replace(&mut self.seen, (step, snapshot::positions(session, self.source)));
        let earlier = if last_step + 1 == step { &earlier[..] } else { &[] };
        let before = self.view.as_mut().map(|view| std::mem::replace(view, session.view()));
        let change = before.as_ref().zip(self.view.as_ref()).and_then(|(before, after)| self.change(before, after));
        let breakpoint = || self.is_at_breakpoint(session, &self.seen.1, earlier).then(|| "breakpoint".into());
        let Some(notice) = change.or_else(breakpoint) else { return false };
        self.last_hit = Some(Hit { step, notice, before });
        self.pauses
    }
}

/// A column past the end of its line counts as that end.
fn offsets_of(source: &Source, line: usize, column: Option<usize>) -> RangeInclusive<u32> {
    let span = source.line_span(line);
    let Some(column) = column else { return span.start..=span.end };
    let character = source.text()[span.range()].char_indices().nth(column - 1);
    let offset = character.map_or(span.end, |(at, _)| span.start + at as u32);
    offset..=offset
}
