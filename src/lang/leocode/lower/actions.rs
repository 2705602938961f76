//! Leocode in IR: the last turn of a segment.

use super::{Lowering, helpers};
use crate::ir::{BinaryOp, Cause, Point, Type, Value};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::feedback::Spellings;
use crate::lang::leocode::instruction::{Access, Action, Binary, Instruction, Operation};
use crate::lang::leocode::machine::{Machine, TAPE};
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::stack::{BOTTOM, TOP};
use crate::lang::leocode::state::{USES_FILES, WINDOW_FIRST, WINDOW_LENGTH, player_slot};
use crate::lang::leocode::table;
use crate::runtime::Helper;

/// A `y` that has executed this many ops is taken for an interpreter, which will meet the others too.
const OPS_OF_AN_INTERPRETER: usize = 3;

impl Lowering<'_, '_> {
    pub(super) fn last_turn(&mut self, outcome: Outcome) {
        let Instruction::Act(action) = outcome.instruction else {
            if let Instruction::Private(operation) = outcome.instruction {
                self.player.operation(operation);
            }
            return self.go_on(outcome);
        };
        // Then the turn has been half played, so it cannot be handed on whole.
        let is_executed = outcome.spelling != '\0';
        match action {
            Action::SkipIfZero => {
                let value = self.player.pop();
                let skips = self.player.builder.binary_with(BinaryOp::FloatEqual, value, 0);
                let falling = self.player.builder.fork(skips);
                self.go_on(Outcome { choice: 1, ..outcome });
                self.player.builder.resume(falling);
            }
            Action::HeadAnywhere => {
                let heading = self.player.builder.call(&helpers::HEADING, &[], Type::I8);
                let turned = self.player.builder.switch(heading, &[1, 2, 3]);
                for (choice, path) in (0..).zip(turned) {
                    self.go_on(Outcome { choice, ..outcome });
                    self.player.builder.resume(path);
                }
                return self.go_on(Outcome { choice: 3, ..outcome });
            }
            Action::Execute if !is_executed => return self.execute(),
            Action::Load if self.is_solo => return self.use_tape_by_clock(Access::Load, outcome),
            Action::Store if self.is_solo => return self.use_tape_by_clock(Access::Store, outcome),
            Action::Load => return self.use_tape(Access::Load, None, outcome),
            Action::Store => return self.use_tape(Access::Store, None, outcome),
            Action::WriteCharacter if self.uses_no_files() => {
                let value = self.player.pop();
                // It would be cut to the code 0.
                let is_number = self.player.builder.binary(BinaryOp::FloatEqual, value, value);
                self.player.builder.guard(is_number, Cause::Leave);
                let code = self.player.whole(value);
                self.player.builder.write_character::<Machine>(code);
            }
            // While there are clocks, the helper records what is read.
            Action::ReadCharacter if !self.is_solo && self.uses_no_files() => {
                self.player.check_room();
                let code = self.player.builder.read_character::<Machine>();
                let value = self.player.float(code);
                self.player.push(value);
            }
            Action::WriteNumber | Action::WriteCharacter | Action::Sleep => {
                let value = self.player.pop();
                self.player.builder.call(helpers::consumer(action), &[value], Type::I8);
            }
            Action::ReadNumber | Action::ReadCharacter => {
                self.player.check_room();
                let value = self.player.builder.call(helpers::producer(action), &[], Type::F64);
                self.player.push(value);
            }
            Action::Bulk(bulk) if !is_executed && self.has_text_loop(bulk) => return self.start_text_loop(bulk),
            Action::Bulk(bulk) if !is_executed => self.delegate(&helpers::BULK, bulk as i64),
            Action::Shuffle if !is_executed => self.delegate(&helpers::SHUFFLE, 0),
            _ => self.player.builder.exit(Cause::Leave),
        }
        self.go_on(outcome);
    }

    fn uses_no_files(&mut self) -> bool {
        let uses_files = self.player.builder.get(USES_FILES, Type::I64);
        self.player.builder.as_constant(uses_files) == Some(0)
    }

    /// Has a helper play the whole turn, and leaves if it says that it has not.
    fn delegate(&mut self, helper: &'static Helper<Machine>, which: i64) {
        let (turn, player) = (self.inside(self.segment().ops.len()), &mut self.player);
        let arguments = [player.number.into(), player.modes.0.into(), which].map(|part| player.builder.index(part));
        let ends = [TOP, BOTTOM].map(|end| player_slot(player.number, end));
        let is_done = player.builder.call_mutating(helper, &arguments, Type::I8, &ends);
        let is_done = player.builder.differs(is_done, 0);
        player.builder.checkpoint(turn);
        player.builder.guard(is_done, Cause::Leave);
    }

    /// A `y` becomes a switch over the characters that it is expected to execute.
    fn execute(&mut self) {
        let popped = self.player.pop();
        let (code, passed) = (self.player.whole(popped), self.player.passed);
        let seen = self.machine.segments.feedback(self.mover.segment).executed;
        let expected = expected_spellings(seen, self.player.modes);
        // If other values do nothing, the instructions that are not expected must be told from them.
        let cases = table::spellings().filter(|&spelling| expected.contains(spelling) || seen.contains('\0'));
        // Apart from the arrows, they fit one jump table.
        let (ascii, arrows): (Vec<u64>, Vec<u64>) = cases.map(u64::from).partition(|&code| code <= u8::MAX.into());
        let mut arms = Vec::new();
        for codes in [ascii, arrows].into_iter().filter(|codes| !codes.is_empty()) {
            let paths = self.player.builder.switch(code, &codes);
            arms.extend(codes.into_iter().map(|code| Outcome::of_executing(code as i64)).zip(paths));
        }
        let constant = self.player.builder.as_constant(code);
        match constant.map(|code| code as i64).or(seen.contains('\0').then_some(0)) {
            Some(code) => self.last_turn(Outcome::of_executing(code)),
            None => self.player.builder.exit(Cause::Rare),
        }
        for (outcome, path) in arms {
            self.player.builder.resume(path);
            self.player.passed = passed;
            if expected.contains(outcome.spelling) || constant.is_some() {
                self.last_turn(outcome);
            } else {
                self.player.builder.exit(Cause::Rare);
            }
        }
    }

    /// A load or a store that is the last turn.
    pub(super) fn use_tape(&mut self, access: Access, known_cell: Option<i64>, outcome: Outcome) {
        self.access(access, known_cell, |lowering| lowering.go_on(outcome));
    }

    /// A load or a store that is the op before the one at `next`.
    pub(super) fn use_tape_midway(&mut self, access: Access, next: Point) {
        if self.misses_window() {
            self.access(access, None, |lowering| lowering.player.builder.jump(next));
        } else {
            let (index, stored) = self.pop_access(access, None);
            self.access_window(index, stored);
        }
    }

    /// It parts into a path for the window and one for distant cells, which `end` must end.
    fn access(&mut self, access: Access, known_cell: Option<i64>, end: impl Fn(&mut Self)) {
        let (index, stored) = self.pop_access(access, known_cell);
        let is_near = self.is_near(index);
        let distant = self.player.builder.fork(is_near);
        self.access_window(index, stored);
        end(self);
        self.player.builder.resume(distant);
        match stored {
            Some(value) => drop(self.player.builder.call(&helpers::STORE_DISTANT, &[index, value], Type::I8)),
            None => {
                let value = self.player.builder.call(&helpers::LOAD_DISTANT, &[index], Type::F64);
                self.player.push(value);
            }
        }
        end(self);
    }

    /// The index, and for a store the value.
    fn pop_access(&mut self, access: Access, known_cell: Option<i64>) -> (Value, Option<Value>) {
        let (stored, popped) = ((access == Access::Store).then(|| self.player.pop()), self.player.pop());
        match known_cell {
            Some(cell) => (self.player.builder.index(cell), stored),
            None => (self.player.whole(popped), stored),
        }
    }

    fn access_window(&mut self, index: Value, stored: Option<Value>) {
        match stored {
            Some(value) => self.player.builder.store(TAPE, index, value),
            None => {
                let value = self.player.builder.load(TAPE, index);
                self.player.push(value);
            }
        }
    }

    /// Until the segment has missed the window as it is now, a range check stands in for a test.
    fn misses_window(&self) -> bool {
        self.machine.segments.feedback(self.mover.segment).missed_window == Some(self.machine.state.tape.window.len())
    }

    fn is_near(&mut self, index: Value) -> Value {
        let (misses_window, builder) = (self.misses_window(), &mut *self.player.builder);
        if !misses_window {
            return builder.truth(true);
        }
        let [first, length] = [WINDOW_FIRST, WINDOW_LENGTH].map(|slot| builder.get(slot, Type::I64));
        let distance = builder.sub(index, first);
        builder.binary(BinaryOp::LessUnsigned, distance, length)
    }
}

/// What a `y` has `seen`, and for an interpreter all ops of the same kinds, which saves a compile for each.
fn expected_spellings(seen: Spellings, modes: Modes) -> Spellings {
    // Whether an op needs a call, which slows the whole loop even where it is not made.
    let calls = |spelling| match table::instruction(spelling)? {
        Instruction::Private(Operation::Bound) => None,
        Instruction::Private(Operation::Unary(unary)) => Some(unary.function(modes).is_some()),
        Instruction::Private(Operation::Binary(Binary::Remainder)) => Some(true),
        Instruction::Private(Operation::Binary(binary)) => Some(binary.function(modes).is_some()),
        Instruction::Private(_) => Some(false),
        _ => None,
    };
    let seen_ops: Vec<bool> =
        table::spellings().filter(|&spelling| seen.contains(spelling)).filter_map(calls).collect();
    let mut expected = seen;
    if seen_ops.len() >= OPS_OF_AN_INTERPRETER {
        let is_alike = |&spelling: &char| calls(spelling).is_some_and(|calls| !calls || seen_ops.contains(&true));
        table::spellings().filter(is_alike).for_each(|spelling| expected.insert(spelling));
    }
    expected
}
