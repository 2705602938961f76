//! Leocode in IR: the common cases of `L`, `K`, `J`, `v` and `w`, as loops over the stack.
//!
//! On a stack that is no queue, a string is a 0 and then its characters from last to first. After each lap of a loop
//! the stack is one on which the whole instruction has the same result as before, so the interpreter can start it
//! afresh from any side exit. Where that keeps happening, the next compile calls a helper instead.

use super::Lowering;
use crate::ir::{BinaryOp, Cause, Point, Type, Value};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::fast::strings::MAX_DIGITS;
use crate::lang::leocode::instruction::{Action, Bulk, Instruction};
use crate::lang::leocode::machine::stack_area;
use crate::lang::leocode::number::EXACT_LIMIT;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::stack::TOP;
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
            && !self.player.modes.has(Modes::OF_THE_STACK)
            && self.machine.segments.feedback(self.mover.segment).text_exits < MAX_EXITS
    }

    pub(super) fn start_text_loop(&mut self, bulk: Bulk) {
        // An exit from here on counts against the loop.
        self.player.begin(self.head_of(Loop::First), self.player.modes);
        let top = self.player.get(TOP);
        let mut number = (bulk == Bulk::ToNumber).then_some(Value::ZERO);
        if bulk == Bulk::ToText {
            let (_, value) = self.below(top);
            let whole = self.player.whole(value);
            let cut = self.player.float(whole);
            let is_whole = self.player.builder.binary(BinaryOp::FloatEqual, cut, value);
            self.player.builder.guard(is_whole, Cause::Rare);
            self.guard_below(whole, EXACT_LIMIT);
            number = Some(whole);
        }
        self.next_lap(Loop::First, top, number);
    }

    /// One lap of the loop with this number.
    pub(super) fn text_loop(&mut self, number: usize) {
        let Instruction::Act(Action::Bulk(bulk)) = self.segment().ending else { unreachable!("only these have loops") };
        let (index, top) = (self.player.builder.get(TEXT_INDEX, Type::I64), self.player.get(TOP));
        let height = match bulk {
            Bulk::ToText => self.spell(index, top),
            Bulk::ToNumber => self.parse(index, top),
            Bulk::Measure => {
                let end = self.find_end(Loop::First, index);
                let length = self.length_above(end, top);
                let length = self.player.float(length);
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
                self.put_zero(end);
                let between = self.player.builder.get(TEXT_NUMBER, Type::I64);
                return self.next_lap(Loop::Close, between, None);
            }
            _ => self.close_gap(index, top),
        };
        self.player.set(TOP, height);
        [TEXT_INDEX, TEXT_NUMBER].into_iter().for_each(|slot| self.player.builder.discard_slot(slot));
        self.go_on(Outcome::of(self.segment().ending));
    }

    /// Writes digits above the top, from the last. The number becomes their 0 in the end.
    fn spell(&mut self, index: Value, top: Value) -> Value {
        let builder = &mut *self.player.builder;
        let number = builder.get(TEXT_NUMBER, Type::I64);
        // The mask changes nothing, but tells how small the number is.
        let number = builder.binary_with(BinaryOp::And, number, EXACT_LIMIT - 1);
        let rest = builder.binary_with(BinaryOp::DivUnsigned, number, 10);
        let tens = builder.binary_with(BinaryOp::Mul, rest, 10);
        let digit = builder.sub(number, tens);
        let code = builder.offset(digit, b'0'.into());
        let code = self.player.float(code);
        let height = self.put(index, code);
        let has_more = self.player.builder.differs(rest, 0);
        self.repeat_if(has_more, Loop::First, height, Some(rest));
        let start = self.player.builder.offset(top, -1);
        self.put_zero(start);
        height
    }

    fn parse(&mut self, index: Value, top: Value) -> Value {
        let (index, value) = self.below(index);
        let (code, builder) = (self.player.whole(value), &mut *self.player.builder);
        let number = builder.get(TEXT_NUMBER, Type::I64);
        let (digit, tens) = (builder.offset(code, -i64::from(b'0')), builder.binary_with(BinaryOp::Mul, number, 10));
        let (is_digit, longer) = (builder.binary_with(BinaryOp::LessUnsigned, digit, 10), builder.add(tens, digit));
        self.repeat_if(is_digit, Loop::First, index, Some(longer));
        let is_end = self.player.builder.binary_with(BinaryOp::FloatEqual, value, 0);
        self.player.builder.guard(is_end, Cause::Rare);
        let length = self.length_above(index, top);
        let after_first = self.player.builder.offset(length, -1);
        self.guard_below(after_first, MAX_DIGITS as u64);
        let number = self.player.float(number);
        self.put(index, number)
    }

    fn pick_character(&mut self, end: Value, top: Value) -> Value {
        let (length, (start, wanted)) = (self.length_above(end, top), self.below(end));
        let (wanted, builder) = (self.player.whole(wanted), &mut *self.player.builder);
        let (exists, first) = (builder.binary(BinaryOp::LessUnsigned, wanted, length), builder.offset(top, -1));
        let index = builder.sub(first, wanted);
        let index = builder.select(exists, index, end);
        let (character, none) = (builder.load(stack_area(self.mover.player), index), builder.float(f64::NAN));
        let character = builder.select(exists, character, none);
        self.put(start, character)
    }

    /// Swaps the 0 at `index` with the character above it, until there is none.
    fn close_gap(&mut self, index: Value, top: Value) -> Value {
        let builder = &mut *self.player.builder;
        let above = builder.offset(index, 1);
        let has_more = builder.binary(BinaryOp::LessUnsigned, above, top);
        let closed = builder.fork(has_more);
        let character = builder.load(stack_area(self.mover.player), above);
        self.put(index, character);
        self.put_zero(above);
        self.next_lap(Loop::Close, above, None);
        self.player.builder.resume(closed);
        index
    }

    /// The index of the nearest 0 below `index`.
    fn find_end(&mut self, which: Loop, index: Value) -> Value {
        let (index, value) = self.below(index);
        let is_character = self.player.builder.binary_with(BinaryOp::FloatNotEqual, value, 0);
        self.repeat_if(is_character, which, index, None);
        index
    }

    /// The index below this one, and its value. Leaves if the stack has none there.
    fn below(&mut self, index: Value) -> (Value, Value) {
        // Otherwise the range check is the same test.
        if self.player.modes.has(Modes::HAS_QUEUED) {
            let bottom = self.player.bottom();
            let exists = self.player.builder.binary(BinaryOp::LessUnsigned, bottom, index);
            self.player.builder.guard(exists, Cause::Rare);
        }
        let below = self.player.builder.offset(index, -1);
        (below, self.player.builder.load(stack_area(self.mover.player), below))
    }

    fn length_above(&mut self, end: Value, top: Value) -> Value {
        let with_end = self.player.builder.sub(top, end);
        self.player.builder.offset(with_end, -1)
    }

    /// Returns the index above.
    fn put(&mut self, index: Value, value: Value) -> Value {
        self.player.builder.store(stack_area(self.mover.player), index, value);
        self.player.builder.offset(index, 1)
    }

    fn put_zero(&mut self, index: Value) {
        let zero = self.player.builder.float(0.0);
        self.put(index, zero);
    }

    fn guard_below(&mut self, value: Value, limit: u64) {
        let is_below = self.player.builder.binary_with(BinaryOp::LessUnsigned, value, limit);
        self.player.builder.guard(is_below, Cause::Rare);
    }

    fn repeat_if(&mut self, condition: Value, which: Loop, index: Value, number: Option<Value>) {
        let ended = self.player.builder.fork(condition);
        self.next_lap(which, index, number);
        self.player.builder.resume(ended);
    }

    fn next_lap(&mut self, which: Loop, index: Value, number: Option<Value>) {
        self.player.builder.set(TEXT_INDEX, index);
        number.into_iter().for_each(|number| self.player.builder.set(TEXT_NUMBER, number));
        self.player.builder.jump(self.head_of(which));
    }

    fn head_of(&self, which: Loop) -> Point {
        self.inside(self.segment().ops.len() + which as usize)
    }
}
