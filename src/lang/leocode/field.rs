//! The program: a rectangle of characters that wraps on all sides.

use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position {
    pub x: u32,
    pub y: u32,
}

impl Position {
    /// As messages give it, which count a `#!` line.
    pub fn in_source(self, source: &Source) -> String {
        format!("{}:{}", source.lines().start() + self.y as usize, self.x + 1)
    }
}

/// The padding of short lines is not stored.
#[derive(Debug, Default)]
pub struct Field {
    /// Each character with its offset in the source.
    pub cells: Vec<(char, u32)>,
    /// For each line, its first entry in `cells` and the offset at which its text ends.
    pub lines: Vec<(u32, u32)>,
    pub width: u32,
    /// Letters and starting cells, in the order of their turns.
    pub players: Vec<(char, Position)>,
    pub source: String,
    /// In characters.
    pub source_length: usize,
}

impl Field {
    pub fn height(&self) -> u32 {
        self.lines.len() as u32
    }

    pub fn at(&self, position: Position) -> char {
        self.line(position.y).get(position.x as usize).map_or(' ', |cell| cell.0)
    }

    /// Padding is an empty span at the end of its line.
    pub fn span(&self, position: Position) -> Span {
        let end = self.lines[position.y as usize].1;
        let cell = self.line(position.y).get(position.x as usize);
        cell.map_or(Span { start: end, end }, |&(character, at)| Span::of_char(at as usize, character))
    }

    /// All but the padding, in the order of the text.
    pub fn written_cells(&self) -> impl Iterator<Item = (Position, char)> {
        (0..self.height()).flat_map(|y| (0..).zip(self.line(y)).map(move |(x, cell)| (Position { x, y }, cell.0)))
    }

    pub fn line(&self, y: u32) -> &[(char, u32)] {
        let end = self.lines.get(y as usize + 1).map_or(self.cells.len(), |next| next.0 as usize);
        &self.cells[self.lines[y as usize].0 as usize..end]
    }
}
