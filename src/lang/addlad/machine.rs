//! The state of a running program.

use std::sync::Arc;

use super::lower;
use super::program::{NEAR_CELLS, Program};
use crate::engine::{self, Location, Speculation};
use crate::ir::typed::{Area, Builder, Slot};
use crate::ir::{self, Place, Point};
use crate::runtime::{ByteSet, Env, Stop, expose};
use crate::source::Span;

/// What an unfinished instruction has read from the input. The other slots are the far cells.
pub const READ: Slot<u8> = Slot::new(0);

pub const NEAR: Area<u8> = Area::table(0, NEAR_CELLS as u32);

/// Straight code is cut into places of this many instructions.
const MAX_PLACE_LENGTH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Arriving,
    Before,
    /// Its source has been read into [`READ`]. Only compiled code stops there.
    HasRead,
}

/// An instruction, and the one at which its place was entered.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub place: u32,
    pub at: u32,
    pub progress: Progress,
}

impl Position {
    pub fn arrival(at: u32) -> Self {
        Self { place: at, at, progress: Progress::Arriving }
    }

    pub fn of(point: Point) -> Self {
        let progress = match point.offset % 2 {
            _ if !point.inside => Progress::Arriving,
            0 => Progress::Before,
            _ => Progress::HasRead,
        };
        Self { place: point.place.0, at: point.place.0 + point.offset / 2, progress }
    }

    pub fn point(self) -> Point {
        let offset = 2 * (self.at - self.place) + u32::from(self.progress == Progress::HasRead);
        Point { place: Place(self.place), offset, inside: self.progress != Progress::Arriving }
    }
}

/// What the interpreter has seen of one instruction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Feedback {
    pub starts_place: bool,
    /// For a jump that has run, its entry in [`State::distances`].
    pub distances: u32,
}

pub struct Machine {
    pub program: Arc<Program>,
    pub state: State,
}

pub struct State {
    pub position: Position,
    pub slots: Vec<u64>,
    pub near: [u8; NEAR_CELLS],
    /// One more than there are instructions.
    pub feedback: Vec<Feedback>,
    /// The distances that each jump has taken. The first entry stays empty.
    pub distances: Vec<ByteSet>,
}

impl Machine {
    pub fn new(program: Arc<Program>) -> Self {
        let fresh = |index: usize| Feedback { starts_place: index.is_multiple_of(MAX_PLACE_LENGTH), distances: 0 };
        let state = State {
            position: Position::arrival(0),
            slots: vec![0; program.far_cells.len()],
            near: [0; NEAR_CELLS],
            feedback: (0..=program.instructions.len()).map(fresh).collect(),
            distances: vec![ByteSet::default()],
        };
        Self { program, state }
    }
}

expose!(Machine: slots(state.slots), area(state.near));

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.state.position.point()
    }

    fn resume_at(&mut self, point: Point) {
        self.state.position = Position::of(point);
    }

    #[inline]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.state.finish_place::<METERED>(&self.program, env)
    }

    fn lower<'a>(&'a mut self, point: Point, builder: Builder<'a>) {
        lower::lower(self, Position::of(point), builder);
    }

    fn speculation(&self, slot: ir::SlotId) -> Speculation {
        if slot == READ.id() { Speculation::NEVER } else { Speculation::IF_STEADY }
    }

    fn locate(&self, point: Point) -> Location {
        let (instructions, at) = (&self.program.instructions, Position::of(point).at as usize);
        let span = instructions.get(at).or(instructions.last()).map(|instruction| instruction.span);
        Location {
            span: span.unwrap_or_default(),
            name: (at < instructions.len()).then(|| format!("instruction {at}")),
        }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let mut spans = Vec::new();
        for (instruction, next) in self.program.instructions.iter().zip(&self.state.feedback[1..]).skip(place.index()) {
            spans.push(instruction.span);
            if instruction.is_jump() || next.starts_place {
                break;
            }
        }
        spans
    }
}
