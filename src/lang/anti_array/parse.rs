//! Reads a source or a string, and reports everything that is wrong with it.

use std::sync::Arc;

use super::pattern::Holes;
use super::token;
use super::translate::{Lint, Reader};
use super::unit::{Life, Unit, UnitBuilder};
use crate::runtime::{Alarm, Stop};
use crate::source::{Diagnostics, Source, abridged};

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Unit {
    let (mut builder, mut offset) = (UnitBuilder::default(), 0);
    for line in source.text().split_terminator('\n') {
        let span = builder.read(line, offset, diagnostics);
        builder.arrange(span, offset + line.len(), diagnostics);
        offset += line.len() + 1;
    }
    check(builder, diagnostics)
}

/// Finishes a unit of the source, and warns of lines that do not do what they seem to.
pub fn check(builder: UnitBuilder, diagnostics: &mut Diagnostics) -> Unit {
    let unit = Arc::new(builder.finish(diagnostics));
    // A token that was refused would make its neighbours look wrong.
    let checked = if diagnostics.has_errors() { 0 } else { unit.lines.len() as u32 };
    for line in (0..checked).filter(|&line| unit.lines[line as usize].otherwise().is_none()) {
        Reader::new(&unit, line).dry_run(|span, lint| {
            match lint {
                Lint::Unexpected => {
                    diagnostics.warning(span, "this does not fit here, so the rest of the line is ignored")
                }
                Lint::Unfinished => diagnostics.warning(span, "the line ends in the middle of an expression"),
                Lint::NarrowAssignment => diagnostics
                    .warning(span, "the assignment is made before this operator, since all work from left to right")
                    .help("to assign the whole result, put it in parentheses: `x = ( 1 + 2 )`"),
            };
        });
    }
    Arc::unwrap_or_clone(unit)
}

/// A string given to `asCode`.
pub enum Generated {
    Program(Unit),
    /// It has no lines.
    Tokens(Unit),
}

pub fn parse_generated(text: &str, parameters: Holes, life: Life, alarm: &Alarm) -> Result<Generated, Stop> {
    let (mut builder, mut diagnostics) =
        (UnitBuilder::generating(text.len(), parameters, life, alarm.clone()), Diagnostics::default());
    let mut is_program = false;
    for piece in token::pieces(text.as_bytes()) {
        let span = builder.read(&text[piece.clone()], piece.start, &mut diagnostics);
        is_program = is_program || piece.len() < text.len() || builder.has_break();
        if is_program {
            builder.arrange(span, piece.end, &mut diagnostics);
        }
        alarm.check()?;
    }
    let unit = builder.finish(&mut diagnostics);
    match diagnostics.into_sorted().first() {
        Some(error) => {
            let rest = abridged(&text[error.span.map_or(0, |span| span.start as usize)..]);
            Err(Stop::fault(format!("in the text given to asCode, at `{rest}`: {}", error.message)))
        }
        None if is_program => Ok(Generated::Program(unit)),
        None => Ok(Generated::Tokens(unit)),
    }
}
