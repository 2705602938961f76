//! Leocode in IR: a player's stack.

use crate::ir::{BinaryOp, Builder, Cause, Point, Space, Type, Value};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::machine::stack_area;
use crate::lang::leocode::stack::{BOTTOM, BOUND, Surprises, TOP};
use crate::lang::leocode::state::player_slot;

/// The counterpart of `PlayerStack`.
pub struct Player<'a, 'b> {
    pub builder: &'a mut Builder<'b>,
    pub number: u8,
    /// What has not been met so far is left to the interpreter.
    pub met: Surprises,
    pub modes: Modes,
    pub passed: i64,
}

impl<'a, 'b> Player<'a, 'b> {
    pub fn new(builder: &'a mut Builder<'b>, number: u8, met: Surprises) -> Self {
        Self { builder, number, met, modes: Modes::default(), passed: 0 }
    }

    /// Starts the instruction at `point`.
    pub fn begin(&mut self, point: Point, modes: Modes) {
        self.builder.checkpoint(point);
        (self.modes, self.passed) = (modes, 0);
    }

    pub fn pop(&mut self) -> Value {
        let (value, index, exists) = self.peek(Value::ZERO);
        if self.modes.has(Modes::KEEP) {
            self.passed += 1;
            return value;
        }
        let (end, way) = if self.modes.has(Modes::QUEUE) { (BOTTOM, 1) } else { (TOP, -1) };
        let before = self.get(end);
        let moved = self.builder.offset(before, way);
        let after = self.builder.select(exists, moved, before);
        self.set(end, after);
        if self.builder.as_constant(exists) == Some(1) {
            self.builder.discard(stack_area(self.number), index);
        }
        value
    }

    /// A dropped push writes above the top all the same.
    pub fn push(&mut self, value: Value) {
        let top = self.get(TOP);
        self.builder.store(stack_area(self.number), top, value);
        let mut raised = self.builder.offset(top, 1);
        if self.modes.has(Modes::HAS_BOUND) {
            let (length, bound) = (self.length(), self.get(BOUND));
            let has_room = self.builder.binary(BinaryOp::LessSigned, length, bound);
            raised = self.builder.select(has_room, raised, top);
        }
        self.set(TOP, raised);
    }

    /// Makes sure that one push will not have to leave.
    pub fn check_room(&mut self) {
        let top = self.get(TOP);
        self.builder.check(Space::Area(stack_area(self.number)), top);
    }

    /// As `PlayerStack::peek`: the value or 0, its index, and whether it exists.
    pub fn peek(&mut self, depth: Value) -> (Value, Value, Value) {
        let (length, deeper) = (self.length(), self.builder.offset(depth, self.passed));
        let mut exists = self.builder.binary(BinaryOp::LessUnsigned, deeper, length);
        if self.passed > 0 {
            let is_forward = self.builder.binary(BinaryOp::AtMostSigned, Value::ZERO, depth);
            exists = self.builder.binary(BinaryOp::And, exists, is_forward);
        }
        if !self.met.underflow {
            // Otherwise the range check is the same test.
            if self.modes.has(Modes::HAS_QUEUED)
                || self.builder.as_constant(depth).is_none_or(|depth| depth > u32::MAX.into())
            {
                self.builder.guard(exists, Cause::Rare);
            }
            exists = self.builder.truth(true);
        }
        let index = if self.modes.has(Modes::QUEUE) {
            let bottom = self.get(BOTTOM);
            self.builder.add(bottom, deeper)
        } else {
            let top = self.get(TOP);
            let newest = self.builder.offset(top, -1);
            self.builder.sub(newest, deeper)
        };
        let index = self.builder.select(exists, index, Value::ZERO);
        let (held, zero) = (self.builder.load(stack_area(self.number), index), self.builder.float(0.0));
        (self.builder.select(exists, held, zero), index, exists)
    }

    pub fn length(&mut self) -> Value {
        let (top, bottom) = (self.get(TOP), self.bottom());
        self.builder.sub(top, bottom)
    }

    pub fn bottom(&mut self) -> Value {
        if self.modes.has(Modes::HAS_QUEUED) { self.get(BOTTOM) } else { Value::ZERO }
    }

    pub fn get(&mut self, which: usize) -> Value {
        self.builder.get(player_slot(self.number, which), Type::I64)
    }

    pub fn set(&mut self, which: usize, value: Value) {
        self.builder.set(player_slot(self.number, which), value);
    }
}
