//! Anti-Array in IR: joining and comparing, where strings may take part.

use super::{Lowering, helpers};
use crate::ir::Cause;
use crate::ir::typed::Typed;
use crate::lang::anti_array::fast::{JoinCache, Joined, Number, Shape};
use crate::lang::anti_array::fragment::Op;
use crate::lang::anti_array::strings::form::TEXT_FORM;
use crate::lang::anti_array::token::Operator;
use crate::lang::anti_array::value::Tagged;

/// How a string is held is told by the three bits from this one up: its class, and then whether a short
/// one has a digit, or of what kind a form is.
const HOLDING_SHIFT: u64 = TEXT_FORM.trailing_zeros() as u64;
const _: () = assert!(TEXT_FORM == Tagged::HAS_DIGIT);

/// Whether strings that are held in these two ways may have equal texts although their bits differ.
fn may_be_alike(one: u64, other: u64) -> bool {
    let [one, other] = [one.min(other), one.max(other)].map(|holding| Tagged::STRING | holding << HOLDING_SHIFT);
    match (one & Tagged::CLASS, other & Tagged::CLASS) {
        (Tagged::SHORT, Tagged::FORMATTED) => one & Tagged::HAS_DIGIT != 0,
        (Tagged::INTERNED | Tagged::FORMATTED, Tagged::FORMATTED) => other & TEXT_FORM != 0,
        (_, Tagged::SHORT) | (Tagged::INTERNED, Tagged::INTERNED) => false,
        _ => true,
    }
}

impl Lowering<'_, '_> {
    /// A `+` that has joined text.
    pub(super) fn sum_or_join(&mut self, op: &Op, joins: &JoinCache, left: Typed<u64>, right: Typed<u64>) {
        if op.feedback.integers || !joins.is_learning() {
            self.try_sum(op, left, right);
        }
        let (shapes, sides) = (joins.cache.worthwhile(), [left, right]);
        let mut finish = |lowering: &mut Self, shape: &Shape<Joined>, numbers: &[Typed<u64>]| {
            let value = lowering.cached_join(shape, sides, numbers);
            lowering.finish_path(op, value);
        };
        if joins.is_learning() {
            if joins.has_made_word {
                self.try_short_join(op, sides, false);
            }
            return self.expect_shapes(&shapes, &sides, &mut finish);
        }
        self.try_shapes(&shapes, &sides, &mut finish);
        let shortened = sides.map(|side| self.digit_as_short(side));
        self.try_short_join(op, shortened, true);
        let joined = self.builder.call(&helpers::JOIN, (left, right));
        let untagged = self.builder.and(joined, !Tagged::TAG);
        let joined = self.builder.or(untagged, Tagged::STRING);
        self.finish_path(op, joined);
    }

    /// The path goes on unless both sides are integers.
    fn try_sum(&mut self, op: &Op, left: Typed<u64>, right: Typed<u64>) {
        let either = self.builder.or(left, right);
        let are_integers = self.has_tag(either, Tagged::INTEGER);
        let others = self.builder.fork(are_integers);
        if op.feedback.integers {
            let [left, right] = [left, right].map(|value| self.builder.resize::<i32>(value));
            let sum = self.on_integers(Operator::Add, left, right);
            self.finish_path(op, sum);
        }
        self.builder.exit(Cause::Rare);
        self.builder.resume(others);
    }

    /// As `Form::with`. The numbers that stay where they are in their side are not taken out.
    fn cached_join(&mut self, shape: &Shape<Joined>, sides: [Typed<u64>; 2], numbers: &[Typed<u64>]) -> Typed<u64> {
        let form = match shape.outcome {
            Joined::Constant(value) => return self.builder.constant(value.0),
            Joined::Formatted(form) => form,
        };
        let (mut pieces, mut kept) = (Vec::new(), [0; 2]);
        for ((to, source), &number) in form.fields().zip(&shape.numbers).zip(numbers) {
            match *source {
                Number::Field { part, field, is_negated: false, .. } if field == to => {
                    kept[part] |= to.mask() << to.shift
                }
                _ => {
                    let bits = self.builder.and(number, to.mask());
                    pieces.push(self.builder.shift_left(bits, u64::from(to.shift)));
                }
            }
        }
        pieces.extend([0, 1].map(|side| self.builder.and(sides[side], kept[side])));
        let none = self.builder.constant(0);
        let numbers = pieces.into_iter().fold(none, |all, one| self.builder.or(all, one));
        self.builder.or(numbers, form.bits)
    }

    /// The path goes on unless the sides are short strings that make a short string.
    fn try_short_join(&mut self, op: &Op, [left, right]: [Typed<u64>; 2], takes_digits: bool) {
        let ignored = if takes_digits { Tagged::HAS_DIGIT } else { 0 };
        // For any other value this gives more than the length of a short string.
        let [left_length, right_length] = [left, right].map(|side| {
            let head = self.builder.shift_right_unsigned(side, Tagged::SHORT_LENGTH_SHIFT);
            let head = self.builder.and(head, !ignored >> Tagged::SHORT_LENGTH_SHIFT);
            self.builder.xor(head, Tagged::SHORT >> Tagged::SHORT_LENGTH_SHIFT)
        });
        let length = self.builder.add(left_length, right_length);
        let fits = self.builder.at_most_unsigned(length, Tagged::MAX_SHORT as u64);
        let longer = self.builder.fork(fits);
        let shift = self.builder.mul(left_length, 8);
        let tail = self.builder.shift_left(right, shift);
        let both = self.builder.or(left, tail);
        let bytes = self.builder.and(both, Tagged::SHORT_BYTES);
        let length = self.builder.and(length, Tagged::MAX_SHORT as u64);
        let head = self.builder.shift_left(length, Tagged::SHORT_LENGTH_SHIFT);
        let either = self.builder.or(left, right);
        let has_digit = self.builder.and(either, ignored);
        let head = self.builder.or(head, has_digit);
        let untagged = self.builder.or(head, bytes);
        let joined = self.builder.or(untagged, Tagged::SHORT);
        self.finish_path(op, joined);
        self.builder.resume(longer);
    }

    /// Any other value stays as it is.
    fn digit_as_short(&mut self, value: Typed<u64>) -> Typed<u64> {
        let is_digit = self.builder.less_unsigned(value, 10);
        let digit = self.builder.add(value, Tagged::short(b'0'.into(), 1).0 | Tagged::HAS_DIGIT);
        self.builder.select(is_digit, digit, value)
    }

    /// Equal values have equal bits, unless both are strings.
    pub(super) fn equality(&mut self, op: &Op, operator: Operator, left: Typed<u64>, right: Typed<u64>) {
        let verdict = |lowering: &mut Self, are_equal: Typed<bool>| {
            let holds = if operator == Operator::Equal { are_equal } else { lowering.builder.not(are_equal) };
            lowering.boolean(holds)
        };
        let are_same = self.builder.equals(left, right);
        let by_bits = verdict(self, are_same);
        if [left, right].into_iter().any(|side| self.builder.as_constant(side).map(Tagged).is_some_and(is_unique)) {
            return self.finish(op, by_bits);
        }
        let both = self.builder.and(left, right);
        let has_no_two_strings = self.builder.at_most_signed(0, both);
        if !op.feedback.two_strings {
            self.builder.guard(has_no_two_strings, Cause::Rare);
            return self.finish(op, by_bits);
        }
        let are_distinct = self.cannot_be_alike(left, right);
        let is_decided = self.builder.or(are_distinct, has_no_two_strings);
        let is_decided = self.builder.or(is_decided, are_same);
        let undecided = self.builder.fork(is_decided);
        self.finish_path(op, by_bits);
        self.builder.resume(undecided);
        let are_equal = self.builder.call(&helpers::EQUAL, (left, right));
        let by_text = verdict(self, are_equal);
        self.finish_path(op, by_text);
    }

    /// Whether two strings are held in ways that make them equal only if their bits are.
    fn cannot_be_alike(&mut self, left: Typed<u64>, right: Typed<u64>) -> Typed<bool> {
        let [row, column] = [(left, 3), (right, 0)].map(|(side, position)| {
            let shifted = self.builder.shift_right_unsigned(side, HOLDING_SHIFT - position);
            self.builder.and(shifted, 7 << position)
        });
        let table: u64 = (0..64).fold(0, |table, index| table | u64::from(may_be_alike(index / 8, index % 8)) << index);
        let row = self.builder.shift_right_unsigned(table, row);
        let entry = self.builder.shift_right_unsigned(row, column);
        let may_be_alike = self.builder.and(entry, 1);
        self.builder.equals(may_be_alike, 0)
    }
}

/// Whether it is a string that no other bits stand for.
fn is_unique(value: Tagged) -> bool {
    value.is_string() && (0..8).all(|other| !may_be_alike(value.0 >> HOLDING_SHIFT & 7, other))
}
