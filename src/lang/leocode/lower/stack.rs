//! Leocode in IR: the mover's stack.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::{Area, Operand, Typed};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::machine::stack_area;
use crate::lang::leocode::stack::{BOTTOM, BOUND, TOP};
use crate::lang::leocode::state::player_slot;

impl Lowering<'_, '_> {
    pub(super) fn pop(&mut self) -> Typed<f64> {
        let depth = self.builder.constant(0);
        let (value, index, exists) = self.look(depth);
        if self.modes.has(Modes::KEEP) {
            self.passed += 1;
            return value;
        }
        let (end, way) = if self.modes.has(Modes::QUEUE) { (BOTTOM, 1) } else { (TOP, -1) };
        let before = self.get(end);
        let moved = self.builder.add(before, way);
        let after = self.builder.select(exists, moved, before);
        self.set(end, after);
        if self.builder.as_constant(exists) == Some(true) {
            self.builder.discard(self.stack(), index);
        }
        value
    }

    /// A dropped push writes above the top all the same.
    pub(super) fn push(&mut self, value: impl Operand<f64>) {
        let top = self.get(TOP);
        let mut raised = self.put(top, value);
        if self.modes.has(Modes::HAS_BOUND) {
            let (length, bound) = (self.length(), self.get(BOUND));
            let has_room = self.builder.less_signed(length, bound);
            raised = self.builder.select(has_room, raised, top);
        }
        self.set(TOP, raised);
    }

    /// Writes the storage at `index`, and returns the index above.
    pub(super) fn put(&mut self, index: Typed<i64>, value: impl Operand<f64>) -> Typed<i64> {
        self.builder.store(self.stack(), index, value);
        self.builder.add(index, 1)
    }

    /// Makes sure that one push will not have to leave.
    pub(super) fn check_room(&mut self) {
        let top = self.get(TOP);
        self.builder.check_index(self.stack(), top);
    }

    /// The value that the pop after `depth` more would give.
    pub(super) fn peek(&mut self, depth: impl Operand<i64>) -> Typed<f64> {
        let depth = self.builder.add(depth, 0);
        self.look(depth).0
    }

    /// That value or 0, its index, and whether it exists.
    fn look(&mut self, depth: Typed<i64>) -> (Typed<f64>, Typed<i64>, Typed<bool>) {
        let (length, deeper) = (self.length(), self.builder.add(depth, self.passed));
        let mut exists = self.builder.less_unsigned(deeper, length);
        if self.passed > 0 {
            let is_forward = self.builder.at_most_signed(0, depth);
            exists = self.builder.and(exists, is_forward);
        }
        if !self.met.underflow {
            // Otherwise the range check is the same test.
            let is_shallow = self.builder.as_constant(depth).is_some_and(|depth| u32::try_from(depth).is_ok());
            if self.modes.has(Modes::HAS_QUEUED) || !is_shallow {
                self.builder.guard(exists, Cause::Rare);
            }
            exists = self.builder.constant(true);
        }
        let index = if self.modes.has(Modes::QUEUE) {
            let bottom = self.get(BOTTOM);
            self.builder.add(bottom, deeper)
        } else {
            let top = self.get(TOP);
            let newest = self.builder.add(top, -1);
            self.builder.sub(newest, deeper)
        };
        let index = self.builder.select(exists, index, 0);
        let held = self.builder.load(self.stack(), index);
        (self.builder.select(exists, held, 0.0), index, exists)
    }

    pub(super) fn length(&mut self) -> Typed<i64> {
        let top = self.get(TOP);
        if !self.modes.has(Modes::HAS_QUEUED) {
            return top;
        }
        let bottom = self.get(BOTTOM);
        self.builder.sub(top, bottom)
    }

    pub(super) fn stack(&self) -> Area<f64> {
        stack_area(self.mover.player)
    }

    pub(super) fn get(&mut self, which: usize) -> Typed<i64> {
        self.builder.get(player_slot(self.mover.player, which))
    }

    pub(super) fn set(&mut self, which: usize, value: impl Operand<i64>) {
        self.builder.set(player_slot(self.mover.player, which), value);
    }
}
