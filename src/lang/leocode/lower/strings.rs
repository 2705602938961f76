//! Leocode in IR: the common cases of `L`, `K`, `J`, `v` and `w`, as loops over the stack.
//!
//! On a stack that is no queue, a string is a 0 and then its characters from last to first. After each lap of a loop
//! the stack is one on which the whole instruction has the same result as before, so the interpreter can start it
//! afresh from any side exit. Where that keeps happening, the next compile calls the definition instead.

use super::Lowering;
use crate::ir::typed::Typed;
use crate::ir::{Cause, Point};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::{Action, Bulk, Instruction};
use crate::lang::leocode::number::EXACT_LIMIT;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::stack::{BOTTOM, TOP};
use crate::lang::leocode::state::{TEXT_INDEX, TEXT_NUMBER};

/// So many digits always make an exact number.
const MAX_DIGITS: i64 = 15;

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

impl<'a> Lowering<'a> {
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
            let whole = value.to_integer();
            self.builder.guard(whole.to_float().equals(value), Cause::Rare);
            self.builder.guard(whole.less_unsigned(EXACT_LIMIT), Cause::Rare);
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
                self.put(end, (top - end - 1).to_float())
            }
            Bulk::CharacterAt => self.pick_character(self.find_end(Loop::First, index), top),
            _ if number == Loop::First as usize => {
                let end = self.find_end(Loop::First, index);
                return self.next_lap(Loop::Second, end, Some(end));
            }
            _ if number == Loop::Second as usize => {
                // It may be -0.
                self.put(self.find_end(Loop::Second, index), 0.0);
                return self.next_lap(Loop::Close, self.builder.get(TEXT_NUMBER), None);
            }
            _ => self.close_gap(index, top),
        };
        self.set(TOP, height);
        [TEXT_INDEX, TEXT_NUMBER].into_iter().for_each(|slot| self.builder.discard_slot(slot));
        self.go_on(Outcome::of(self.segment().ending));
    }

    /// Writes digits above the top, from the last. The number becomes their 0 in the end.
    fn spell(&self, index: Typed<'a, i64>, top: Typed<'a, i64>) -> Typed<'a, i64> {
        // The mask changes nothing, but tells how small the number is.
        let number = self.builder.get(TEXT_NUMBER) & (EXACT_LIMIT - 1);
        let rest = number.div_unsigned(10);
        let height = self.put(index, (number - rest * 10 + i64::from(b'0')).to_float());
        self.builder.when(rest.differs(0), || self.next_lap(Loop::First, height, Some(rest)));
        self.put(top - 1, 0.0);
        height
    }

    fn parse(&self, index: Typed<'a, i64>, top: Typed<'a, i64>) -> Typed<'a, i64> {
        let (index, value) = self.below(index);
        let (digit, number) = (value.to_integer() - i64::from(b'0'), self.builder.get(TEXT_NUMBER));
        self.builder.when(digit.less_unsigned(10), || self.next_lap(Loop::First, index, Some(number * 10 + digit)));
        self.builder.guard(value.equals(0.0), Cause::Rare);
        let digits = top - index - 1;
        self.builder.guard((digits - 1).less_unsigned(MAX_DIGITS), Cause::Rare);
        self.put(index, number.to_float())
    }

    fn pick_character(&self, end: Typed<'a, i64>, top: Typed<'a, i64>) -> Typed<'a, i64> {
        let (start, wanted) = self.below(end);
        let exists = wanted.to_integer().less_unsigned(top - end - 1);
        let character = self.builder.load(self.stack(), exists.select(top - 1 - wanted.to_integer(), end));
        self.put(start, exists.select(character, f64::NAN))
    }

    /// Swaps the 0 at `index` with the character above it, until there is none.
    fn close_gap(&self, index: Typed<'a, i64>, top: Typed<'a, i64>) -> Typed<'a, i64> {
        let above = index + 1;
        self.builder.when(above.less_unsigned(top), || {
            self.put(index, self.builder.load(self.stack(), above));
            self.put(above, 0.0);
            self.next_lap(Loop::Close, above, None);
        });
        index
    }

    /// The index of the nearest 0 below `index`.
    fn find_end(&self, which: Loop, index: Typed<'a, i64>) -> Typed<'a, i64> {
        let (index, value) = self.below(index);
        self.builder.when(value.differs(0.0), || self.next_lap(which, index, None));
        index
    }

    /// The index below this one, and its value. Leaves if the stack has none there.
    fn below(&self, index: Typed<'a, i64>) -> (Typed<'a, i64>, Typed<'a, f64>) {
        // Otherwise the range check is the same test.
        if self.modes.has(Modes::HAS_QUEUED) {
            self.builder.guard(self.get(BOTTOM).less_unsigned(index), Cause::Rare);
        }
        (index - 1, self.builder.load(self.stack(), index - 1))
    }

    fn next_lap(&self, which: Loop, index: Typed<'a, i64>, number: Option<Typed<'a, i64>>) {
        self.builder.set(TEXT_INDEX, index);
        number.into_iter().for_each(|number| self.builder.set(TEXT_NUMBER, number));
        self.builder.jump(self.head_of(which));
    }

    fn head_of(&self, which: Loop) -> Point {
        self.inside(self.segment().ops.len() + which as usize)
    }
}
