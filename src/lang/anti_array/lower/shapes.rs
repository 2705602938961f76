//! Anti-Array in IR: the tests of an inline cache.

use std::collections::BTreeMap;

use super::Lowering;
use crate::ir::{BinaryOp, Cause, Type, UnaryOp, Value};
use crate::lang::anti_array::fast::{JumpTable, Key, Number, Shape};
use crate::lang::anti_array::strings::form::Field;

/// Gets the shape that the parts have, and its numbers as tagged integers. It ends the path.
pub type OnHit<'a, L, T> = &'a mut dyn FnMut(&mut L, &Shape<T>, &[Value]);

impl Lowering<'_, '_> {
    /// Tests for each shape in turn. The path goes on if the parts have none of them.
    pub(super) fn try_shapes<T>(&mut self, shapes: &[&Shape<T>], parts: &[Value], on_hit: OnHit<Self, T>) {
        for shape in shapes {
            let (tests, numbers) = self.tests_and_numbers(shape, parts);
            let all = self.all(tests);
            let other = self.builder.fork(all);
            on_hit(self, shape, &numbers);
            self.builder.resume(other);
        }
    }

    /// The same, but parts that have none are left to the interpreter, which learns from them.
    pub(super) fn expect_shapes<T>(&mut self, shapes: &[&Shape<T>], parts: &[Value], on_hit: OnHit<Self, T>) {
        if let Some(table) = JumpTable::of(shapes) {
            return self.jump_by_table(&table, shapes, parts, on_hit);
        }
        let Some((last, others)) = shapes.split_last() else { return self.builder.exit(Cause::Rare) };
        self.try_shapes(others, parts, on_hit);
        let (tests, numbers) = self.tests_and_numbers(last, parts);
        tests.into_iter().for_each(|test| self.builder.guard(test, Cause::Rare));
        on_hit(self, last, &numbers);
    }

    fn jump_by_table<T>(&mut self, table: &JumpTable, shapes: &[&Shape<T>], parts: &[Value], on_hit: OnHit<Self, T>) {
        let mut by_case: BTreeMap<u64, Vec<_>> = BTreeMap::new();
        shapes.iter().for_each(|&shape| by_case.entry(table.case(shape)).or_default().push(shape));
        let key = self.builder.binary_with(BinaryOp::And, parts[table.part], table.mask);
        let product = self.builder.binary_with(BinaryOp::Mul, key, table.factor);
        let case = self.builder.binary_with(BinaryOp::ShiftRightUnsigned, product, table.shift);
        let paths = self.builder.switch(case, &by_case.keys().copied().collect::<Vec<_>>());
        self.builder.exit(Cause::Rare);
        for (shapes, path) in by_case.values().zip(paths) {
            self.builder.resume(path);
            self.expect_shapes(shapes, parts, on_hit);
        }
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
