//! Leocode in IR: the mover's stack.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::{Area, Operand, Typed};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::machine::stack_area;
use crate::lang::leocode::stack::{BOTTOM, BOUND, TOP};
use crate::lang::leocode::state::player_slot;

impl<'a> Lowering<'a> {
    pub(super) fn pop(&mut self) -> Typed<'a, f64> {
        let (value, index, exists) = self.look(self.builder.constant(0));
        if self.modes.has(Modes::KEEP) {
            self.passed += 1;
            return value;
        }
        let (end, way) = if self.modes.has(Modes::QUEUE) { (BOTTOM, 1) } else { (TOP, -1) };
        self.set(end, exists.select(self.get(end) + way, self.get(end)));
        if exists.as_constant() == Some(true) {
            self.builder.discard(self.stack(), index);
        }
        value
    }

    /// A dropped push writes above the top all the same.
    pub(super) fn push(&self, value: impl Operand<f64>) {
        let top = self.get(TOP);
        let mut raised = self.put(top, value);
        if self.modes.has(Modes::HAS_BOUND) {
            raised = self.length().less(self.get(BOUND)).select(raised, top);
        }
        self.set(TOP, raised);
    }

    /// Writes the storage at `index`, and returns the index above.
    pub(super) fn put(&self, index: Typed<'a, i64>, value: impl Operand<f64>) -> Typed<'a, i64> {
        self.builder.store(self.stack(), index, value);
        index + 1
    }

    /// Makes sure that one push will not have to leave.
    pub(super) fn check_room(&self) {
        self.builder.check_index(self.stack(), self.get(TOP));
    }

    /// The value that the pop after `depth` more would give.
    pub(super) fn peek(&self, depth: impl Operand<i64>) -> Typed<'a, f64> {
        self.look(self.builder.constant(0) + depth).0
    }

    /// That value or 0, its index, and whether it exists.
    fn look(&self, depth: Typed<'a, i64>) -> (Typed<'a, f64>, Typed<'a, i64>, Typed<'a, bool>) {
        let deeper = depth + self.passed;
        let mut exists = deeper.less_unsigned(self.length());
        if self.passed > 0 {
            exists &= depth.at_least(0);
        }
        if !self.slow_cases.underflow {
            // Otherwise the range check is the same test.
            let is_shallow = depth.as_constant().is_some_and(|depth| u32::try_from(depth).is_ok());
            if self.modes.has(Modes::HAS_QUEUED) || !is_shallow {
                self.builder.guard(exists, Cause::Rare);
            }
            exists = self.builder.constant(true);
        }
        let index = if self.modes.has(Modes::QUEUE) { self.get(BOTTOM) + deeper } else { self.get(TOP) - 1 - deeper };
        let index = exists.select(index, 0);
        (exists.select(self.builder.load(self.stack(), index), 0.0), index, exists)
    }

    pub(super) fn length(&self) -> Typed<'a, i64> {
        if self.modes.has(Modes::HAS_QUEUED) { self.get(TOP) - self.get(BOTTOM) } else { self.get(TOP) }
    }

    pub(super) fn stack(&self) -> Area<f64> {
        stack_area(self.mover.player)
    }

    pub(super) fn get(&self, which: usize) -> Typed<'a, i64> {
        self.builder.get(player_slot(self.mover.player, which))
    }

    pub(super) fn set(&self, which: usize, value: impl Operand<i64>) {
        self.builder.set(player_slot(self.mover.player, which), value);
    }
}
