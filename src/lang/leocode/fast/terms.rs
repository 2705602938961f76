//! Runs segments on terms in place of values, to see what they compute without running them.

use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::Operation;
use crate::lang::leocode::schedule::Member;
use crate::lang::leocode::segment::{Op, Segments, Work};
use crate::lang::leocode::stack::SlowCases;

const MAX_SEGMENT_OPS: usize = 64;
/// How far down the stack they may reach.
const MAX_DEPTH: usize = 16;

/// An index into [`Terms::all`].
pub type TermId = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    /// The value that lies this deep on the stack at the start.
    Held(usize),
    /// By its bits.
    Constant(u64),
    /// The tape cell with this index.
    Loaded(TermId),
    /// The result of an op, with its operands in the order of their pops. Unused ones repeat the first.
    Computed(Operation, Modes, [TermId; 3]),
}

/// Its methods give nothing for what terms cannot express.
#[derive(Clone)]
pub struct Terms {
    /// Each once, and after its operands.
    pub all: Vec<Term>,
    pub stack: Vec<TermId>,
    /// How many values the real stack must have.
    pub depth: usize,
    pub slow_cases: SlowCases,
}

impl Terms {
    /// Those of the ops of one segment.
    pub fn of(mover: Member, segments: &Segments) -> Option<Self> {
        let (all, stack) = ((0..MAX_DEPTH).rev().map(Term::Held).collect(), (0..MAX_DEPTH).collect());
        let mut terms = Self { all, stack, depth: 0, slow_cases: SlowCases::default() };
        terms.run_ops(mover, segments).map(|()| terms)
    }

    /// For each term, whether it takes that to find those `wanted`, and all that are loaded.
    pub fn needed_for(&self, wanted: &[TermId]) -> Vec<bool> {
        let mut needed = vec![false; self.all.len()];
        wanted.iter().for_each(|&id| needed[id] = true);
        for (id, term) in self.all.iter().enumerate().rev() {
            match *term {
                Term::Loaded(index) => needed[index] = true,
                Term::Computed(.., operands) if needed[id] => operands.into_iter().for_each(|used| needed[used] = true),
                _ => {}
            }
        }
        needed
    }

    pub fn run_ops(&mut self, mover: Member, segments: &Segments) -> Option<()> {
        let (segment, feedback) = (&segments[mover.segment], segments.feedback(mover.segment));
        let is_plain = segment.is_plain && !segment.last.modes.has(Modes::OF_THE_STACK);
        let is_regular = !feedback.slow_cases.underflow && feedback.missed_window.is_none();
        (is_plain && is_regular && segment.ops.len() <= MAX_SEGMENT_OPS).then_some(())?;
        self.slow_cases |= feedback.slow_cases;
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
                let Term::Constant(bits) = self.all[depth] else { return None };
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

    pub fn pop(&mut self) -> Option<TermId> {
        self.peek(0).and(self.stack.pop())
    }

    pub fn push(&mut self, term: Term) {
        let id = self.term(term);
        self.stack.push(id);
    }

    fn term(&mut self, term: Term) -> TermId {
        self.all.iter().position(|&known| known == term).unwrap_or_else(|| {
            self.all.push(term);
            self.all.len() - 1
        })
    }
}
