//! Leocode in IR: loads and stores, in the tape's window and beyond it.

use super::{Lowering, helpers};
use crate::ir::Point;
use crate::ir::typed::Typed;
use crate::lang::leocode::instruction::Access;
use crate::lang::leocode::machine::TAPE;
use crate::lang::leocode::schedule::Outcome;
use crate::lang::leocode::state::{WINDOW_FIRST, WINDOW_LENGTH};

impl Lowering<'_, '_> {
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
            None => self.whole(popped),
        };
        if self.misses_window() {
            let is_distant = self.is_distant(index);
            let near = self.builder.fork(is_distant);
            if let Some(value) = stored {
                self.builder.call(&helpers::STORE_DISTANT, (index, value));
            } else {
                let value = self.builder.call(&helpers::LOAD_DISTANT, (index,));
                self.push(value);
            }
            end(self);
            self.builder.resume(near);
        }
        if let Some(value) = stored {
            self.builder.store(TAPE, index, value);
        } else {
            let value = self.builder.load(TAPE, index);
            self.push(value);
        }
    }

    /// Until the segment has missed the window as it is now, a range check stands in for a test.
    fn misses_window(&self) -> bool {
        self.feedback().missed_window == Some(self.machine.state.tape.window.len())
    }

    fn is_distant(&mut self, index: Typed<i64>) -> Typed<bool> {
        let [first, length] = [WINDOW_FIRST, WINDOW_LENGTH].map(|slot| self.builder.get(slot));
        let distance = self.builder.sub(index, first);
        self.builder.at_most_unsigned(length, distance)
    }
}
