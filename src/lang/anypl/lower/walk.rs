//! AnyPL in IR: a 2D run of any shape, as a loop that walks the grid and switches on what it finds.
//!
//! The interpreter can go on from the run's shape and `RUN_INDEX` alone. The other slots here are the
//! loop's own, which is why no region starts at one of its stages.

use super::Lowering;
use crate::ir::Cause;
use crate::ir::typed::{Slot, Typed};
use crate::lang::anypl::command::{Action, Command, Pattern};
use crate::lang::anypl::fast::versions::Calls;
use crate::lang::anypl::grid::{Shape, Square};
use crate::lang::anypl::interpret::LIMITS_BIT;
use crate::lang::anypl::machine::{HEIGHT, MASK, RUN_INDEX, SHAPE, VISITS, WALK_SLOTS};
use crate::lang::anypl::program::Column;
use crate::lang::anypl::progress::Stage;

/// The [`Square`] to visit, and the step to the next in its line.
const SQUARE: Slot<i64> = WALK_SLOTS[0];
const STRIDE: Slot<i64> = WALK_SLOTS[1];
/// The same for the start of an area's line, or for the other of two lines.
const OTHER_SQUARE: Slot<i64> = WALK_SLOTS[2];
const OTHER_STRIDE: Slot<i64> = WALK_SLOTS[3];
/// The indexes at which an area's line and the present repetition end.
const LINE_END: Slot<i64> = WALK_SLOTS[4];
const LAP_END: Slot<i64> = WALK_SLOTS[5];
/// The height of the stack without the pairs that have been read. A run from the stack has no lines.
const HEIGHT_LEFT: Slot<i64> = LINE_END;

const MAX_UNROLLED_PAIRS: i64 = 8;

/// The bytes of a [`Shape`].
type Parts = [Typed<i64>; Shape::COLUMN_BYTE + 1];

impl Lowering<'_, '_> {
    /// Starts the run whose shape has `bytes`.
    pub(super) fn start_walk(&mut self, pattern: Pattern, bytes: &[(usize, Typed<u8>)]) {
        let mut parts = [self.builder.constant(0); _];
        bytes.iter().for_each(|&(index, byte)| parts[index] = self.builder.resize::<i64>(byte));
        let length = self.run_length(pattern, parts);
        let is_empty = self.builder.equals(length, 0);
        let walking = self.builder.fork(is_empty);
        self.builder.charge(1);
        self.fall_through();
        self.builder.resume(walking);
        self.builder.set(RUN_INDEX, 0);
        self.start_lap(pattern, parts);
        if pattern == Pattern::FromStack {
            let height = self.builder.get(HEIGHT);
            self.builder.set(HEIGHT_LEFT, height);
            self.calls = Calls::default();
            // The last of a known number of pairs ends the path.
            let known = self.builder.as_constant(length).filter(|&pairs| pairs <= MAX_UNROLLED_PAIRS);
            (0..known.unwrap_or(0)).for_each(|_| self.gather());
            self.go(Stage::Gather);
        } else {
            self.builder.charge(1);
            self.go(Stage::Visit);
        }
    }

    pub(super) fn walk(&mut self, stage: Stage) {
        let Action::Run(pattern) = self.program.row(self.row).ending.action else {
            return self.builder.exit(Cause::Leave);
        };
        match stage {
            Stage::Gather => {
                self.gather();
                self.go(Stage::Gather);
            }
            Stage::Repeat => {
                let parts = self.unpack_shape();
                self.start_lap(pattern, parts);
                self.go(Stage::Visit);
            }
            Stage::Visit => self.visit(pattern),
            Stage::Advance => self.advance(pattern),
        }
    }

    fn start_lap(&mut self, pattern: Pattern, parts: Parts) {
        let [m2, m3, m4, m5, _, column] = parts;
        let first_of_row = Square::new(self.program.row(self.row).target, Column::FIRST);
        let (target, index) = (self.builder.add(column, i64::from(first_of_row.0)), self.builder.get(RUN_INDEX));
        let lap = self.lap_length(pattern, parts);
        let (lap_end, line_end) = (self.builder.add(index, lap), self.builder.add(index, m2));
        self.builder.set(SQUARE, target);
        self.builder.set(LAP_END, lap_end);
        match pattern {
            Pattern::FromStack => {}
            Pattern::Line { .. } => self.set_stride(STRIDE, m3),
            Pattern::Area { .. } => {
                self.set_stride(STRIDE, m3);
                self.set_stride(OTHER_STRIDE, m5);
                self.builder.set(OTHER_SQUARE, target);
                self.builder.set(LINE_END, line_end);
            }
            Pattern::TwoLines { .. } => {
                self.set_stride(STRIDE, m4);
                self.set_stride(OTHER_STRIDE, m3);
                self.builder.set(OTHER_SQUARE, target);
            }
        }
    }

    /// Reads one pair from the stack, and notes the square that it leads to. Goes on unless that was the last.
    fn gather(&mut self) {
        let (direction, steps) = (self.read_from_stack(), self.read_from_stack());
        let (square, index, lap_end) =
            (self.builder.get(SQUARE), self.builder.get(RUN_INDEX), self.builder.get(LAP_END));
        let stride = self.stride(direction);
        let ((row, column), (down, right)) = (self.split_square(square), self.split_square(stride));
        let row = self.moved(row, down, steps, self.program.rows.len() as u32);
        let column = self.moved(column, right, steps, Column::COMMANDS as u32);
        let square = self.square(row, column);
        let (entry, stored) = (self.visits_index(index), self.builder.resize::<u32>(square));
        self.builder.store(VISITS, entry, stored);
        let next = self.builder.add(index, 1);
        let is_done = self.builder.equals(next, lap_end);
        let gathering = self.builder.fork(is_done);
        let height = self.builder.get(HEIGHT_LEFT);
        self.builder.charge(1);
        self.builder.set(HEIGHT, height);
        self.builder.set(RUN_INDEX, 0);
        self.go(Stage::Visit);
        self.builder.resume(gathering);
        self.builder.set(SQUARE, square);
        self.builder.set(RUN_INDEX, next);
    }

    fn read_from_stack(&mut self) -> Typed<i64> {
        let height = self.builder.get(HEIGHT_LEFT);
        let (value, top) = self.peek(height);
        self.builder.set(HEIGHT_LEFT, top);
        self.builder.resize::<i64>(value)
    }

    fn visit(&mut self, pattern: Pattern) {
        let square = if pattern == Pattern::FromStack {
            let index = self.builder.get(RUN_INDEX);
            let entry = self.visits_index(index);
            let stored = self.builder.load(VISITS, entry);
            self.builder.resize::<i64>(stored)
        } else {
            self.builder.get(SQUARE)
        };
        let (tables, source) = (&self.state.tables, self.source_square(square));
        let opcode = self.builder.load(tables.opcodes_area(), source);
        self.rule_out_new_locks();
        let is_masked = self.is_square_masked(square);
        let unmasked = self.builder.fork(is_masked);
        self.go(Stage::Advance);
        self.builder.resume(unmasked);
        let calls = self.calls.clone();
        for (opcode, path) in self.builder.switch_on_seen(opcode, self.feedback.opcodes.iter()) {
            self.builder.resume(path);
            self.calls.clone_from(&calls);
            match tables.commands[opcode as usize] {
                Command::Nothing => {}
                command if depends_on_its_row(command) => self.builder.exit(Cause::Leave),
                command => {
                    self.builder.charge(1);
                    self.command(command, self.row, Stage::Advance.into());
                }
            }
            self.go(Stage::Advance);
        }
    }

    fn advance(&mut self, pattern: Pattern) {
        let (index, lap_end) = (self.builder.get(RUN_INDEX), self.builder.get(LAP_END));
        let next = self.builder.add(index, 1);
        self.builder.set(RUN_INDEX, next);
        let goes_on = self.builder.differs(next, lap_end);
        let ending = self.builder.fork(goes_on);
        match pattern {
            Pattern::FromStack => {}
            Pattern::Line { .. } => {
                let square = self.stepped(SQUARE, STRIDE);
                self.builder.set(SQUARE, square);
            }
            Pattern::Area { .. } => self.advance_in_area(next),
            Pattern::TwoLines { .. } => {
                let (square, stride, other_stride) =
                    (self.builder.get(SQUARE), self.builder.get(STRIDE), self.builder.get(OTHER_STRIDE));
                let other = self.stepped(OTHER_SQUARE, OTHER_STRIDE);
                let turned = [(SQUARE, other), (STRIDE, other_stride), (OTHER_SQUARE, square), (OTHER_STRIDE, stride)];
                turned.into_iter().for_each(|(slot, value)| self.builder.set(slot, value));
            }
        }
        self.go(Stage::Visit);
        self.builder.resume(ending);
        if pattern.is_repeated() {
            let parts = self.unpack_shape();
            let length = self.run_length(pattern, parts);
            let repeats = self.builder.differs(next, length);
            let done = self.builder.fork(repeats);
            self.go(Stage::Repeat);
            self.builder.resume(done);
        }
        WALK_SLOTS.into_iter().chain([RUN_INDEX]).for_each(|slot| self.builder.discard_slot(slot));
        self.builder.discard_slot(SHAPE);
        self.fall_through();
    }

    fn advance_in_area(&mut self, next: Typed<i64>) {
        let line_end = self.builder.get(LINE_END);
        let starts_line = self.builder.equals(next, line_end);
        let in_line = self.builder.fork(starts_line);
        let (start, [m2, ..]) = (self.stepped(OTHER_SQUARE, OTHER_STRIDE), self.unpack_shape());
        let line_end = self.builder.add(line_end, m2);
        self.builder.set(SQUARE, start);
        self.builder.set(OTHER_SQUARE, start);
        self.builder.set(LINE_END, line_end);
        self.go(Stage::Visit);
        self.builder.resume(in_line);
        let square = self.stepped(SQUARE, STRIDE);
        self.builder.set(SQUARE, square);
    }

    /// As `Run::lap`, provided that m2 is not 0.
    fn lap_length(&mut self, pattern: Pattern, [m2, _, m4, ..]: Parts) -> Typed<i64> {
        match pattern {
            Pattern::Line { .. } | Pattern::FromStack => m2,
            Pattern::Area { .. } => self.builder.mul(m2, m4),
            Pattern::TwoLines { .. } => {
                let both = self.builder.add(m2, m2);
                self.builder.add(both, -1)
            }
        }
    }

    fn run_length(&mut self, pattern: Pattern, parts: Parts) -> Typed<i64> {
        let ([m2, _, _, _, m6, _], mut length) = (parts, self.lap_length(pattern, parts));
        if matches!(pattern, Pattern::TwoLines { .. }) {
            let is_empty = self.builder.equals(m2, 0);
            length = self.builder.select(is_empty, 0, length);
        }
        if pattern.is_repeated() { self.builder.mul(length, m6) } else { length }
    }

    fn unpack_shape(&mut self) -> Parts {
        let shape = self.builder.get(SHAPE);
        let shape = self.builder.resize::<i64>(shape);
        std::array::from_fn(|byte| {
            let shifted = self.builder.shift_right_unsigned(shape, 8 * byte as i64);
            self.builder.and(shifted, 0xff)
        })
    }

    /// One step as a square, in which going back by one is going forward by all but one.
    fn stride(&mut self, direction: Typed<i64>) -> Typed<i64> {
        let tables = &self.state.tables;
        let Some(known) = self.builder.as_constant(direction) else {
            let stride = self.builder.load(tables.strides_area(), direction);
            return self.builder.resize::<i64>(stride);
        };
        self.builder.constant(tables.strides[known as usize].into())
    }

    fn set_stride(&mut self, slot: Slot<i64>, direction: Typed<i64>) {
        let stride = self.stride(direction);
        self.builder.set(slot, stride);
    }

    /// The square one stride on, around the torus.
    fn stepped(&mut self, square: Slot<i64>, stride: Slot<i64>) -> Typed<i64> {
        let (square, stride) = (self.builder.get(square), self.builder.get(stride));
        let sum = self.builder.add(square, stride);
        let column = self.split_square(sum).1;
        let sum = self.wrapped(sum, column, Column::COMMANDS as i64);
        self.wrapped(sum, sum, self.program.rows.len() as i64 * i64::from(Square::PER_ROW))
    }

    /// `value`, less `size` if `part` has reached that.
    fn wrapped(&mut self, value: Typed<i64>, part: Typed<i64>, size: i64) -> Typed<i64> {
        let is_inside = self.builder.less_unsigned(part, size);
        let around = self.builder.add(value, -size);
        self.builder.select(is_inside, value, around)
    }

    /// `(start + stride * steps) % size`.
    fn moved(&mut self, start: Typed<i64>, stride: Typed<i64>, steps: Typed<i64>, size: u32) -> Typed<i64> {
        // Both are below `size` already. Saying so lets a multiplication stand for the division.
        let [start, stride] =
            [start, stride].map(|part| self.builder.and(part, i64::from(size.next_power_of_two() - 1)));
        let distance = self.builder.mul(stride, steps);
        let sum = self.builder.add(start, distance);
        let sum = self.builder.resize::<u32>(sum);
        let rest = self.remainder(sum, size);
        self.builder.resize(rest)
    }

    /// Where the source has the command that now stands at `square`.
    fn source_square(&mut self, square: Typed<i64>) -> Typed<i64> {
        if !self.program.has_swaps {
            return square;
        }
        let (row, column) = self.split_square(square);
        let order = self.builder.load(self.program.orders_area(), row);
        let order = self.builder.resize::<i64>(order);
        // A position in an order takes four bits, as a quadraset takes four columns.
        let start = self.builder.and(column, !3);
        let shifted = self.builder.shift_right_unsigned(order, start);
        let standing = self.builder.and(shifted, 7);
        let source_start = self.builder.mul(standing, 4);
        let distance = self.builder.sub(source_start, start);
        self.builder.add(square, distance)
    }

    fn is_square_masked(&mut self, square: Typed<i64>) -> Typed<bool> {
        let (mask, column) = (self.builder.get(MASK), self.split_square(square).1);
        let mask = self.builder.and(mask, !(Column::JUMP.mask_bit() | LIMITS_BIT));
        if self.builder.as_constant(mask) == Some(0) {
            return self.builder.constant(false);
        }
        let mask = self.builder.resize::<i64>(mask);
        let position = self.builder.shift_right_unsigned(column, 2);
        let shifted = self.builder.shift_right_unsigned(mask, position);
        let bit = self.builder.and(shifted, i64::from(Column::FIRST.mask_bit()));
        self.builder.differs(bit, 0)
    }

    fn square(&mut self, row: Typed<i64>, column: Typed<i64>) -> Typed<i64> {
        let start = self.builder.mul(row, i64::from(Square::PER_ROW));
        self.builder.add(start, column)
    }

    fn split_square(&mut self, square: Typed<i64>) -> (Typed<i64>, Typed<i64>) {
        let row = self.builder.shift_right_unsigned(square, i64::from(Square::PER_ROW.ilog2()));
        (row, self.builder.and(square, i64::from(Square::PER_ROW) - 1))
    }

    /// The index is a byte already. Saying so spares a range check.
    fn visits_index(&mut self, index: Typed<i64>) -> Typed<i64> {
        self.builder.and(index, 0xff)
    }
}

fn depends_on_its_row(command: Command) -> bool {
    matches!(command, Command::LabelToTape(_) | Command::LabelToStack(_) | Command::ResetByM1(_) | Command::Swap(_))
}
