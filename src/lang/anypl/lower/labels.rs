//! AnyPL in IR: the commands that copy part of a label.
//!
//! A part of unknown length is copied without a branch, as if it had all eight characters: those past
//! its end put back what the tape held, or land above the top of the stack.

use super::Lowering;
use crate::ir::typed::Typed;
use crate::lang::anypl::command::{M1, M2, M3, Way};
use crate::lang::anypl::fast::tables::{LABEL_BYTES, Tables};
use crate::lang::anypl::fast::versions::Calls;
use crate::lang::anypl::machine::{HEIGHT, POINTER, STACK};
use crate::lang::anypl::program::RowId;

struct Part<'a> {
    /// As many as it may have.
    characters: Vec<Typed<'a, u8>>,
    /// The index of the last that it does have.
    last: Typed<'a, u8>,
}

impl<'a> Lowering<'a> {
    pub(super) fn label_to_tape(&self, row: RowId, way: Way) {
        let (Part { characters, last }, start) = (self.label_part(row, way), self.builder.get(POINTER));
        for (index, character) in (0..=u8::MAX).zip(characters) {
            self.set_cell(last.at_least(index).select_lazily(character, || self.cell()));
            self.shift(1);
        }
        self.builder.set(POINTER, start);
        self.shift(last.resize::<i64>() + 1);
    }

    pub(super) fn label_to_stack(&mut self, row: RowId, way: Way) {
        let Part { characters, last } = self.label_part(row, way);
        if last.as_constant().is_some() {
            return characters.into_iter().for_each(|character| self.push(character));
        }
        let height = self.builder.get(HEIGHT);
        for (index, character) in (0_i64..).zip(characters) {
            self.builder.store(STACK, height + index, character);
        }
        self.builder.set(HEIGHT, height + (last.resize::<i64>() + 1));
        self.calls = Calls::default();
    }

    /// As `Program::label_part`, for the row m1 away from `row`.
    fn label_part(&self, row: RowId, way: Way) -> Part<'a> {
        let (m1, m2, m3) = (self.get(M1), self.get(M2), self.get(M3));
        let to = character_index(m3 - 1, self.builder.constant(LABEL_BYTES as u8 - 1));
        let from = character_index(m2 - 1, to);
        let (tables, last) = (&self.state.tables, to - from);
        let within = m1.resize::<i64>() * (way.sign() * LABEL_BYTES as i64) + from.resize::<i64>();
        let most = last.bits().max().min(LABEL_BYTES as u64 - 1) as i64;
        let character = |index| self.builder.look_up(tables.labels_area(), &tables.labels, within + index);
        Part { characters: (0..=most).map(|index| character(Tables::label_index(row) + index)).collect(), last }
    }
}

/// `index`, or `highest` if it lies beyond that.
fn character_index<'a>(index: Typed<'a, u8>, highest: Typed<'a, u8>) -> Typed<'a, u8> {
    if index.as_constant().is_some_and(|index| index >= LABEL_BYTES as u8) {
        return highest;
    }
    index.at_most(highest).select(index & (LABEL_BYTES as u8 - 1), highest)
}
