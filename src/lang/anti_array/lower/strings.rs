//! Anti-Array in IR: joining and comparing, where strings may take part.

use super::{Lowering, boolean, has_tag, helpers};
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

impl<'a> Lowering<'a> {
    /// A `+` that has joined text.
    pub(super) fn sum_or_join(&self, op: &Op, joins: &JoinCache, left: Typed<'a, u64>, right: Typed<'a, u64>) {
        if op.feedback.integers || !joins.is_learning() {
            self.try_sum(op, left, right);
        }
        let (shapes, sides) = (joins.cache.worthwhile(), [left, right]);
        let finish = |shape: &Shape<Joined>, numbers: &[Typed<'a, u64>]| {
            self.finish_path(op, self.cached_join(shape, sides, numbers));
        };
        if joins.is_learning() {
            if joins.has_made_word {
                self.try_short_join(op, sides, false);
            }
            return self.expect_shapes(&shapes, &sides, &finish);
        }
        self.try_shapes(&shapes, &sides, &finish);
        self.try_short_join(op, sides.map(digit_as_short), true);
        // The tag is that already. Saying so spares its tests.
        self.finish_path(op, self.builder.call(&helpers::JOIN, (left, right)) & !Tagged::TAG | Tagged::STRING);
    }

    /// The path goes on unless both sides are integers.
    fn try_sum(&self, op: &Op, left: Typed<'a, u64>, right: Typed<'a, u64>) {
        self.builder.when(has_tag(left | right, Tagged::INTEGER), || match op.feedback.integers {
            true => self.finish_path(op, self.on_integers(Operator::Add, left.resize(), right.resize())),
            false => self.builder.exit(Cause::Rare),
        });
    }

    /// As `Form::with`. The numbers that stay where they are in their side are not taken out.
    fn cached_join(
        &self,
        shape: &Shape<Joined>,
        sides: [Typed<'a, u64>; 2],
        numbers: &[Typed<'a, u64>],
    ) -> Typed<'a, u64> {
        let form = match shape.outcome {
            Joined::Constant(value) => return self.builder.constant(value.0),
            Joined::Formatted(form) => form,
        };
        let (mut moved, mut kept) = (self.builder.constant(0), [0; 2]);
        for ((to, source), &number) in form.fields().zip(&shape.numbers).zip(numbers) {
            match *source {
                Number::Field { part, field, is_negated: false, .. } if field == to => {
                    kept[part] |= to.mask() << to.shift
                }
                _ => moved |= (number & to.mask()) << u64::from(to.shift),
            }
        }
        moved | sides[0] & kept[0] | sides[1] & kept[1] | form.bits
    }

    /// The path goes on unless the sides are short strings that make a short string.
    fn try_short_join(&self, op: &Op, [left, right]: [Typed<'a, u64>; 2], takes_digits: bool) {
        let ignored = if takes_digits { Tagged::HAS_DIGIT } else { 0 };
        // For any other value this gives more than the length of a short string.
        let shift = Tagged::SHORT_LENGTH_SHIFT;
        let length_of = |side: Typed<'a, u64>| side >> shift & !ignored >> shift ^ Tagged::SHORT >> shift;
        let length = length_of(left) + length_of(right);
        self.builder.when(length.at_most(Tagged::MAX_SHORT as u64), || {
            let bytes = (left | right << (length_of(left) * 8)) & Tagged::SHORT_BYTES;
            let head = (length & Tagged::MAX_SHORT as u64) << shift | (left | right) & ignored;
            self.finish_path(op, head | bytes | Tagged::SHORT);
        });
    }

    /// Equal values have equal bits, unless both are strings.
    pub(super) fn equality(&self, op: &Op, operator: Operator, left: Typed<'a, u64>, right: Typed<'a, u64>) {
        let verdict = |are_equal: Typed<'a, bool>| boolean(are_equal ^ (operator == Operator::Unequal));
        let by_bits = verdict(left.equals(right));
        if [left, right].into_iter().any(|side| side.as_constant().map(Tagged).is_some_and(is_unique)) {
            return self.finish(op, by_bits);
        }
        let has_no_two_strings = (left & right).resize::<i64>().at_least(0);
        if !op.feedback.two_strings {
            self.builder.guard(has_no_two_strings, Cause::Rare);
            return self.finish(op, by_bits);
        }
        let is_decided = self.cannot_be_alike(left, right) | has_no_two_strings | left.equals(right);
        self.builder.when(is_decided, || self.finish_path(op, by_bits));
        self.finish_path(op, verdict(self.builder.call(&helpers::EQUAL, (left, right))));
    }

    /// Whether two strings are held in ways that make them equal only if their bits are.
    fn cannot_be_alike(&self, left: Typed<'a, u64>, right: Typed<'a, u64>) -> Typed<'a, bool> {
        let table: u64 = (0..64).fold(0, |table, index| table | u64::from(may_be_alike(index / 8, index % 8)) << index);
        let (row, column) = (left >> (HOLDING_SHIFT - 3) & 7 << 3, right >> HOLDING_SHIFT & 7);
        (self.builder.constant(table) >> row >> column & 1).equals(0)
    }
}

/// Any other value stays as it is.
fn digit_as_short(value: Typed<u64>) -> Typed<u64> {
    value.less(10).select(value + (Tagged::short(b'0'.into(), 1).0 | Tagged::HAS_DIGIT), value)
}

/// Whether it is a string that no other bits stand for.
fn is_unique(value: Tagged) -> bool {
    value.is_string() && (0..8).all(|other| !may_be_alike(value.0 >> HOLDING_SHIFT & 7, other))
}
