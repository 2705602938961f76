//! Leocode in IR: the common cases of `L`, `K`, `J`, `v` and `w`, as loops over the stack.
//!
//! On a stack that is no queue, a string is a 0 and then its characters from last to first. After each lap of a loop
//! the stack is one on which the whole instruction has the same result as before, so the interpreter can start it
//! afresh from any side exit. Where that keeps happening, the next compile calls a helper instead.

use super::Lowering;
use crate::ir::typed::Typed;
use crate::ir::{Cause, Point};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::strings::MAX_DIGITS;
use crate::lang::leocode::instruction::{Action, Bulk, Instruction};
use crate::lang::leocode::number::EXACT_LIMIT;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::stack::{BOTTOM, TOP};
use crate::lang::leocode::state::{TEXT_INDEX, TEXT_NUMBER};

/// A few are to be expected, from a stack that grows.
const MAX_EXITS: u8 = 12;

/// The loops of an instruction. Their points follow that of its turn, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Loop {
    /// Goes through the string on top, or spells one.
    First = 1,
    /// For `J`: finds the end of the second string. `TEXT_NUMBER` holds that of the first.
    Second,
    /// For `J`: moves the 0 between the two strings to the top.
    Close,
}

impl Lowering<'_, '_> {
    pub(super) fn has_text_loop(&self, bulk: Bulk) -> bool {
        matches!(bulk, Bulk::Measure | Bulk::CharacterAt | Bulk::Join | Bulk::ToNumber | Bulk::ToText)
            && !self.modes.has(Modes::OF_THE_STACK)
            && self.feedback().text_exits < MAX_EXITS
    }

    pub(super) fn start_text_loop(&mut self, bulk: Bulk) {
        // An exit from here on counts against the loop.
        self.begin(self.head_of(Loop::First), self.modes);
        let top = self.get(TOP);
        let mut number = (bulk == Bulk::ToNumber).then(|| self.builder.constant(0));
        if bulk == Bulk::ToText {
            let (_, value) = self.below(top);
            let whole = self.whole(value);
            let cut = self.float(whole);
            let is_whole = self.builder.float_equals(cut, value);
            self.builder.guard(is_whole, Cause::Rare);
            self.guard_below(whole, EXACT_LIMIT);
            number = Some(whole);
        }
        self.next_lap(Loop::First, top, number);
    }

    /// One lap of the loop with this number.
    pub(super) fn text_loop(&mut self, number: usize) {
        let Instruction::Act(Action::Bulk(bulk)) = self.segment().ending else { unreachable!("only these have loops") };
        let (index, top) = (self.builder.get(TEXT_INDEX), self.get(TOP));
        let height = match bulk {
            Bulk::ToText => self.spell(index, top),
            Bulk::ToNumber => self.parse(index, top),
            Bulk::Measure => {
                let end = self.find_end(Loop::First, index);
                let length = self.length_above(end, top);
                let length = self.float(length);
                self.put(end, length)
            }
            Bulk::CharacterAt => {
                let end = self.find_end(Loop::First, index);
                self.pick_character(end, top)
            }
            _ if number == Loop::First as usize => {
                let end = self.find_end(Loop::First, index);
                return self.next_lap(Loop::Second, end, Some(end));
            }
            _ if number == Loop::Second as usize => {
                let end = self.find_end(Loop::Second, index);
                // It may be -0.
                self.put(end, 0.0);
                let between = self.builder.get(TEXT_NUMBER);
                return self.next_lap(Loop::Close, between, None);
            }
            _ => self.close_gap(index, top),
        };
        self.set(TOP, height);
        [TEXT_INDEX, TEXT_NUMBER].into_iter().for_each(|slot| self.builder.discard_slot(slot));
        self.go_on(Outcome::of(self.segment().ending));
    }

    /// Writes digits above the top, from the last. The number becomes their 0 in the end.
    fn spell(&mut self, index: Typed<i64>, top: Typed<i64>) -> Typed<i64> {
        let builder = &mut *self.builder;
        let number = builder.get(TEXT_NUMBER);
        // The mask changes nothing, but tells how small the number is.
        let number = builder.and(number, EXACT_LIMIT - 1);
        let rest = builder.div_unsigned(number, 10);
        let tens = builder.mul(rest, 10);
        let digit = builder.sub(number, tens);
        let code = builder.add(digit, i64::from(b'0'));
        let code = self.float(code);
        let height = self.put(index, code);
        let has_more = self.builder.differs(rest, 0);
        self.repeat_if(has_more, Loop::First, height, Some(rest));
        let start = self.builder.add(top, -1);
        self.put(start, 0.0);
        height
    }

    fn parse(&mut self, index: Typed<i64>, top: Typed<i64>) -> Typed<i64> {
        let (index, value) = self.below(index);
        let (code, builder) = (self.whole(value), &mut *self.builder);
        let number = builder.get(TEXT_NUMBER);
        let (digit, tens) = (builder.add(code, -i64::from(b'0')), builder.mul(number, 10));
        let (is_digit, longer) = (builder.less_unsigned(digit, 10), builder.add(tens, digit));
        self.repeat_if(is_digit, Loop::First, index, Some(longer));
        let is_end = self.builder.float_equals(value, 0.0);
        self.builder.guard(is_end, Cause::Rare);
        let length = self.length_above(index, top);
        let after_first = self.builder.add(length, -1);
        self.guard_below(after_first, MAX_DIGITS as i64);
        let number = self.float(number);
        self.put(index, number)
    }

    fn pick_character(&mut self, end: Typed<i64>, top: Typed<i64>) -> Typed<i64> {
        let (length, (start, wanted)) = (self.length_above(end, top), self.below(end));
        let wanted = self.whole(wanted);
        let (exists, first) = (self.builder.less_unsigned(wanted, length), self.builder.add(top, -1));
        let index = self.builder.sub(first, wanted);
        let index = self.builder.select(exists, index, end);
        let character = self.builder.load(self.stack(), index);
        let character = self.builder.select(exists, character, f64::NAN);
        self.put(start, character)
    }

    /// Swaps the 0 at `index` with the character above it, until there is none.
    fn close_gap(&mut self, index: Typed<i64>, top: Typed<i64>) -> Typed<i64> {
        let above = self.builder.add(index, 1);
        let has_more = self.builder.less_unsigned(above, top);
        let closed = self.builder.fork(has_more);
        let character = self.builder.load(self.stack(), above);
        self.put(index, character);
        self.put(above, 0.0);
        self.next_lap(Loop::Close, above, None);
        self.builder.resume(closed);
        index
    }

    /// The index of the nearest 0 below `index`.
    fn find_end(&mut self, which: Loop, index: Typed<i64>) -> Typed<i64> {
        let (index, value) = self.below(index);
        let is_character = self.builder.float_differs(value, 0.0);
        self.repeat_if(is_character, which, index, None);
        index
    }

    /// The index below this one, and its value. Leaves if the stack has none there.
    fn below(&mut self, index: Typed<i64>) -> (Typed<i64>, Typed<f64>) {
        // Otherwise the range check is the same test.
        if self.modes.has(Modes::HAS_QUEUED) {
            let bottom = self.get(BOTTOM);
            let exists = self.builder.less_unsigned(bottom, index);
            self.builder.guard(exists, Cause::Rare);
        }
        let below = self.builder.add(index, -1);
        (below, self.builder.load(self.stack(), below))
    }

    fn length_above(&mut self, end: Typed<i64>, top: Typed<i64>) -> Typed<i64> {
        let with_end = self.builder.sub(top, end);
        self.builder.add(with_end, -1)
    }

    fn guard_below(&mut self, value: Typed<i64>, limit: i64) {
        let is_below = self.builder.less_unsigned(value, limit);
        self.builder.guard(is_below, Cause::Rare);
    }

    fn repeat_if(&mut self, condition: Typed<bool>, which: Loop, index: Typed<i64>, number: Option<Typed<i64>>) {
        let ended = self.builder.fork(condition);
        self.next_lap(which, index, number);
        self.builder.resume(ended);
    }

    fn next_lap(&mut self, which: Loop, index: Typed<i64>, number: Option<Typed<i64>>) {
        self.builder.set(TEXT_INDEX, index);
        number.into_iter().for_each(|number| self.builder.set(TEXT_NUMBER, number));
        self.builder.jump(self.head_of(which));
    }

    fn head_of(&self, which: Loop) -> Point {
        self.inside(self.segment().ops.len() + which as usize)
    }
}
