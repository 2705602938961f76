//! Anti-Array in IR: the tests of an inline cache.

use std::collections::BTreeSet;

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anti_array::fast::{JumpTable, Key, Number, Shape};
use crate::lang::anti_array::strings::form::Field;

type Tests<'a> = Vec<Typed<'a, bool>>;

/// Gets the shape that the parts have, and its numbers as tagged integers. It ends the path.
pub type OnHit<'f, 'a, T> = &'f dyn Fn(&Shape<T>, &[Typed<'a, u64>]);

impl<'a> Lowering<'a> {
    /// Tests for each shape in turn. The path goes on if the parts have none of them.
    pub(super) fn try_shapes<T>(&self, shapes: &[&Shape<T>], parts: &[Typed<'a, u64>], on_hit: OnHit<'_, 'a, T>) {
        for shape in shapes {
            let (tests, numbers) = self.tests_and_numbers(shape, parts);
            self.builder.when(self.builder.all(tests), || on_hit(shape, &numbers));
        }
    }

    /// The same, but parts that have none are left to the interpreter, which learns from them.
    pub(super) fn expect_shapes<T>(&self, shapes: &[&Shape<T>], parts: &[Typed<'a, u64>], on_hit: OnHit<'_, 'a, T>) {
        if let Some(table) = JumpTable::of(shapes) {
            let cases: BTreeSet<u64> = shapes.iter().map(|shape| table.case(shape)).collect();
            let hash = ((parts[table.part] & table.mask) * table.factor) >> table.shift;
            return self.builder.switch(hash, &Vec::from_iter(cases), |case| {
                let own: Vec<_> = shapes.iter().copied().filter(|shape| Some(table.case(shape)) == case).collect();
                self.expect_shapes(&own, parts, on_hit);
            });
        }
        let Some((last, others)) = shapes.split_last() else { return self.builder.exit(Cause::Rare) };
        self.try_shapes(others, parts, on_hit);
        let (tests, numbers) = self.tests_and_numbers(last, parts);
        tests.into_iter().for_each(|test| self.builder.guard(test, Cause::Rare));
        on_hit(last, &numbers);
    }

    fn tests_and_numbers<T>(&self, shape: &Shape<T>, parts: &[Typed<'a, u64>]) -> (Tests<'a>, Vec<Typed<'a, u64>>) {
        let mut tests: Vec<_> = shape.keys.iter().zip(parts).map(|(&key, &part)| admits(key, part)).collect();
        let numbers = shape.numbers.iter().map(|number| self.number(number, parts, &mut tests)).collect();
        (tests, numbers)
    }

    /// Adds the test of its range to `tests`, unless its field has no room for a number outside that.
    fn number(&self, number: &Number, parts: &[Typed<'a, u64>], tests: &mut Tests<'a>) -> Typed<'a, u64> {
        let (part, field, is_negated, takes) = match *number {
            Number::Constant(value) => return self.builder.constant(value.0),
            Number::Field { part, field, is_negated, ref takes } => (parts[part], field, is_negated, takes),
        };
        let number = if is_negated { -read_field(part, field) } else { read_field(part, field) };
        if is_negated || !takes.contains(field.range().start()) || !takes.contains(field.range().end()) {
            tests.push((number - *takes.start()).at_most_unsigned(takes.end().wrapping_sub(*takes.start())));
        }
        number.resize()
    }
}

/// A key's mask is a run of the top bits.
fn admits(Key { mask, bits }: Key, part: Typed<u64>) -> Typed<bool> {
    let shift = u64::from(mask.trailing_zeros());
    (part >> shift).equals(bits >> shift)
}

/// As `Field::read`.
pub fn read_field(part: Typed<u64>, field: Field) -> Typed<i32> {
    let (low, unused) = ((part >> u64::from(field.shift)).resize::<i32>(), i32::from(32 - field.width));
    if field.may_be_negative { low << unused >> unused } else { low & *field.range().end() }
}
