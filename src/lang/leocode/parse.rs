//! Lays out the field, and finds the players.

use super::field::{Field, Position};
use crate::source::{Diagnostics, Source, Span};

fn is_player(character: char) -> bool {
    ('α'..='ω').contains(&character) && !['ο', 'ς'].contains(&character)
}

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Field {
    let (whole, source_length) = (source.text(), source.text().chars().count());
    let line_ends = memchr::memchr_iter(b'\n', whole.as_bytes()).count();
    // Growing these by doubling could take twice the memory.
    let (cells, lines) = (Vec::with_capacity(source_length - line_ends), Vec::with_capacity(line_ends + 1));
    let mut field = Field { cells, lines, source: whole.into(), source_length, ..Field::default() };
    let mut start = 0;
    for (y, line) in (0..).zip(whole.trim_end_matches([' ', '\t', '\n']).split_terminator('\n')) {
        let text = line.trim_end_matches([' ', '\t']);
        field.lines.push((field.cells.len() as u32, (start + text.len()) as u32));
        for (x, (at, character)) in (0..).zip(text.char_indices()) {
            let span = Span::of_char(start + at, character);
            field.cells.push((character, span.start));
            field.width = field.width.max(x + 1);
            if is_player(character) {
                add_player(&mut field, character, Position { x, y }, source, diagnostics);
            } else if character == '\t' && !text[..at].ends_with('\t') {
                diagnostics
                    .warning(span, "a tab is one cell, however wide it looks")
                    .help("align the field with spaces");
            }
        }
        start += line.len() + 1;
    }
    field.players.sort_unstable_by_key(|player| player.0);
    if field.players.is_empty() && field.width > 0 {
        field.players.push(('α', Position::default()));
    }
    field
}

fn add_player(field: &mut Field, letter: char, position: Position, source: &Source, diagnostics: &mut Diagnostics) {
    match field.players.iter().find(|player| player.0 == letter) {
        None => field.players.push((letter, position)),
        Some((_, first)) => {
            diagnostics
                .error(field.span(position), format!("the player {letter} stands on the field twice"))
                .label(format!("it starts at {} already", first.in_source(source)));
        }
    }
}
