//! The state of a running program.

use std::cell::RefCell;
use std::sync::Arc;

use super::lower;
use super::number::Heap;
use super::program::Program;
use crate::engine::{self, Location, Speculation};
use crate::ir::{Area, AreaKind, Builder, Place, Point, Slot, Type};
use crate::runtime::{Env, Exposed, Exposure, Stop, Tape};
use crate::source::Span;

pub const POINTER: Slot = Slot(0);
pub const TAPE: Area = Area { number: 0, kind: AreaKind::Tape, element: Type::I64, min_len: 0 };

pub struct Machine {
    pub program: Arc<Program>,
    pub state: State,
}

pub struct State {
    /// Its offset is the index of the next command.
    pub point: Point,
    pub slots: [u64; 1],
    pub tape: Tape<i64>,
    pub heap: RefCell<Heap>,
    pub register: RefCell<String>,
    /// For an `a` or `á`, whether it is spent. For any other command, whether it has met a number
    /// that is not narrow, or something else that its plain compiled form does not provide for.
    pub marked: Vec<bool>,
    /// Whether a command has met a number that is not a natural.
    pub met_large: Vec<bool>,
}

impl State {
    #[inline]
    pub fn pointer(&self) -> i64 {
        self.slots[POINTER.index()] as i64
    }
}

impl Program {
    #[inline]
    pub fn arrival(&self, at: u32) -> Point {
        Point::arrival(self.ops[at as usize].place, at)
    }
}

impl Machine {
    pub fn new(program: Arc<Program>) -> Self {
        let state = State {
            point: program.arrival(0),
            slots: [0],
            tape: Tape::default(),
            heap: RefCell::default(),
            register: RefCell::default(),
            marked: vec![false; program.ops.len()],
            met_large: vec![false; program.ops.len()],
        };
        Self { program, state }
    }
}

impl Exposed for Machine {
    #[inline]
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>) {
        exposure.slots(&mut self.state.slots);
        exposure.tape(&mut self.state.tape);
    }
}

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.state.point
    }

    fn resume_at(&mut self, point: Point) {
        self.state.point = point;
    }

    #[inline]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.state.finish_place::<METERED>(&self.program, env)
    }

    fn lower(&mut self, point: Point, builder: &mut Builder) {
        lower::lower(self, point, builder);
    }

    fn slots(&self) -> &[u64] {
        &self.state.slots
    }

    /// With the pointer known, an absolute address cannot be mistaken for a cell near it.
    fn speculation(&self, _: Slot) -> Speculation {
        if self.program.has_fetch { Speculation::IF_STEADY } else { Speculation::NEVER }
    }

    fn prepare(&mut self, env: &mut Env) {
        self.state.tape.make_room(self.state.pointer(), &mut env.memory);
    }

    fn locate(&self, point: Point) -> Location {
        Location { span: self.program.spans[point.offset as usize], name: None }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let program = &self.program;
        let mut at = program.ops.partition_point(|op| op.place < place.0) as u32;
        let mut spans = Vec::new();
        while let Some(op) = program.ops.get(at as usize).filter(|op| spans.is_empty() || !op.joins) {
            spans.push(program.spans[at as usize]);
            match program.passes_to(at, *op) {
                Some(next) => at = next,
                None => break,
            }
        }
        spans
    }
}
