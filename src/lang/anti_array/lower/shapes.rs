//! Anti-Array in IR: the tests of an inline cache.

use std::collections::BTreeMap;

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anti_array::fast::{JumpTable, Key, Number, Shape};
use crate::lang::anti_array::strings::form::Field;

/// Gets the shape that the parts have, and its numbers as tagged integers. It ends the path.
pub type OnHit<'a, L, T> = &'a mut dyn FnMut(&mut L, &Shape<T>, &[Typed<u64>]);

impl Lowering<'_, '_> {
    /// Tests for each shape in turn. The path goes on if the parts have none of them.
    pub(super) fn try_shapes<T>(&mut self, shapes: &[&Shape<T>], parts: &[Typed<u64>], on_hit: OnHit<Self, T>) {
        for shape in shapes {
            let (tests, numbers) = self.tests_and_numbers(shape, parts);
            let all = self.all(tests);
            let other = self.builder.fork(all);
            on_hit(self, shape, &numbers);
            self.builder.resume(other);
        }
    }

    /// The same, but parts that have none are left to the interpreter, which learns from them.
    pub(super) fn expect_shapes<T>(&mut self, shapes: &[&Shape<T>], parts: &[Typed<u64>], on_hit: OnHit<Self, T>) {
        if let Some(table) = JumpTable::of(shapes) {
            return self.jump_by_table(&table, shapes, parts, on_hit);
        }
        let Some((last, others)) = shapes.split_last() else { return self.builder.exit(Cause::Rare) };
        self.try_shapes(others, parts, on_hit);
        let (tests, numbers) = self.tests_and_numbers(last, parts);
        tests.into_iter().for_each(|test| self.builder.guard(test, Cause::Rare));
        on_hit(self, last, &numbers);
    }

    fn jump_by_table<T>(
        &mut self,
        table: &JumpTable,
        shapes: &[&Shape<T>],
        parts: &[Typed<u64>],
        on_hit: OnHit<Self, T>,
    ) {
        let mut by_case: BTreeMap<u64, Vec<_>> = BTreeMap::new();
        shapes.iter().for_each(|&shape| by_case.entry(table.case(shape)).or_default().push(shape));
        let key = self.builder.and(parts[table.part], table.mask);
        let product = self.builder.mul(key, table.factor);
        let case = self.builder.shift_right_unsigned(product, table.shift);
        let paths = self.builder.switch(case, &by_case.keys().copied().collect::<Vec<_>>());
        self.builder.exit(Cause::Rare);
        for (shapes, path) in by_case.values().zip(paths) {
            self.builder.resume(path);
            self.expect_shapes(shapes, parts, on_hit);
        }
    }

    fn tests_and_numbers<T>(&mut self, shape: &Shape<T>, parts: &[Typed<u64>]) -> (Vec<Typed<bool>>, Vec<Typed<u64>>) {
        let mut tests: Vec<_> = shape.keys.iter().zip(parts).map(|(&key, &part)| self.admits(key, part)).collect();
        let numbers = shape.numbers.iter().map(|number| self.number(number, parts, &mut tests)).collect();
        (tests, numbers)
    }

    pub(super) fn all(&mut self, conditions: impl IntoIterator<Item = Typed<bool>>) -> Typed<bool> {
        let truth = self.builder.constant(true);
        conditions.into_iter().fold(truth, |all, one| self.builder.and(all, one))
    }

    /// A key's mask is a run of the top bits.
    fn admits(&mut self, Key { mask, bits }: Key, part: Typed<u64>) -> Typed<bool> {
        let shift = u64::from(mask.trailing_zeros());
        let top = self.builder.shift_right_unsigned(part, shift);
        self.builder.equals(top, bits >> shift)
    }

    /// Adds the test of its range to `tests`, unless its field has no room for a number outside that.
    fn number(&mut self, number: &Number, parts: &[Typed<u64>], tests: &mut Vec<Typed<bool>>) -> Typed<u64> {
        let (part, field, is_negated, takes) = match *number {
            Number::Constant(value) => return self.builder.constant(value.0),
            Number::Field { part, field, is_negated, ref takes } => (parts[part], field, is_negated, takes),
        };
        let number = self.field(part, field);
        let number = if is_negated { self.builder.negate(number) } else { number };
        if is_negated || !takes.contains(field.range().start()) || !takes.contains(field.range().end()) {
            let above_least = self.builder.sub(number, *takes.start());
            let width = takes.end().wrapping_sub(*takes.start());
            tests.push(self.builder.at_most_unsigned(above_least, width));
        }
        self.builder.resize(number)
    }

    /// As `Field::read`.
    pub(super) fn field(&mut self, part: Typed<u64>, field: Field) -> Typed<i32> {
        let shifted = self.builder.shift_right_unsigned(part, u64::from(field.shift));
        let (low, unused) = (self.builder.resize::<i32>(shifted), i32::from(32 - field.width));
        if !field.may_be_negative {
            return self.builder.and(low, *field.range().end());
        }
        let at_top = self.builder.shift_left(low, unused);
        self.builder.shift_right_signed(at_top, unused)
    }
}
