//! The state of a running program.

use std::cell::RefCell;
use std::sync::Arc;

use super::cursor::Cursor;
use super::field::Field;
use super::files::Files;
use super::lower;
use super::pile::{BOUND, PILE_SLOTS, Pile};
use super::schedule::{Kind, Member, Schedule};
use super::segment::Segments;
use super::tape::Tape;
use crate::engine::{self, Location, Speculation};
use crate::ir::{Area, AreaKind, Builder, Place, Point, Slot, Type};
use crate::runtime::{Env, Exposed, Exposure, Stack, Stop};
use crate::source::Span;

/// The tape's window, as of the last entry into compiled code.
pub const WINDOW_FIRST: Slot = Slot(0);
pub const WINDOW_LENGTH: Slot = Slot(1);
/// While there are clocks, the present round, counted from any.
pub const ROUND: Slot = Slot(2);
const SHARED_SLOTS: usize = 3;

// A player's slots, after those of its pile.
/// While there are clocks: [`CLOCK_TICK`] times the round in which its segment is due, plus its number.
pub const CLOCK: usize = PILE_SLOTS;
/// And that segment's place.
pub const SOLO: usize = PILE_SLOTS + 1;
const PLAYER_SLOTS: usize = PILE_SLOTS + 2;

pub const CLOCK_TICK: u64 = 32;
/// The clock of a player that has left.
pub const NEVER: u64 = u64::MAX;

pub const TAPE: Area = Area { number: 0, kind: AreaKind::Window, element: Type::F64, min_len: 0 };

pub fn stack_area(player: u8) -> Area {
    Area { number: 1 + player, kind: AreaKind::Stack, ..TAPE }
}

#[inline]
pub fn player_slot(player: u8, which: usize) -> Slot {
    Slot((SHARED_SLOTS + usize::from(player) * PLAYER_SLOTS + which) as u32)
}

pub struct Machine {
    /// Inside a place, its rounds have been paid for, and the offset counts the segment's ops.
    pub point: Point,
    pub segments: Segments,
    pub schedule: Schedule,
    /// How much of those two the budget has been charged for.
    pub charged_bytes: usize,
    pub stacks: Stacks,
    pub tape: Tape,
    pub files: RefCell<Files>,
}

pub struct Stacks {
    pub slots: Vec<u64>,
    pub storage: Vec<Stack<f64>>,
    texts: Vec<f64>,
}

impl Stacks {
    #[inline]
    pub fn pile(&mut self, player: u8) -> Pile<'_> {
        let slots = self.slots[player_slot(player, 0).index()..].first_chunk_mut().expect("each player has its slots");
        Pile::new(&mut self.storage[usize::from(player)], slots, &mut self.texts)
    }
}

impl Machine {
    pub fn new(field: Arc<Field>) -> Self {
        let count = field.players.len();
        let (mut segments, mut schedule) = (Segments::new(Arc::clone(&field)), Schedule::default());
        let mut slots = vec![0; SHARED_SLOTS + count * PLAYER_SLOTS];
        let members = (0..).zip(&field.players).map(|(player, &(_, position))| {
            slots[player_slot(player, BOUND).index()] = i64::MAX as u64;
            let segment = segments.starting_at(Cursor { position, ..Cursor::default() });
            Member { player, segment, due: segments[segment].turns }
        });
        let point = Point::arrival(schedule.place(Kind::Formation(members.collect())).0, 0);
        let stacks = Stacks { slots, storage: vec![Stack::default(); count], texts: Vec::new() };
        Self { point, segments, schedule, charged_bytes: 0, stacks, tape: Tape::default(), files: RefCell::default() }
    }

    pub fn players(&self) -> std::ops::Range<u8> {
        0..self.stacks.storage.len() as u8
    }

    /// The players that have not left, as of the arrival at `place`.
    pub fn members(&self, place: Place) -> Vec<Member> {
        let slot = |slot: Slot| self.stacks.slots[slot.index()];
        let by_clock = |player: u8| {
            let clock = Some(slot(player_slot(player, CLOCK))).filter(|&clock| clock != NEVER)?;
            let solo = self.schedule.sites[slot(player_slot(player, SOLO)) as usize].mover?;
            Some(Member { due: (clock / CLOCK_TICK - slot(ROUND)) as u32, ..solo })
        };
        match &self.schedule.sites[place.index()].kind {
            Kind::Formation(members) => members.to_vec(),
            _ => self.players().filter_map(by_clock).collect(),
        }
    }

    /// Who moves at `point`, and the turn of its segment that it has reached.
    pub fn mover_at(&self, point: Point) -> Option<(Member, u32)> {
        let mover = self.schedule.sites[point.place.index()].mover.filter(|_| point.inside)?;
        let segment = &self.segments[mover.segment];
        Some((mover, segment.ops.get(point.offset as usize).map_or(segment.turns - 1, |op| op.turn)))
    }
}

impl Exposed for Machine {
    #[inline]
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>) {
        exposure.slots(&mut self.stacks.slots);
        exposure.window(&mut self.tape.window, self.tape.first);
        self.stacks.storage.iter_mut().for_each(|stack| exposure.stack(stack));
    }
}

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.point
    }

    fn resume_at(&mut self, point: Point) {
        self.point = point;
    }

    #[inline]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.finish_place::<METERED>(env)
    }

    fn lower(&mut self, point: Point, builder: &mut Builder) {
        lower::lower(self, point, builder);
    }

    fn slots(&self) -> &[u64] {
        &self.stacks.slots
    }

    fn speculation(&self, _: Slot) -> Speculation {
        Speculation::NEVER
    }

    fn prepare(&mut self, env: &mut Env) {
        self.players().for_each(|player| self.stacks.pile(player).make_room(&mut env.memory));
        self.stacks.slots[WINDOW_FIRST.index()] = self.tape.first as u64;
        self.stacks.slots[WINDOW_LENGTH.index()] = self.tape.window.len() as u64;
    }

    fn locate(&self, point: Point) -> Location {
        let first = || Some((*self.members(point.place).first()?, 0));
        let Some((member, turn)) = self.mover_at(point).or_else(first) else { return Location::default() };
        let field = &self.segments.field;
        let name = (field.players.len() > 1).then(|| format!("player {}", field.players[usize::from(member.player)].0));
        Location { span: field.span(self.segments.cursor_at(member.segment, turn).position), name }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let cursors =
            self.schedule.sites[place.index()].mover.into_iter().flat_map(|mover| self.segments.cursors(mover.segment));
        cursors.map(|cursor| self.segments.field.span(cursor.position)).collect()
    }
}
