//! The state of a running program.

use std::sync::Arc;

use super::command::{Action, Variable};
use super::grid::{Displacement, Run, Shape};
use super::lower;
use super::order::Order;
use super::program::{Column, Program, RowId};
use crate::engine::{self, Location, Speculation};
use crate::ir::{Area, AreaKind, Builder, Place, Point, Reason, Slot, Type};
use crate::runtime::{Env, Exposed, Exposure, Stack, Stop, Tape};

// Slots 0 to 7 are m1 to m8.
pub const MASK: Slot = Slot(7);
/// A bit for each locked variable.
pub const LOCKS: Slot = Slot(8);
pub const POINTER_LOCK: Slot = Slot(9);
pub const POINTER: Slot = Slot(10);
pub const HEIGHT: Slot = Slot(11);
/// The row that is running and the one before, for `k`. Row 1 has no count, so it can stand for none.
pub const RUNNING_ROW: Slot = Slot(12);
pub const PREVIOUS_ROW: Slot = Slot(13);
/// The [`Shape`] of the 2D run that is under way.
pub const SHAPE: Slot = Slot(14);
pub const SLOTS: usize = 15;

pub const TAPE: Area = Area { number: 0, kind: AreaKind::Tape, element: Type::I8, min_len: 0 };
pub const STACK: Area = Area { number: 1, kind: AreaKind::Stack, element: Type::I8, min_len: 0 };

impl Variable {
    pub fn slot(self) -> Slot {
        Slot(self.0.into())
    }
}

impl Program {
    pub fn counts_area(&self) -> Area {
        Area { number: 2, kind: AreaKind::Table, element: Type::I32, min_len: self.rows.len() as u32 }
    }

    pub fn orders_area(&self) -> Area {
        Area { number: 3, element: Type::I64, ..self.counts_area() }
    }
}

/// How far the current row has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Its limit has not been looked at yet.
    Arriving(Column),
    At(Column),
    /// Before this command of its 2D run.
    Running(u32),
}

impl Progress {
    const FIRST_RUN_OFFSET: u32 = Column::COMMANDS as u32 + 1;

    pub fn in_row(self, row: RowId) -> Point {
        match self {
            Self::Arriving(column) => Point::arrival(row.0, column.0),
            Self::At(column) => Point::inside(row.0, column.0),
            Self::Running(index) => Point::inside(row.0, Self::FIRST_RUN_OFFSET + index),
        }
    }

    pub fn of(point: Point) -> (RowId, Self) {
        let progress = match point.offset.checked_sub(Self::FIRST_RUN_OFFSET) {
            Some(index) => Self::Running(index),
            None if point.inside => Self::At(Column(point.offset)),
            None => Self::Arriving(Column(point.offset)),
        };
        (RowId(point.place.0), progress)
    }
}

/// What the interpreter has seen in one row, which decides how general its compiled code must be.
#[derive(Clone, Debug, Default)]
pub struct Feedback {
    /// The bits of m8 that have switched something off.
    pub masked: u8,
    pub popped_empty: bool,
    /// It ends a loop whose laps could not be done at once.
    pub has_uneven_laps: bool,
    /// Its computed jumps as distance + 256 × column, or the first two shapes of its 2D runs.
    pub taken: Vec<u64>,
}

pub struct Machine {
    pub program: Arc<Program>,
    pub state: State,
}

pub struct State {
    pub row: RowId,
    pub progress: Progress,
    pub slots: [u64; SLOTS],
    pub tape: Tape<u8>,
    pub stack: Stack<u8>,
    /// How often each row has run against its limit.
    pub counts: Vec<u32>,
    /// Each row's [`Order`].
    pub orders: Vec<u64>,
    /// The way to each command of a run from the stack.
    pub popped: Vec<Displacement>,
    pub feedback: Vec<Feedback>,
    /// The variables that the interpreter has ever found locked.
    pub locks_met: u8,
}

impl State {
    #[inline]
    pub fn get(&self, variable: Variable) -> u8 {
        self.slots[usize::from(variable.0 & 7)] as u8
    }

    #[inline]
    pub fn order(&self, row: RowId) -> Order {
        Order(self.orders[row.index()])
    }

    #[inline]
    pub fn pointer(&self) -> i64 {
        self.slots[POINTER.index()] as i64
    }

    /// The 2D run that `row` has under way.
    pub fn run(&self, row: RowId, program: &Program) -> Option<Run> {
        let row = program.row(row);
        let Action::Run(pattern) = row.ending.action else { return None };
        Some(Run { pattern, shape: Shape(self.slots[SHAPE.index()]), target: row.target })
    }

    /// Where the command stands that `row` runs next.
    pub fn position(&self, row: RowId, progress: Progress, program: &Program) -> (RowId, Column) {
        match progress {
            Progress::Arriving(column) | Progress::At(column) => (row, column),
            Progress::Running(index) => {
                let run = self.run(row, program).filter(|run| index < run.length());
                run.map_or((row, Column::JUMP), |run| run.visit(index, &self.popped, program))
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
            slots: [0; SLOTS],
            tape: Tape::default(),
            stack: Stack::default(),
            counts: vec![0; rows],
            orders: vec![Order::AS_WRITTEN.0; rows],
            popped: Vec::new(),
            feedback: vec![Feedback::default(); rows],
            locks_met: 0,
        };
        Self { program, state }
    }
}

impl Exposed for Machine {
    #[inline]
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>) {
        let State { slots, tape, stack, counts, orders, .. } = &mut self.state;
        exposure.slots(slots);
        exposure.tape(tape);
        exposure.stack(stack);
        exposure.table(counts);
        exposure.table(orders);
    }
}

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.state.progress.in_row(self.state.row)
    }

    fn resume_at(&mut self, point: Point) {
        (self.state.row, self.state.progress) = Progress::of(point);
    }

    #[inline(always)]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.state.finish_row::<METERED>(&self.program, env)
    }

    fn lower(&mut self, point: Point, builder: &mut Builder) {
        lower::lower(self, point, builder);
    }

    fn slots(&self) -> &[u64] {
        &self.state.slots
    }

    fn speculation(&self, slot: Slot) -> Speculation {
        match slot {
            MASK => Speculation::structural(Reason::Mask),
            LOCKS | POINTER_LOCK => Speculation::structural(Reason::Locks),
            _ if slot < MASK => Speculation::IF_STEADY,
            _ => Speculation::NEVER,
        }
    }

    fn text_version(&self, place: Place) -> Option<u32> {
        self.program.has_swaps.then(|| self.state.order(RowId(place.0)).arrangement())
    }

    fn prepare(&mut self, env: &mut Env) {
        let state = &mut self.state;
        state.tape.make_room(state.pointer(), &mut env.memory);
        state.stack.make_room(state.slots[HEIGHT.index()], &mut env.memory);
    }

    fn locate(&self, point: Point) -> Location {
        let (caller, progress) = Progress::of(point);
        let (row, column) = self.state.position(caller, progress, &self.program);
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
