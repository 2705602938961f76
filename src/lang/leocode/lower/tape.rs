//! Leocode in IR: loads and stores, in the tape's window and beyond it.

use super::{Lowering, helpers};
use crate::ir::Point;
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::TAPE;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::state::{WINDOW_FIRST, WINDOW_LENGTH};

impl<'a> Lowering<'a> {
    /// One that is the last turn.
    pub(super) fn use_tape(&mut self, access: Access, known_cell: Option<i64>, outcome: Outcome) {
        self.access(access, known_cell, |lowering| lowering.go_on(outcome));
        self.go_on(outcome);
    }

    /// One that is the op before that at `next`.
    pub(super) fn use_tape_midway(&mut self, access: Access, next: Point) {
        self.access(access, None, |lowering| lowering.builder.jump(next));
        if self.misses_window() {
            self.builder.jump(next);
        }
    }

    /// Goes on after an access to the window. `end` must end the path of a distant one.
    fn access(&mut self, access: Access, known_cell: Option<i64>, end: impl FnOnce(&mut Self)) {
        let (stored, popped) = ((access == Access::Store).then(|| self.pop()), self.pop());
        let index = match known_cell {
            Some(cell) => self.builder.constant(cell),
            None => popped.to_integer(),
        };
        if self.misses_window() {
            let [first, length] = [WINDOW_FIRST, WINDOW_LENGTH].map(|slot| self.builder.get(slot));
            self.builder.when(length.at_most_unsigned(index - first), || {
                match stored {
                    Some(value) => _ = self.builder.call(&helpers::STORE_DISTANT, (index, value)),
                    None => self.push(self.builder.call(&helpers::LOAD_DISTANT, (index,))),
                }
                end(self);
            });
        }
        match stored {
            Some(value) => self.builder.store(TAPE, index, value),
            None => self.push(self.builder.load(TAPE, index)),
        }
    }

    /// Until the segment has missed the window as it is now, a range check stands in for a test.
    fn misses_window(&self) -> bool {
        self.feedback().missed_window == Some(self.machine.state.tape.table.len())
    }
}
