//! AnyPL in IR: the commands that copy part of a label.
//!
//! A part of unknown length is copied without a branch, as if it had all eight characters: those past
//! its end put back what the tape held, or land above the top of the stack.

use super::Lowering;
use crate::ir::typed::Typed;
use crate::lang::anypl::command::{Variable, Way};
use crate::lang::anypl::fast::tables::{LABEL_BYTES, Tables};
use crate::lang::anypl::fast::versions::Calls;
use crate::lang::anypl::machine::{HEIGHT, POINTER, STACK};
use crate::lang::anypl::program::RowId;

struct Part {
    /// As many as it may have.
    characters: Vec<Typed<u8>>,
    /// The index of the last that it does have.
    last: Typed<u8>,
}

impl Lowering<'_, '_> {
    pub(super) fn label_to_tape(&mut self, row: RowId, way: Way) {
        let (part, start) = (self.label_part(row, way), self.builder.get(POINTER));
        for (index, &character) in (0..=u8::MAX).zip(&part.characters) {
            let belongs = self.builder.at_most_unsigned(index, part.last);
            let old = if self.builder.as_constant(belongs).is_some() { character } else { self.cell() };
            let new = self.builder.select(belongs, character, old);
            self.set_cell(new);
            self.shift(1);
        }
        self.builder.set(POINTER, start);
        let length = self.length(&part);
        self.shift(length);
    }

    pub(super) fn label_to_stack(&mut self, row: RowId, way: Way) {
        let part = self.label_part(row, way);
        if self.builder.as_constant(part.last).is_some() {
            return part.characters.into_iter().for_each(|character| self.push(character));
        }
        let (height, length) = (self.builder.get(HEIGHT), self.length(&part));
        for (index, character) in (0_i64..).zip(part.characters) {
            let position = self.builder.add(height, index);
            self.builder.store(STACK, position, character);
        }
        let raised = self.builder.add(height, length);
        self.builder.set(HEIGHT, raised);
        self.calls = Calls::default();
    }

    fn length(&mut self, part: &Part) -> Typed<i64> {
        let last = self.builder.resize::<i64>(part.last);
        self.builder.add(last, 1)
    }

    /// As `Program::label_part`, for the row m1 away from `row`.
    fn label_part(&mut self, row: RowId, way: Way) -> Part {
        let (m1, m2, m3) = (self.get(Variable::M1), self.get(Variable::M2), self.get(Variable::M3));
        let highest = self.builder.constant(LABEL_BYTES as u8 - 1);
        let to = self.character_index(m3, highest);
        let from = self.character_index(m2, to);
        let (tables, builder) = (&self.state.tables, &mut *self.builder);
        let last = builder.sub(to, from);
        let [rows, from] = [m1, from].map(|byte| builder.resize::<i64>(byte));
        let distance = builder.mul(rows, way.sign() * LABEL_BYTES as i64);
        let within = builder.add(distance, from);
        let most = builder.bits(last).max().min(LABEL_BYTES as u64 - 1) as i64;
        let character = |index: i64| {
            let position = builder.add(within, Tables::label_index(row) + index);
            match builder.as_constant(position) {
                Some(position) => builder.constant(tables.labels[position as usize]),
                None => builder.load(tables.labels_area(), position),
            }
        };
        Part { characters: (0..=most).map(character).collect(), last }
    }

    /// The character that `number` names, counted from 0, or `highest` if it is not from 1 up to that one.
    fn character_index(&mut self, number: Typed<u8>, highest: Typed<u8>) -> Typed<u8> {
        let index = self.builder.sub(number, 1);
        if self.builder.as_constant(index).is_some_and(|index| index >= LABEL_BYTES as u8) {
            return highest;
        }
        let is_valid = self.builder.at_most_unsigned(index, highest);
        let masked = self.builder.and(index, LABEL_BYTES as u8 - 1);
        self.builder.select(is_valid, masked, highest)
    }
}
