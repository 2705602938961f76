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
type Parts<'a> = [Typed<'a, i64>; Shape::COLUMN_BYTE + 1];

impl<'a> Lowering<'a> {
    /// Starts the run whose shape has `bytes`.
    pub(super) fn start_walk(&mut self, pattern: Pattern, bytes: &[(usize, Typed<'a, u8>)]) {
        let (builder, mut parts) = (self.builder, [self.builder.constant(0); _]);
        bytes.iter().for_each(|&(index, byte)| parts[index] = byte.resize::<i64>());
        let length = run_length(pattern, parts);
        builder.when(length.equals(0), || {
            builder.charge(1);
            self.fall_through();
        });
        builder.set(RUN_INDEX, 0);
        self.start_lap(pattern, parts);
        if pattern == Pattern::FromStack {
            builder.set(HEIGHT_LEFT, builder.get(HEIGHT));
            self.calls = Calls::default();
            // The last of a known number of pairs ends the path.
            let known = length.as_constant().filter(|&pairs| pairs <= MAX_UNROLLED_PAIRS);
            (0..known.unwrap_or(0)).for_each(|_| self.gather());
            self.go(Stage::Gather);
        } else {
            builder.charge(1);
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
                self.start_lap(pattern, self.unpack_shape());
                self.go(Stage::Visit);
            }
            Stage::Visit => self.visit(pattern),
            Stage::Advance => self.advance(pattern),
        }
    }

    fn start_lap(&self, pattern: Pattern, parts @ [m2, m3, m4, m5, _, column]: Parts<'a>) {
        let (builder, first_of_row) = (self.builder, Square::new(self.program.row(self.row).target, Column::FIRST));
        let (target, index) = (column + i64::from(first_of_row.0), builder.get(RUN_INDEX));
        builder.set(SQUARE, target);
        builder.set(LAP_END, index + lap_length(pattern, parts));
        match pattern {
            Pattern::FromStack => {}
            Pattern::Line { .. } => builder.set(STRIDE, self.stride(m3)),
            Pattern::Area { .. } => {
                builder.set(STRIDE, self.stride(m3));
                builder.set(OTHER_STRIDE, self.stride(m5));
                builder.set(OTHER_SQUARE, target);
                builder.set(LINE_END, index + m2);
            }
            Pattern::TwoLines { .. } => {
                builder.set(STRIDE, self.stride(m4));
                builder.set(OTHER_STRIDE, self.stride(m3));
                builder.set(OTHER_SQUARE, target);
            }
        }
    }

    /// Reads one pair from the stack, and notes the square that it leads to. Goes on unless that was the last.
    fn gather(&mut self) {
        let (builder, direction, steps) = (self.builder, self.read_from_stack(), self.read_from_stack());
        let [square, index, lap_end] = [SQUARE, RUN_INDEX, LAP_END].map(|slot| builder.get(slot));
        let stride = self.stride(direction);
        let row = moved(row_of(square), row_of(stride), steps, self.program.rows.len() as u32);
        let column = moved(column_of(square), column_of(stride), steps, Column::COMMANDS as u32);
        let square = row * i64::from(Square::PER_ROW) + column;
        builder.store(VISITS, visits_index(index), square.resize());
        builder.when((index + 1).equals(lap_end), || {
            builder.charge(1);
            builder.set(HEIGHT, builder.get(HEIGHT_LEFT));
            builder.set(RUN_INDEX, 0);
            self.go(Stage::Visit);
        });
        builder.set(SQUARE, square);
        builder.set(RUN_INDEX, index + 1);
    }

    fn read_from_stack(&self) -> Typed<'a, i64> {
        let (value, top) = self.peek(self.builder.get(HEIGHT_LEFT));
        self.builder.set(HEIGHT_LEFT, top);
        value.resize()
    }

    fn visit(&mut self, pattern: Pattern) {
        let (builder, tables) = (self.builder, &self.state.tables);
        let square = match pattern {
            Pattern::FromStack => builder.load(VISITS, visits_index(builder.get(RUN_INDEX))).resize(),
            _ => builder.get(SQUARE),
        };
        let opcode = builder.load(tables.opcodes_area(), self.source_square(square));
        self.rule_out_new_locks();
        builder.when(self.is_square_masked(square), || self.go(Stage::Advance));
        let calls = self.calls.clone();
        builder.switch_on_seen(opcode, self.feedback.opcodes.iter(), |opcode| {
            self.calls.clone_from(&calls);
            match tables.commands[opcode as usize] {
                Command::Nothing => {}
                command if depends_on_its_row(command) => builder.exit(Cause::Leave),
                command => {
                    builder.charge(1);
                    self.command(command, self.row, Stage::Advance.into());
                }
            }
            self.go(Stage::Advance);
        });
    }

    fn advance(&mut self, pattern: Pattern) {
        let builder = self.builder;
        let (next, lap_end) = (builder.get(RUN_INDEX) + 1, builder.get(LAP_END));
        builder.set(RUN_INDEX, next);
        builder.when(next.differs(lap_end), || self.advance_in_lap(pattern, next));
        if pattern.is_repeated() {
            builder.when(next.differs(run_length(pattern, self.unpack_shape())), || self.go(Stage::Repeat));
        }
        WALK_SLOTS.into_iter().chain([RUN_INDEX]).for_each(|slot| builder.discard_slot(slot));
        builder.discard_slot(SHAPE);
        self.fall_through();
    }

    fn advance_in_lap(&mut self, pattern: Pattern, next: Typed<'a, i64>) {
        let builder = self.builder;
        match pattern {
            Pattern::FromStack => {}
            Pattern::Line { .. } => builder.set(SQUARE, self.stepped(SQUARE, STRIDE)),
            Pattern::Area { .. } => {
                builder.when(next.equals(builder.get(LINE_END)), || {
                    let (start, [m2, ..]) = (self.stepped(OTHER_SQUARE, OTHER_STRIDE), self.unpack_shape());
                    builder.set(SQUARE, start);
                    builder.set(OTHER_SQUARE, start);
                    builder.set(LINE_END, builder.get(LINE_END) + m2);
                    self.go(Stage::Visit);
                });
                builder.set(SQUARE, self.stepped(SQUARE, STRIDE));
            }
            Pattern::TwoLines { .. } => {
                let [square, stride, other_stride] = [SQUARE, STRIDE, OTHER_STRIDE].map(|slot| builder.get(slot));
                let other = self.stepped(OTHER_SQUARE, OTHER_STRIDE);
                let turned = [(SQUARE, other), (STRIDE, other_stride), (OTHER_SQUARE, square), (OTHER_STRIDE, stride)];
                turned.into_iter().for_each(|(slot, value)| builder.set(slot, value));
            }
        }
        self.go(Stage::Visit);
    }

    fn unpack_shape(&self) -> Parts<'a> {
        std::array::from_fn(|byte| (self.builder.get(SHAPE) >> (8 * byte as u64) & 0xff).resize())
    }

    /// One step as a square, in which going back by one is going forward by all but one.
    fn stride(&self, direction: Typed<'a, i64>) -> Typed<'a, i64> {
        let tables = &self.state.tables;
        self.builder.look_up(tables.strides_area(), &tables.strides, direction).resize()
    }

    /// The square one stride on, around the torus.
    fn stepped(&self, square: Slot<i64>, stride: Slot<i64>) -> Typed<'a, i64> {
        let (columns, squares) = (Column::COMMANDS as i64, self.program.rows.len() as i64 * i64::from(Square::PER_ROW));
        let sum = self.builder.get(square) + self.builder.get(stride);
        let sum = column_of(sum).less_unsigned(columns).select(sum, sum - columns);
        sum.less_unsigned(squares).select(sum, sum - squares)
    }

    /// Where the source has the command that now stands at `square`.
    fn source_square(&self, square: Typed<'a, i64>) -> Typed<'a, i64> {
        if !self.program.has_swaps {
            return square;
        }
        let order = self.builder.load(self.program.orders_area(), row_of(square)).resize::<i64>();
        // A position in an order takes four bits, as a quadraset takes four columns.
        let start = column_of(square) & !3;
        square + ((order.shr_unsigned(start) & 7) * 4 - start)
    }

    fn is_square_masked(&self, square: Typed<'a, i64>) -> Typed<'a, bool> {
        let mask = self.builder.get(MASK) & !(Column::JUMP.mask_bit() | LIMITS_BIT);
        let is_maskable = mask.as_constant() != Some(0);
        let shifted = mask.resize::<i64>().shr_unsigned(column_of(square).shr_unsigned(2));
        (shifted & i64::from(Column::FIRST.mask_bit())).differs(0) & is_maskable
    }
}

/// As `Run::lap`, provided that m2 is not 0.
fn lap_length<'a>(pattern: Pattern, [m2, _, m4, ..]: Parts<'a>) -> Typed<'a, i64> {
    match pattern {
        Pattern::Line { .. } | Pattern::FromStack => m2,
        Pattern::Area { .. } => m2 * m4,
        Pattern::TwoLines { .. } => m2 + m2 - 1,
    }
}

fn run_length<'a>(pattern: Pattern, parts @ [m2, _, _, _, m6, _]: Parts<'a>) -> Typed<'a, i64> {
    let lap = lap_length(pattern, parts);
    let lap = if matches!(pattern, Pattern::TwoLines { .. }) { m2.equals(0).select(0, lap) } else { lap };
    if pattern.is_repeated() { lap * m6 } else { lap }
}

/// `(start + stride * steps) % size`.
fn moved<'a>(start: Typed<'a, i64>, stride: Typed<'a, i64>, steps: Typed<'a, i64>, size: u32) -> Typed<'a, i64> {
    // Both are below `size` already. Saying so lets a multiplication stand for the division.
    let [start, stride] = [start, stride].map(|part| part & i64::from(size.next_power_of_two() - 1));
    ((start + stride * steps).resize::<u32>() % size).resize()
}

fn row_of(square: Typed<i64>) -> Typed<i64> {
    square.shr_unsigned(i64::from(Square::PER_ROW.ilog2()))
}

fn column_of(square: Typed<i64>) -> Typed<i64> {
    square & i64::from(Square::PER_ROW - 1)
}

/// The index is a byte already. Saying so spares a range check.
fn visits_index(index: Typed<i64>) -> Typed<i64> {
    index & 0xff
}

fn depends_on_its_row(command: Command) -> bool {
    matches!(command, Command::LabelToTape(_) | Command::LabelToStack(_) | Command::ResetByM1(_) | Command::Swap(_))
}
