//! The state of a running program.

use std::sync::Arc;

use super::command::{Action, Variable};
use super::fast::decoded::DecodedRows;
use super::fast::digests;
use super::fast::tables::Tables;
use super::fast::versions::Versions;
use super::feedback::Feedback;
use super::grid::{Run, Shape};
use super::order::Order;
use super::program::{Column, Program, RowId};
use super::progress::{Position, Progress, Stage};
use super::{layout, lower};
use crate::engine::digest::Digests;
use crate::engine::{self, Location, Speculation};
use crate::ir::typed::{Area, Builder, Slot};
use crate::ir::{self, AreaKind, Place, Point, Reason};
use crate::runtime::{Env, Stack, Stop, Tape, expose};
use crate::source::Span;

// Slots 0 to 7 are m1 to m8.
pub const MASK: Slot<u8> = Slot::new(7);
/// A bit for each locked variable.
pub const LOCKS: Slot<u8> = Slot::new(8);
pub const POINTER_LOCK: Slot<u8> = Slot::new(9);
pub const POINTER: Slot<i64> = Slot::new(10);
pub const HEIGHT: Slot<i64> = Slot::new(11);
/// The row that ran before this arrival, for `k`. Row 1 has no count, so it can stand for none.
pub const PREVIOUS_ROW: Slot<u32> = Slot::new(12);
/// The [`Shape`] of the 2D run that is under way.
pub const SHAPE: Slot<u64> = Slot::new(13);
/// How far a compiled loop has got in that run, and what else it keeps from command to command.
pub const RUN_INDEX: Slot<i64> = Slot::new(14);
pub const WALK_SLOTS: [Slot<i64>; 6] =
    [Slot::new(15), Slot::new(16), Slot::new(17), Slot::new(18), Slot::new(19), Slot::new(20)];

/// The slots from here on count how often rows have run against their limits.
pub const fn count_slot(number: u32) -> Slot<u32> {
    Slot::new(21 + number)
}

pub const TAPE: Area<u8> = Area::new(0, AreaKind::Tape);
pub const STACK: Area<u8> = Area::new(1, AreaKind::Stack);
pub const VISITS: Area<u32> = Area::table(2, MAX_VISITS);

const MAX_VISITS: u32 = 256;

impl Variable {
    pub fn slot(self) -> Slot<u8> {
        Slot::new(self.0.into())
    }
}

impl Program {
    pub fn orders_area(&self) -> Area<u64> {
        Area::table(3, self.rows.len() as u32)
    }
}

pub struct Machine {
    pub program: Arc<Program>,
    pub state: State,
    pub digests: Digests,
    pub decoded: DecodedRows,
    pub versions: Versions,
}

pub struct State {
    pub row: RowId,
    pub progress: Progress,
    pub slots: Vec<u64>,
    pub tape: Tape<u8>,
    pub stack: Stack<u8>,
    /// Each row's [`Order`].
    pub orders: Vec<u64>,
    /// The square of each command of a run from the stack.
    pub visits: Vec<u32>,
    pub feedback: Feedback,
    pub tables: Tables,
    /// Arrivals are counted. So each row that runs has one, and a row that is skipped has none.
    pub has_exact_arrivals: bool,
}

impl State {
    #[inline]
    pub fn get(&self, variable: Variable) -> u8 {
        self.slots[variable.index()] as u8
    }

    #[inline]
    pub fn variables(&self) -> [u8; 8] {
        let slots = &self.slots[..8];
        std::array::from_fn(|index| slots[index] as u8)
    }

    #[inline]
    pub fn order(&self, row: RowId) -> Order {
        Order(self.orders[row.index()])
    }

    #[inline]
    pub fn pointer(&self) -> i64 {
        self.slots[POINTER] as i64
    }

    /// Where the interpreter goes on from `point`.
    #[inline]
    fn progress_at(&self, point: Point) -> (RowId, Progress) {
        let ((row, position), index) = (Position::of(point), self.slots[RUN_INDEX] as u32);
        let progress = match position {
            Position::Plain(progress) => progress,
            Position::Walking(Stage::Gather) => Progress::At(Column::JUMP),
            Position::Walking(Stage::Repeat | Stage::Visit) => Progress::Running(index),
            Position::Walking(Stage::Advance) => Progress::Running(index + 1),
        };
        (row, progress)
    }

    /// The 2D run that `row` has under way.
    pub fn run(&self, row: RowId, program: &Program) -> Option<Run> {
        let row = program.row(row);
        let Action::Run(pattern) = row.ending.action else { return None };
        Some(Run { pattern, shape: Shape(self.slots[SHAPE]), target: row.target })
    }

    /// Where the command stands that `row` runs next.
    pub fn next_square(&self, row: RowId, progress: Progress, program: &Program) -> (RowId, Column) {
        match progress {
            Progress::Arriving(column) | Progress::At(column) => (row, column),
            Progress::Running(index) => {
                let run = self.run(row, program).filter(|run| index < run.length());
                run.map_or((row, Column::JUMP), |run| run.visit(index, &self.visits, program))
            }
        }
    }
}

impl Machine {
    pub fn new(program: Arc<Program>) -> Self {
        let rows = program.rows.len();
        let state = State {
            row: RowId(0),
            progress: Progress::Arriving(Column::FIRST),
            slots: vec![0; count_slot(program.counted_rows.len() as u32).index() + 1],
            tape: Tape::default(),
            stack: Stack::default(),
            orders: vec![Order::AS_WRITTEN.0; rows],
            visits: vec![0; MAX_VISITS as usize],
            feedback: Feedback::new(rows),
            tables: Tables::of(&program),
            has_exact_arrivals: false,
        };
        Self {
            program,
            state,
            digests: Digests::default(),
            decoded: DecodedRows::default(),
            versions: Versions::default(),
        }
    }

    /// Whether a count is likely to be 0 at each arrival here, so that its loop has a known number of laps.
    fn is_count_at_rest(&self, slot: ir::SlotId) -> bool {
        let latch = self.program.counted_rows[slot.index() - count_slot(1).index()];
        let head = self.program.fixed_jump(latch).map_or(latch, |(target, _)| target.min(latch));
        self.state.slots[slot.index()] == 0 && !(head..=latch).contains(&self.state.row)
    }
}

expose!(
    Machine: slots(state.slots),
    area(state.tape),
    area(state.stack),
    area(state.visits),
    area(state.orders),
    area(state.tables.labels),
    area(state.tables.opcodes),
    area(state.tables.strides),
);

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.state.progress.in_row(self.state.row)
    }

    fn resume_at(&mut self, point: Point) {
        (self.state.row, self.state.progress) = self.state.progress_at(point);
    }

    #[inline(always)]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        if !METERED && !self.state.has_exact_arrivals {
            return self.finish_decoded_row(env);
        }
        self.state.finish_row::<METERED>(&self.program, env)?;
        if self.state.has_exact_arrivals {
            self.state.skip_spent_rows(&self.program);
        }
        Ok(())
    }

    #[inline(always)]
    fn run_digests(&mut self, most: u64) -> u64 {
        if self.state.has_exact_arrivals { 0 } else { digests::run(self, most) }
    }

    fn lower<'a>(&'a mut self, point: Point, builder: Builder<'a>) {
        lower::lower(self, point, builder);
    }

    fn speculation(&self, slot: ir::SlotId) -> Speculation {
        match slot {
            _ if slot == MASK.id() => Speculation::structural(Reason::Mask),
            _ if slot == LOCKS.id() || slot == POINTER_LOCK.id() => Speculation::structural(Reason::Locks),
            _ if slot < MASK.id() => Speculation::IF_STEADY,
            _ if slot > count_slot(0).id() && self.is_count_at_rest(slot) => Speculation::IF_STEADY,
            _ => Speculation::NEVER,
        }
    }

    fn text_version(&self, place: Place) -> Option<u32> {
        self.program.has_swaps.then(|| self.state.order(RowId(place.0)).arrangement())
    }

    fn prepare(&mut self, env: &mut Env) {
        self.versions.clear();
        let state = &mut self.state;
        state.tape.make_room(state.pointer(), &mut env.memory);
        state.stack.make_room(state.slots[HEIGHT], &mut env.memory);
    }

    fn keep_arrivals_exact(&mut self) {
        self.state.has_exact_arrivals = true;
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let row = self.program.row(RowId(place.0));
        vec![row.quadraset_span(0).to(row.quadraset_span(layout::QUADRASETS - 1))]
    }

    fn locate(&self, point: Point) -> Location {
        let (caller, progress) = self.state.progress_at(point);
        let (row, column) = self.state.next_square(caller, progress, &self.program);
        let span = match column {
            Column::JUMP => self.program.row(row).span(column.index(), 4),
            _ => self.program.row(row).span(self.state.order(row).source_index(column), 1),
        };
        let run = if matches!(progress, Progress::Running(_)) {
            format!(", in the 2D run of {caller}")
        } else {
            String::new()
        };
        Location { span, name: Some(format!("{row}, at {column}{run}")) }
    }
}
