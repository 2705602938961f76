//! The state of a running program.

use std::cell::RefCell;
use std::sync::Arc;

use super::fast::digests;
use super::feedback::Feedback;
use super::heap::Heap;
use super::lower;
use super::program::{Command, Program};
use super::register::Register;
use crate::engine::digest::Digests;
use crate::engine::{self, Location, Speculation};
use crate::ir::typed::{Area, Builder, Slot};
use crate::ir::{self, AreaKind, Place, Point};
use crate::runtime::{BitSet, Env, Stop, Tape, expose};
use crate::source::Span;

pub const POINTER: Slot<i64> = Slot::new(0);
/// The [`Register`], encoded.
pub const REGISTER: Slot<i64> = Slot::new(1);
pub const TAPE: Area<i64> = Area::new(0, AreaKind::Tape);

pub struct Machine {
    pub program: Arc<Program>,
    pub state: State,
    pub digests: Digests,
}

pub struct State {
    /// Its offset is the index of the next command.
    pub point: Point,
    pub slots: [u64; 2],
    pub tape: Tape<i64>,
    pub heap: RefCell<Heap>,
    /// The register's text, when that is neither a small number nor one of the program's strings.
    pub buffer: RefCell<String>,
    /// Each `a` and `á` that has been executed.
    pub spent: BitSet,
    pub feedback: Feedback,
    /// No arrival may be passed over.
    pub has_exact_arrivals: bool,
}

impl State {
    #[inline]
    pub fn pointer(&self) -> i64 {
        self.slots[POINTER] as i64
    }
}

impl Machine {
    pub fn new(program: Arc<Program>) -> Self {
        let state = State {
            point: program.arrival(0),
            slots: [0, Register::Buffer.encode() as u64],
            tape: Tape::default(),
            heap: RefCell::default(),
            buffer: RefCell::default(),
            spent: BitSet::default(),
            feedback: Feedback::new(program.commands.len()),
            has_exact_arrivals: false,
        };
        Self { program, state, digests: Digests::default() }
    }
}

expose!(Machine: slots(state.slots), area(state.tape));

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.state.point
    }

    fn resume_at(&mut self, point: Point) {
        self.state.point = point;
    }

    #[inline(always)]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.state.finish_place::<METERED>(&self.program, env)
    }

    #[inline(always)]
    fn run_digests(&mut self, most: u64) -> u64 {
        if self.state.has_exact_arrivals { 0 } else { digests::run(self, most) }
    }

    fn lower<'a>(&'a mut self, point: Point, builder: Builder<'a>) {
        lower::lower(self, point, builder);
    }

    /// With the pointer known, an absolute address cannot be mistaken for a cell near it.
    fn speculation(&self, slot: ir::SlotId) -> Speculation {
        if slot == POINTER.id() && self.program.has_fetch { Speculation::IF_STEADY } else { Speculation::NEVER }
    }

    fn prepare(&mut self, env: &mut Env) {
        self.state.tape.make_room(self.state.pointer(), &mut env.memory);
    }

    fn keep_arrivals_exact(&mut self) {
        self.state.has_exact_arrivals = true;
    }

    fn locate(&self, point: Point) -> Location {
        Location { span: self.program.span(point.offset), name: None }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let program = &self.program;
        let is_last = |at| program.command(at).may_jump() || program.command(at) == Command::End;
        let next = |&at: &u32| (!is_last(at) && !program.joins.contains(at + 1)).then_some(at + 1);
        std::iter::successors(Some(program.first_of_place(place.0)), next).map(|at| program.span(at)).collect()
    }
}
