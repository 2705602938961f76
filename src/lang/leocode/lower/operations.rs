//! Leocode in IR: a player's stack, and arithmetic.

use super::helpers;
use crate::ir::{BinaryOp, Builder, Cause, Point, Space, Type, UnaryOp, Value};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Binary, Bulk, Operation, Unary};
use crate::lang::leocode::machine::{Machine, player_slot, stack_area};
use crate::lang::leocode::number::EXACT_LIMIT;
use crate::lang::leocode::pile::{BOTTOM, BOUND, Surprises, TOP};
use crate::runtime::Helper;

/// The counterpart of `Pile`.
pub struct Player<'a, 'b> {
    pub builder: &'a mut Builder<'b>,
    number: u8,
    /// What has not been met so far is left to the interpreter.
    met: Surprises,
    /// Where the present instruction starts.
    pub point: Point,
    modes: Modes,
    pub passed: i64,
}

impl<'a, 'b> Player<'a, 'b> {
    pub fn new(builder: &'a mut Builder<'b>, number: u8, met: Surprises) -> Self {
        Self { builder, number, met, point: Point::default(), modes: Modes::default(), passed: 0 }
    }

    pub fn begin(&mut self, point: Point, modes: Modes) {
        self.builder.checkpoint(point);
        (self.point, self.modes, self.passed) = (point, modes, 0);
    }

    pub fn is_bulky(operation: Operation) -> bool {
        matches!(operation, Operation::Bulk(_))
    }

    pub fn operation(&mut self, operation: Operation) {
        let result = match operation {
            Operation::Push(value) => self.builder.float(value),
            Operation::Unary(unary) => {
                let a = self.pop();
                self.unary(unary, a)
            }
            Operation::Binary(binary) => {
                let (b, a) = (self.pop(), self.pop());
                self.binary(binary, a, b)
            }
            Operation::Permute(permutation) => {
                let (pops, pushes) = permutation.shape();
                let popped: Vec<Value> = (0..pops).map(|_| self.pop()).collect();
                return pushes.iter().for_each(|&index| self.push(popped[index]));
            }
            Operation::Choose => {
                let (c, b, a) = (self.pop(), self.pop(), self.pop());
                let is_true = self.is_true(a);
                self.builder.select(is_true, b, c)
            }
            Operation::Over => {
                let depth = self.pop();
                let depth = self.whole(depth);
                self.peek(depth).0
            }
            Operation::Length => {
                let length = self.length();
                self.float(length)
            }
            Operation::Clear => return [TOP, BOTTOM].into_iter().for_each(|which| self.set(which, Value::ZERO)),
            Operation::Bound => {
                let bound = self.pop();
                let (is_number, none) =
                    (self.builder.binary(BinaryOp::FloatEqual, bound, bound), self.builder.index(i64::MAX));
                let bound = self.whole(bound);
                let bound = self.builder.select(is_number, bound, none);
                return self.set(BOUND, bound);
            }
            Operation::Bulk(bulk) => return self.bulks(&[bulk]),
        };
        self.push(result);
    }

    /// Has the interpreter's code do these, of which the present instruction is the first.
    pub fn bulks(&mut self, bulks: &[Bulk]) {
        let mut turns = [self.number, self.modes.0, bulks.len() as u8, 0, 0, 0, 0, 0];
        turns[3..].iter_mut().zip(bulks).for_each(|(byte, &bulk)| *byte = bulk as u8);
        self.delegate(&helpers::BULK, i64::from_le_bytes(turns));
    }

    /// Has the interpreter's code do the present instruction.
    pub fn delegate(&mut self, helper: &'static Helper<Machine>, argument: i64) {
        let point = i64::from(self.point.offset) << 32 | i64::from(self.point.place.0);
        let arguments = [argument, point].map(|part| self.builder.index(part));
        self.builder.call_mutating(
            helper,
            &arguments,
            Type::I8,
            &[TOP, BOTTOM].map(|which| player_slot(self.number, which)),
        );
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

    pub fn whole(&mut self, value: Value) -> Value {
        self.builder.unary(UnaryOp::FloatToInt, value, Type::I64)
    }

    /// As `Pile::peek`: the value or 0, its index, and whether it exists.
    fn peek(&mut self, depth: Value) -> (Value, Value, Value) {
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

    fn length(&mut self) -> Value {
        let top = self.get(TOP);
        let bottom = if self.modes.has(Modes::HAS_QUEUED) { self.get(BOTTOM) } else { Value::ZERO };
        self.builder.sub(top, bottom)
    }

    fn unary(&mut self, unary: Unary, a: Value) -> Value {
        let op = match unary {
            Unary::Decrement => return self.builder.binary_with(BinaryOp::FloatSub, a, 1_f64.to_bits()),
            Unary::Increment => return self.builder.binary_with(BinaryOp::FloatAdd, a, 1_f64.to_bits()),
            Unary::Not => {
                let is_true = self.is_true(a);
                let is_false = self.builder.not(is_true);
                return self.flag(is_false);
            }
            Unary::Invert => {
                let all = self.builder.float(-1.0);
                return self.binary(Binary::Xor, a, all);
            }
            Unary::Sine | Unary::Cosine | Unary::Tangent => return self.library(unary.in_library(self.modes), a, a),
            Unary::Negate => UnaryOp::FloatNegate,
            Unary::Floor => UnaryOp::Floor,
            Unary::Trunc => UnaryOp::Trunc,
            Unary::Ceil => UnaryOp::Ceil,
        };
        self.builder.unary(op, a, Type::F64)
    }

    fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        let op = match binary {
            Binary::Add => return self.builder.binary(BinaryOp::FloatAdd, a, b),
            Binary::Subtract => return self.builder.binary(BinaryOp::FloatSub, a, b),
            Binary::Multiply => return self.builder.binary(BinaryOp::FloatMul, a, b),
            Binary::Divide => return self.builder.binary(BinaryOp::FloatDiv, a, b),
            Binary::Less => return self.compare(BinaryOp::FloatLess, a, b),
            Binary::Equal => return self.compare(BinaryOp::FloatEqual, a, b),
            Binary::Greater => return self.compare(BinaryOp::FloatLess, b, a),
            Binary::Both | Binary::Either => {
                let (a, b) = (self.is_true(a), self.is_true(b));
                return self.compare(if binary == Binary::Both { BinaryOp::And } else { BinaryOp::Or }, a, b);
            }
            Binary::And => BinaryOp::And,
            Binary::Or => BinaryOp::Or,
            Binary::Xor => BinaryOp::Xor,
            Binary::ShiftLeft => BinaryOp::ShiftLeft,
            Binary::ShiftRight if !self.modes.has(Modes::LOGICAL) => BinaryOp::ShiftRightSigned,
            Binary::Remainder if !self.met.odd_remainder => return self.plain_remainder(a, b),
            Binary::Remainder | Binary::Power | Binary::Logarithm | Binary::ShiftRight => {
                return self.library(binary.in_library(self.modes), a, b);
            }
        };
        let (a, b) = (self.whole(a), self.whole(b));
        let result = self.builder.binary(op, a, b);
        self.float(result)
    }

    /// Leaves unless `number::is_plain_remainder`, or `a` is NaN. The subtraction is exact, and keeps the
    /// sign of a zero `a`.
    fn plain_remainder(&mut self, a: Value, b: Value) -> Value {
        let (dividend, divisor, zero) = (self.whole(a), self.whole(b), self.builder.float(0.0));
        let (whole_b, below_divisor) = (self.float(divisor), self.builder.offset(divisor, -1));
        let is_negative = self.builder.binary(BinaryOp::FloatLess, a, zero);
        for condition in [
            self.builder.not(is_negative),
            self.builder.binary_with(BinaryOp::LessUnsigned, dividend, EXACT_LIMIT),
            self.builder.binary_with(BinaryOp::LessUnsigned, below_divisor, EXACT_LIMIT - 1),
            self.builder.binary(BinaryOp::FloatEqual, whole_b, b),
        ] {
            self.builder.guard(condition, Cause::Rare);
        }
        // The mask changes nothing, but tells how small the dividend is.
        let dividend = self.builder.binary_with(BinaryOp::And, dividend, EXACT_LIMIT - 1);
        let quotient = self.builder.binary(BinaryOp::DivUnsigned, dividend, divisor);
        let multiple = self.builder.mul(quotient, divisor);
        let multiple = self.float(multiple);
        self.builder.binary(BinaryOp::FloatSub, a, multiple)
    }

    fn library(&mut self, entry: Option<usize>, a: Value, b: Value) -> Value {
        let entry = self.builder.index(entry.expect("only what the library has is asked for") as i64);
        self.builder.call(&helpers::LIBRARY, &[entry, a, b], Type::F64)
    }

    fn compare(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let holds = self.builder.binary(op, a, b);
        self.flag(holds)
    }

    /// As a choice between constants, it folds away when it is only tested.
    fn flag(&mut self, condition: Value) -> Value {
        let [one, zero] = [1.0, 0.0].map(|number| self.builder.float(number));
        self.builder.select(condition, one, zero)
    }

    fn is_true(&mut self, value: Value) -> Value {
        let (zero, size) = (self.builder.float(0.0), self.builder.unary(UnaryOp::FloatAbs, value, Type::F64));
        self.builder.binary(BinaryOp::FloatLess, zero, size)
    }

    fn float(&mut self, whole: Value) -> Value {
        self.builder.unary(UnaryOp::IntToFloat, whole, Type::F64)
    }

    fn get(&mut self, which: usize) -> Value {
        self.builder.get(player_slot(self.number, which), Type::I64)
    }

    fn set(&mut self, which: usize, value: Value) {
        self.builder.set(player_slot(self.number, which), value);
    }
}
