//! Anti-Array in IR: the tests of an inline cache.

use super::Lowering;
use crate::ir::{BinaryOp, Cause, Type, UnaryOp, Value};
use crate::lang::anti_array::fast::{Key, Number, PerfectHash, Shape};
use crate::lang::anti_array::strings::form::Field;

/// What becomes of the parts that no shape admits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnMiss {
    /// The interpreter gets them, and learns.
    Leave,
    /// The path goes on.
    GoOn,
}

impl Lowering<'_, '_> {
    /// Tests for each shape in turn. `on_hit` gets its numbers as tagged integers, and ends the path.
    pub(super) fn test_shapes<T: Copy>(
        &mut self,
        shapes: &[&Shape<T>],
        parts: &[Value],
        on_miss: OnMiss,
        mut on_hit: impl FnMut(&mut Self, T, &[Value]),
    ) {
        if let Some(hash) = PerfectHash::of(shapes).filter(|_| on_miss == OnMiss::Leave) {
            let product = self.builder.binary_with(BinaryOp::Mul, parts[hash.part], hash.factor);
            let case = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, product, hash.shift);
            let paths = self.builder.switch(case, &shapes.iter().map(|shape| hash.case(shape)).collect::<Vec<_>>());
            self.builder.exit(Cause::Rare);
            for (shape, path) in shapes.iter().zip(paths) {
                self.builder.resume(path);
                let numbers = self.guard_shape(shape, parts);
                on_hit(self, shape.outcome, &numbers);
            }
            return;
        }
        for (index, shape) in shapes.iter().enumerate() {
            if index + 1 == shapes.len() && on_miss == OnMiss::Leave {
                let numbers = self.guard_shape(shape, parts);
                return on_hit(self, shape.outcome, &numbers);
            }
            let (tests, numbers) = self.tests_and_numbers(shape, parts);
            let all = self.all(tests);
            let other = self.builder.fork(all);
            on_hit(self, shape.outcome, &numbers);
            self.builder.resume(other);
        }
        if on_miss == OnMiss::Leave {
            self.builder.exit(Cause::Rare);
        }
    }

    /// Returns its numbers.
    fn guard_shape<T>(&mut self, shape: &Shape<T>, parts: &[Value]) -> Vec<Value> {
        let (tests, numbers) = self.tests_and_numbers(shape, parts);
        tests.into_iter().for_each(|test| self.builder.guard(test, Cause::Rare));
        numbers
    }

    fn tests_and_numbers<T>(&mut self, shape: &Shape<T>, parts: &[Value]) -> (Vec<Value>, Vec<Value>) {
        let mut tests: Vec<_> = shape.keys.iter().zip(parts).map(|(&key, &part)| self.admits(key, part)).collect();
        let numbers = shape.numbers.iter().map(|number| self.number(number, parts, &mut tests)).collect();
        (tests, numbers)
    }

    pub(super) fn all(&mut self, conditions: impl IntoIterator<Item = Value>) -> Value {
        let truth = self.builder.truth(true);
        conditions.into_iter().fold(truth, |all, one| self.builder.binary(BinaryOp::And, all, one))
    }

    /// A key's mask is a run of the top bits.
    fn admits(&mut self, Key { mask, bits }: Key, part: Value) -> Value {
        let shift = mask.trailing_zeros().into();
        let top = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, part, shift);
        self.builder.equals(top, bits >> shift)
    }

    /// Adds the test of its range to `tests`, unless its field has no room for a number outside that.
    fn number(&mut self, number: &Number, parts: &[Value], tests: &mut Vec<Value>) -> Value {
        let (part, field, is_negated, takes) = match *number {
            Number::Constant(value) => return self.builder.constant(Type::I64, value.0),
            Number::Field { part, field, is_negated, ref takes } => (parts[part], field, is_negated, takes),
        };
        let number = self.field(part, field);
        let number = if is_negated { self.builder.negate(number) } else { number };
        if is_negated || !takes.contains(field.range().start()) || !takes.contains(field.range().end()) {
            let above_least = self.builder.offset(number, -i64::from(*takes.start()));
            let width = takes.end().abs_diff(*takes.start());
            tests.push(self.builder.binary_with(BinaryOp::AtMostUnsigned, above_least, width.into()));
        }
        self.builder.unary(UnaryOp::ZeroExtend, number, Type::I64)
    }

    /// As `Field::read`, in an `I32`.
    pub(super) fn field(&mut self, part: Value, field: Field) -> Value {
        let shifted = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, part, field.shift.into());
        let (low, unused) = (self.builder.resize(shifted, Type::I32), u64::from(32 - field.width));
        if !field.may_be_negative {
            return self.builder.binary_with(BinaryOp::And, low, field.mask() / 2);
        }
        let at_top = self.builder.binary_with(BinaryOp::ShiftLeft, low, unused);
        self.builder.binary_with(BinaryOp::ShiftRightSigned, at_top, unused)
    }
}
