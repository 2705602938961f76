//! Leocode in IR: the last turn of a segment.

use std::collections::BTreeMap;

use super::{Lowering, helpers};
use crate::ir::Cause;
use crate::ir::typed::{Builder, Helper, Typed};
use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::feedback::Spellings;
use crate::lang::leocode::instruction::{Access, Action, Binary, Instruction, Operation};
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::stack::{BOTTOM, TOP};
use crate::lang::leocode::state::{USES_FILES, player_slot};
use crate::lang::leocode::table;

/// A `y` that has executed this many ops is taken for an interpreter, which will meet the others too.
const OPS_OF_AN_INTERPRETER: usize = 3;

impl<'a> Lowering<'a> {
    pub(super) fn last_turn(&mut self, outcome: Outcome) {
        let Instruction::Act(action) = outcome.instruction else {
            if let Instruction::Private(operation) = outcome.instruction {
                self.operation(operation);
            }
            return self.go_on(outcome);
        };
        // Then the turn has been half played, so it cannot be handed on whole.
        let is_executed = outcome.spelling != '\0';
        let builder = self.builder;
        match action {
            Action::SkipIfZero => {
                let skips = self.pop().equals(0.0);
                builder.when(skips, || self.go_on(Outcome { choice: 1, ..outcome }));
            }
            Action::HeadAnywhere => {
                let go_on = |choice: Option<u8>| self.go_on(Outcome { choice: choice.unwrap_or(0), ..outcome });
                return builder.switch(builder.call(&helpers::HEADING, ()), &[1, 2, 3], go_on);
            }
            Action::Execute if !is_executed => return self.execute(),
            Action::Load if self.is_solo => return self.use_tape_by_clock(Access::Load, outcome),
            Action::Store if self.is_solo => return self.use_tape_by_clock(Access::Store, outcome),
            Action::Load => return self.use_tape(Access::Load, None, outcome),
            Action::Store => return self.use_tape(Access::Store, None, outcome),
            Action::WriteCharacter if self.uses_no_files() => {
                let value = self.pop();
                // It would be cut to the code 0.
                builder.guard(value.equals(value), Cause::Leave);
                builder.write_character::<Machine>(value.to_integer());
            }
            // While there are clocks, the helper records what is read.
            Action::ReadCharacter if !self.is_solo && self.uses_no_files() => {
                self.check_room();
                self.push(builder.read_character::<Machine>().to_float());
            }
            Action::WriteNumber => self.consume(&helpers::WRITE_NUMBER),
            Action::WriteCharacter => self.consume(&helpers::WRITE_CHARACTER),
            Action::Sleep => self.consume(&helpers::SLEEP),
            Action::ReadNumber => self.produce(&helpers::READ_NUMBER),
            Action::ReadCharacter => self.produce(&helpers::READ_CHARACTER),
            Action::Bulk(bulk) if !is_executed && self.has_text_loop(bulk) => return self.start_text_loop(bulk),
            Action::Bulk(bulk) if !is_executed => {
                let (player, modes) = (self.mover.player, self.modes.0);
                let ends = [TOP, BOTTOM].map(|end| player_slot(player, end).id());
                let is_done = builder.call_mutating(&helpers::BULK, (player, modes, bulk), &ends);
                builder.leave_unless_done(is_done, self.before_last_turn());
            }
            Action::Shuffle if !is_executed => {
                let is_done = builder.call_mutating(&helpers::SHUFFLE, (self.mover.player,), &[]);
                builder.leave_unless_done(is_done, self.before_last_turn());
            }
            _ => builder.exit(Cause::Leave),
        }
        self.go_on(outcome);
    }

    fn uses_no_files(&self) -> bool {
        self.builder.get(USES_FILES).as_constant() == Some(0)
    }

    fn consume(&mut self, helper: &'static Helper<Machine, (f64,)>) {
        let value = self.pop();
        self.builder.call(helper, (value,));
    }

    fn produce(&self, helper: &'static Helper<Machine, (), f64>) {
        self.check_room();
        self.push(self.builder.call(helper, ()));
    }

    /// A `y` becomes a switch over the characters that it is expected to execute.
    fn execute(&mut self) {
        let (builder, code) = (self.builder, self.pop().to_integer());
        let (seen, passed) = (self.feedback().executed, self.passed);
        let expected = expected_spellings(seen, self.modes);
        let cases = table::spellings().filter(|&spelling| expected.contains(spelling));
        // Apart from the arrows, they fit one jump table.
        let (ascii, arrows): (Vec<_>, Vec<_>) =
            cases.map(|spelling| spelling as i64).partition(|&code| code <= u8::MAX.into());
        let mut arm = |case: Option<i64>| {
            self.passed = passed;
            match code.as_constant().or(case) {
                _ if !builder.is_live() => {}
                Some(code) => self.last_turn(Outcome::of_executing(code)),
                None if seen.contains('\0') => {
                    // One guard, since an arm for each unexpected instruction would cost far more to compile.
                    builder.guard(!is_instruction(builder, code), Cause::Rare);
                    self.last_turn(Outcome::of_executing(0));
                }
                None => builder.exit(Cause::Rare),
            }
        };
        builder.switch(code, &ascii, |case| match case {
            None if !arrows.is_empty() => builder.switch(code, &arrows, &mut arm),
            _ => arm(case),
        });
    }
}

/// Whether `code` is that of an instruction, by a word of bits for each 64 codes that have any.
fn is_instruction<'a>(builder: Builder<'a>, code: Typed<'a, i64>) -> Typed<'a, bool> {
    let mut words = BTreeMap::<i64, i64>::new();
    for listed in table::spellings().map(|spelling| spelling as i64) {
        *words.entry(listed >> 6).or_default() |= 1 << (listed & 63);
    }
    let word = words
        .into_iter()
        .fold(builder.constant(0), |other, (index, word)| (code >> 6).equals(index).select(word, other));
    (word.shr_unsigned(code & 63) & 1).differs(0)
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
