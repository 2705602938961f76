//! Finds the loops in which a player waits for the tape to change.
//!
//! A *spin* is a lap from a load back to that load, which does nothing but load and test, and leaves the stack as
//! it was. While the cells that it loads stay the same, it takes the same way again and again, and only time
//! passes. So the player can sleep instead. A write to one of those cells wakes it, with its clock moved on by the
//! whole laps that it would have made before that write.
//!
//! The lap is found by running segments on terms in place of values.

use crate::ir::Place;
use crate::lang::leocode::clocks::Clock;
use crate::lang::leocode::cursor::{Cursor, Modes};
use crate::lang::leocode::instruction::{Action, Instruction, Operation};
use crate::lang::leocode::schedule::{Member, Outcome, Schedule};
use crate::lang::leocode::segment::{Op, Segments, Work};
use crate::lang::leocode::stack::Surprises;

/// Sleepers watch cells by their indexes modulo this. A write to another cell of the bucket wakes them in vain.
pub const BUCKETS: usize = 64;

const MAX_LAP_SEGMENTS: usize = 6;
const MAX_SEGMENT_OPS: usize = 64;
/// How far down the stack a spin may reach.
const MAX_DEPTH: usize = 16;

/// The timing of a spin, in rounds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lap {
    pub period: u32,
    /// From its first load to its last.
    pub span: u32,
}

impl Lap {
    pub const SPAN_SHIFT: u32 = u32::BITS;

    pub fn to_word(self) -> u64 {
        u64::from(self.span) << Self::SPAN_SHIFT | u64::from(self.period)
    }

    pub fn from_word(word: u64) -> Self {
        Self { period: word as u32, span: (word >> Self::SPAN_SHIFT) as u32 }
    }

    /// When the last lap starts that does so before `now`, if the first starts at `clock`.
    pub fn last_start(self, clock: Clock, now: Clock) -> Clock {
        let period = Clock::start_of(self.period).0;
        Clock(clock.0 + now.0.saturating_sub(clock.0) / period * period)
    }
}

/// An index into [`Spin::terms`].
pub type TermId = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    /// The value that lies this deep on the stack before the solo.
    Held(usize),
    /// By its bits.
    Constant(u64),
    /// The tape cell with this index.
    Loaded(TermId),
    /// The result of an op, with its operands in the order of their pops. Unused ones repeat the first.
    Computed(Operation, Modes, [TermId; 3]),
}

#[derive(Clone, Default)]
pub struct Spin {
    /// Each once, and after its operands.
    pub terms: Vec<Term>,
    /// What the lap's `?`s pop, and whether that must be 0 for it to go round.
    pub tests: Vec<(TermId, bool)>,
    /// How many values the stack must have.
    pub depth: usize,
    pub lap: Lap,
    pub surprises: Surprises,
    stack: Vec<TermId>,
}

/// The spin that `solo` ends in, if its last turn is the first load of one. The solo itself may be the way in: to
/// run it a lap later comes to the same as to run it and then a lap.
pub fn spin_at(solo: Place, schedule: &mut Schedule, segments: &mut Segments) -> Option<Spin> {
    let mover =
        schedule[solo].mover.filter(|mover| segments[mover.segment].ending == Instruction::Act(Action::Load))?;
    let mut spin = Spin::default();
    spin.stack = (0..MAX_DEPTH).rev().map(|depth| spin.term(Term::Held(depth))).collect();
    spin.run_ops(mover, segments)?;
    let start = (segments[mover.segment].last, spin.stack.clone());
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
            spin.lap.period += self.segments[mover.segment].turns;
            spin.run_ops(mover, self.segments)?;
            if self.segments[mover.segment].last == self.start.0 {
                // A replay makes the laps that were slept through, and follows only ways that are known.
                self.schedule.following(next, mover, Outcome::of(Instruction::Act(Action::Load)), self.segments);
                return (spin.stack == self.start.1).then_some(spin);
            }
            self.last_turn(spin, next, segments_left - 1)
        };
        match outcome.instruction {
            Instruction::Act(Action::Load) => {
                let index = spin.pop()?;
                spin.push(Term::Loaded(index));
                spin.lap.span = spin.lap.period;
                go_on(spin, 0)
            }
            Instruction::Act(Action::SkipIfZero) => {
                let tested = spin.pop()?;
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
    /// For each term, whether a test or a load needs it.
    pub fn needed_terms(&self) -> Vec<bool> {
        let mut needed: Vec<bool> = self.terms.iter().map(|term| matches!(term, Term::Loaded(_))).collect();
        self.tests.iter().for_each(|&(tested, _)| needed[tested] = true);
        for (id, term) in self.terms.iter().enumerate().rev() {
            match *term {
                Term::Loaded(index) => needed[index] = true,
                Term::Computed(.., operands) if needed[id] => operands.into_iter().for_each(|used| needed[used] = true),
                _ => {}
            }
        }
        needed
    }

    fn run_ops(&mut self, mover: Member, segments: &Segments) -> Option<()> {
        let (segment, feedback) = (&segments[mover.segment], segments.feedback(mover.segment));
        let is_plain = segment.is_plain && !segment.last.modes.has(Modes::OF_THE_STACK);
        let is_regular = !feedback.surprises.underflow && feedback.missed_window.is_none();
        (is_plain && is_regular && segment.ops.len() <= MAX_SEGMENT_OPS).then_some(())?;
        self.surprises |= feedback.surprises;
        segment.ops.iter().try_for_each(|op| self.run_op(op))
    }

    fn run_op(&mut self, &Op { work, modes, .. }: &Op) -> Option<()> {
        let Work::Stack(operation) = work else { return None };
        match operation {
            Operation::Push(value) => self.push(Term::Constant(value.to_bits())),
            Operation::Unary(_) | Operation::Binary(_) | Operation::Choose => {
                let mut operands = [self.pop()?; 3];
                for operand in &mut operands[1..operation.operand_count()] {
                    *operand = self.pop()?;
                }
                self.push(Term::Computed(operation, modes, operands));
            }
            Operation::Permute(permutation) => {
                let (pops, pushes) = permutation.shape();
                let popped: Vec<TermId> = (0..pops).map(|_| self.pop()).collect::<Option<_>>()?;
                self.stack.extend(pushes.iter().map(|&index| popped[index]));
            }
            Operation::Over => {
                let depth = self.pop()?;
                let Term::Constant(bits) = self.terms[depth] else { return None };
                let copied = self.peek(f64::from_bits(bits) as i64 as usize)?;
                self.stack.push(copied);
            }
            Operation::Length | Operation::Clear | Operation::Bound => return None,
        }
        Some(())
    }

    fn peek(&mut self, depth: usize) -> Option<TermId> {
        let index = self.stack.len().checked_sub(depth)?.checked_sub(1)?;
        self.depth = self.depth.max(MAX_DEPTH.saturating_sub(index));
        Some(self.stack[index])
    }

    fn pop(&mut self) -> Option<TermId> {
        self.peek(0).and(self.stack.pop())
    }

    fn push(&mut self, term: Term) {
        let id = self.term(term);
        self.stack.push(id);
    }

    fn term(&mut self, term: Term) -> TermId {
        self.terms.iter().position(|&known| known == term).unwrap_or_else(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }
}
