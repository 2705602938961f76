//! Reads a source or a string, and reports everything that is wrong with it.

use std::sync::Arc;

use super::pattern::Holes;
use super::token;
use super::translate::{Reader, Slip};
use super::unit::{Assembler, Life, Unit};
use crate::runtime::{Alarm, Stop};
use crate::source::{Diagnostics, Source, abridged};

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Unit {
    let (mut assembler, mut offset) = (Assembler::default(), 0);
    for line in source.text().split_terminator('\n') {
        let span = assembler.read(line, offset, diagnostics);
        assembler.arrange(span, offset + line.len(), diagnostics);
        offset += line.len() + 1;
    }
    check(assembler, diagnostics)
}

/// Finishes a unit of the source, and warns of lines that do not do what they seem to.
pub fn check(assembler: Assembler, diagnostics: &mut Diagnostics) -> Unit {
    let unit = Arc::new(assembler.finish(diagnostics));
    // A token that was refused would make its neighbours look wrong.
    let checked = if diagnostics.has_errors() { 0 } else { unit.lines.len() as u32 };
    for line in (0..checked).filter(|&line| unit.lines[line as usize].otherwise().is_none()) {
        Reader::new(&unit, line).dry_run(|span, slip| {
            match slip {
                Slip::Misfit => diagnostics.warning(span, "this does not fit here, so the rest of the line is ignored"),
                Slip::Unfinished => diagnostics.warning(span, "the line ends in the middle of an expression"),
                Slip::NarrowAssignment => diagnostics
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
    let (mut assembler, mut diagnostics) =
        (Assembler::generating(text.len(), parameters, life, alarm.clone()), Diagnostics::default());
    let mut is_program = false;
    for piece in token::pieces(text.as_bytes()) {
        let span = assembler.read(&text[piece.clone()], piece.start, &mut diagnostics);
        is_program = is_program || piece.len() < text.len() || assembler.has_break();
        if is_program {
            assembler.arrange(span, piece.end, &mut diagnostics);
        }
        alarm.check()?;
    }
    let unit = assembler.finish(&mut diagnostics);
    match diagnostics.into_sorted().first() {
        Some(error) => {
            let rest = abridged(&text[error.span.map_or(0, |span| span.start as usize)..]);
            Err(Stop::fault(format!("in the text given to asCode, at `{rest}`: {}", error.message)))
        }
        None if is_program => Ok(Generated::Program(unit)),
        None => Ok(Generated::Tokens(unit)),
    }
}
