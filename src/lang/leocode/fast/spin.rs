//! Finds the loops in which a player waits for the tape to change.
//!
//! A *spin* is a lap from a load back to that load, which does nothing but load and test, and leaves the stack as
//! it was. While the cells that it loads stay the same, it takes the same way again and again, and only time
//! passes. So the player can sleep instead. A write to one of those cells wakes it, with its clock moved on by the
//! whole laps that it would have made before that write.

use super::terms::{Term, TermId, Terms};
use crate::ir::Place;
use crate::lang::leocode::cursor::Cursor;
use crate::lang::leocode::instruction::{Action, Binary, Instruction, Operation, Unary};
use crate::lang::leocode::schedule::{Outcome, Schedule};
use crate::lang::leocode::segment::Segments;

const MAX_LAP_SEGMENTS: usize = 6;

#[derive(Clone)]
pub struct Spin {
    pub terms: Terms,
    /// What the lap's `?`s pop, and whether that must be 0 for it to go round.
    pub tests: Vec<(TermId, bool)>,
    /// The rounds that a lap takes.
    pub period: u32,
    /// Those from its first load to its last.
    pub span: u32,
}

/// The spin that `solo` ends in, if its last turn is the first load of one. The solo itself may be the way in: to
/// run it a lap later comes to the same as to run it and then a lap.
pub fn spin_at(solo: Place, schedule: &mut Schedule, segments: &mut Segments) -> Option<Spin> {
    let mover =
        schedule[solo].mover.filter(|mover| segments[mover.segment].ending == Instruction::Act(Action::Load))?;
    let spin = Spin { terms: Terms::of(mover, segments)?, tests: Vec::new(), period: 0, span: 0 };
    let start = (segments[mover.segment].last, spin.terms.stack.clone());
    Search { schedule, segments, start }.last_turn(spin, solo, MAX_LAP_SEGMENTS)
}

struct Search<'a> {
    schedule: &'a mut Schedule,
    segments: &'a mut Segments,
    /// The cursor and the stack that the lap must come back to.
    start: (Cursor, Vec<TermId>),
}

impl Search<'_> {
    fn last_turn(&mut self, mut spin: Spin, solo: Place, segments_left: usize) -> Option<Spin> {
        let mover = self.schedule[solo].mover.filter(|_| segments_left > 0)?;
        let outcome = Outcome::of(self.segments[mover.segment].ending);
        let mut go_on = |mut spin: Spin, choice| {
            let next = self.schedule.following(solo, mover, Outcome { choice, ..outcome }, self.segments);
            let mover = self.schedule[next].mover?;
            spin.period += self.segments[mover.segment].turns;
            spin.terms.run_ops(mover, self.segments)?;
            if self.segments[mover.segment].last == self.start.0 {
                // A replay makes the laps that were slept through, and follows only ways that are known.
                self.schedule.following(next, mover, Outcome::of(Instruction::Act(Action::Load)), self.segments);
                return (spin.terms.stack == self.start.1).then_some(spin);
            }
            self.last_turn(spin, next, segments_left - 1)
        };
        match outcome.instruction {
            Instruction::Act(Action::Load) => {
                let index = spin.terms.pop()?;
                spin.terms.push(Term::Loaded(index));
                spin.span = spin.period;
                go_on(spin, 0)
            }
            Instruction::Act(Action::SkipIfZero) => {
                let tested = spin.terms.pop()?;
                [false, true].into_iter().find_map(|is_zero| {
                    let mut spin = spin.clone();
                    spin.tests.push((tested, is_zero));
                    go_on(spin, is_zero.into())
                })
            }
            Instruction::Steer(_) => go_on(spin, 0),
            _ => None,
        }
    }
}

impl Spin {
    /// The whole number that it waits for, if it loads one cell and goes round for every other value there.
    pub fn awaited(&self) -> Option<i32> {
        let loads = self.terms.all.iter().filter(|term| matches!(term, Term::Loaded(_))).count();
        let (&[(tested, is_zero)], 1) = (&self.tests[..], loads) else { return None };
        let awaited = self.exception(tested, is_zero)?;
        Some(awaited as i32).filter(|&whole| f64::from(whole) == awaited)
    }

    /// The one loaded value for which `tested` may not be 0 if `is_zero`, or may be 0 if not.
    fn exception(&self, tested: TermId, is_zero: bool) -> Option<f64> {
        let terms = &self.terms.all;
        match (terms[tested], is_zero) {
            (Term::Loaded(_), false) => Some(0.0),
            (Term::Computed(Operation::Unary(Unary::Not), _, [operand, ..]), false) => self.exception(operand, true),
            (Term::Computed(Operation::Binary(Binary::Subtract), _, [b, a, _]), false)
            | (Term::Computed(Operation::Binary(Binary::Equal), _, [b, a, _]), true) => match (terms[a], terms[b]) {
                (Term::Loaded(_), Term::Constant(bits)) | (Term::Constant(bits), Term::Loaded(_)) => {
                    Some(f64::from_bits(bits))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::lang::leocode::parse::parse;
    use crate::lang::leocode::schedule::Kind;
    use crate::source::{Diagnostics, Source};

    /// The period, the span and the awaited value of a loop that repeats `body` until that leaves a 0.
    fn spin_of(body: &str) -> Option<(u32, u32, Option<i32>)> {
        let source = Source::new("", format!("→{body}?↓z\n↑{} ←", " ".repeat(body.chars().count())));
        let mut segments = Segments::new(Arc::new(parse(&source, &mut Diagnostics::default())));
        let mut schedule = Schedule::default();
        let solo = schedule.place(Kind::Solo(0, segments.starting_at(Cursor::default())));
        spin_at(solo, &mut schedule, &mut segments).map(|spin| (spin.period, spin.span, spin.awaited()))
    }

    #[test]
    fn a_lap_that_only_loads_and_tests_is_a_spin() {
        assert_eq!(spin_of("0P"), Some((10, 0, Some(0))));
        assert_eq!(spin_of("0P~"), Some((12, 0, None)));
        assert_eq!(spin_of("0P3-"), Some((14, 0, Some(3))));
        assert_eq!(spin_of("30P=~"), Some((16, 0, Some(3))));
        assert_eq!(spin_of("0P3="), Some((14, 0, None)));
        assert_eq!(spin_of(":P1O-"), Some((16, 0, None)));
        assert_eq!(spin_of("0P1P-"), Some((16, 2, None)));
        // The modes are as they were after two rounds of the loop.
        assert_eq!(spin_of("0Px"), Some((24, 12, None)));
    }

    #[test]
    fn a_lap_that_changes_anything_is_none() {
        for body in [")0P", "$0P", "10P", ";0P", "0P11G", "0P,;", "u0Pu", "0P:j;"] {
            assert_eq!(spin_of(body), None, "{body}");
        }
    }
}
