//! `>`, `<`, `^` and `v` where arrows were meant. They steer in other languages of this kind, and compute here.

use rustc_hash::FxHashSet;

use super::cursor::{Cursor, Heading, Reading};
use super::field::{Field, Position};
use super::{reach, table};
use crate::source::Diagnostics;

const FALSE_ARROWS: [(char, Heading, char); 4] =
    [('>', Heading::Right, '→'), ('<', Heading::Left, '←'), ('^', Heading::Up, '↑'), ('v', Heading::Down, '↓')];

/// How far a player is followed across blanks.
const MAX_GAP: usize = 1000;

pub fn hint(field: &Field, hints: &mut Diagnostics) {
    let (mut reached, mut suspects) = (FxHashSet::default(), Vec::new());
    reach::walk(field, |cursor, _| {
        reached.insert(cursor.position);
        let spelling = field.at(cursor.position);
        let arrow = FALSE_ARROWS.iter().find(|arrow| arrow.0 == spelling && cursor.reading == Reading::Code);
        suspects.extend(arrow.map(|arrow| (cursor, arrow)));
    });
    let mut hinted = FxHashSet::default();
    for (cursor, &(spelling, heading, arrow)) in suspects {
        if is_meant_to_steer(field, &reached, cursor, heading) && hinted.insert(cursor.position) {
            let message = format!("`{spelling}` is no arrow, but means: {}", table::meaning(spelling));
            hints.hint(field.span(cursor.position), message).help(format!("to steer, write `{arrow}`"));
        }
    }
}

/// It would have nothing to work on, or nothing would use its result, or it points at a turn that is never reached.
fn is_meant_to_steer(field: &Field, reached: &FxHashSet<Position>, cursor: Cursor, meant: Heading) -> bool {
    let Cursor { position, heading, .. } = cursor;
    let comes_first = |&(letter, start): &(char, Position)| {
        let is_lettered = field.at(start) == letter;
        Some(position)
            == if is_lettered || field.at(start) == ' ' {
                next_written(field, start, Heading::Right)
            } else {
                Some(start)
            }
    };
    let pointed_at = next_written(field, position, meant).filter(|_| meant != heading);
    let is_turn = |cell: Position| {
        table::ARROWS.contains(&field.at(cell)) || FALSE_ARROWS.iter().any(|arrow| arrow.0 == field.at(cell))
    };
    field.players.iter().any(comes_first)
        || (pointed_at.is_some() && next_written(field, position, heading).is_none())
        || pointed_at.is_some_and(|cell| is_turn(cell) && !reached.contains(&cell))
}

/// The next cell that is not blank, before the edge of the field.
fn next_written(field: &Field, from: Position, heading: Heading) -> Option<Position> {
    let step = |&Position { x, y }: &Position| {
        let (x, y) = match heading {
            Heading::Right => (x + 1, y),
            Heading::Down => (x, y + 1),
            Heading::Left => (x.checked_sub(1)?, y),
            Heading::Up => (x, y.checked_sub(1)?),
        };
        (x < field.width && y < field.height()).then_some(Position { x, y })
    };
    std::iter::successors(step(&from), step).take(MAX_GAP).find(|&cell| field.at(cell) != ' ')
}
