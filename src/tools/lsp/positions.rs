//! The protocol's positions: a line from 0, and UTF-16 code units within it.
//!
//! Decoding keeps every line, so only a byte-order mark and a `#!` line set the two counts apart.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub line: usize,
    pub unit: usize,
}

pub struct Positions {
    source: Arc<Source>,
    /// The editor's text starts with a byte-order mark, which the source does not have.
    has_mark: bool,
    /// The offsets of the characters that take two units.
    wide: Vec<u32>,
}

impl Positions {
    pub fn new(source: Arc<Source>, has_mark: bool) -> Self {
        let wide = source.text().char_indices().filter(|found| found.1.len_utf16() == 2).map(|found| found.0 as u32);
        Self { wide: wide.collect(), source, has_mark }
    }

    pub fn position(&self, offset: u32) -> Position {
        let (line, column) = self.source.line_and_column(offset);
        let wide_before = |offset: u32| self.wide.partition_point(|&wide| wide < offset);
        let wide = wide_before(offset) - wide_before(self.source.line_span(line).start);
        Position { line: line - 1, unit: self.mark_units(line) + column - 1 + wide }
    }

    pub fn range(&self, span: Span) -> Value {
        json!({ "start": self.position(span.start).to_json(), "end": self.position(span.end).to_json() })
    }

    /// The character at a position that the editor has sent, or the end of its line.
    pub fn offset(&self, position: &Value) -> Option<u32> {
        let line =
            (position["line"].as_u64()? as usize).checked_add(1).filter(|line| self.source.lines().contains(line))?;
        let (span, wanted) = (self.source.line_span(line), position["character"].as_u64()? as usize);
        let mut units = self.mark_units(line);
        let found = self.source.text()[span.range()].char_indices().find(|(_, character)| {
            units += character.len_utf16();
            units > wanted
        });
        Some(found.map_or(span.end, |(at, _)| span.start + at as u32))
    }

    fn mark_units(&self, line: usize) -> usize {
        usize::from(self.has_mark && line == 1)
    }
}

impl Position {
    fn to_json(self) -> Value {
        json!({ "line": self.line, "character": self.unit })
    }
}
