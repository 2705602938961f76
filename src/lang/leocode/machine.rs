//! A running program, as the engine sees it.

use std::cell::RefCell;
use std::sync::Arc;

use super::clocks::{BOARD_LENGTH, Board};
use super::cursor::Cursor;
use super::fast::ownership::Owners;
use super::fast::run_ahead::RunAhead;
use super::field::Field;
use super::files::Files;
use super::lower;
use super::schedule::{Kind, Member, Schedule};
use super::segment::Segments;
use super::state::{ROUND, State, USES_FILES, WINDOW_FIRST, WINDOW_LENGTH};
use crate::engine::{self, Location, Speculation};
use crate::ir::typed::{Area, Builder};
use crate::ir::{AreaKind, Place, Point, Reason, SlotId};
use crate::runtime::{Env, Stop, expose};
use crate::source::Span;

pub const TAPE: Area<f64> = Area::new(0, AreaKind::Window);
pub const BOARD: Area<u64> = Area::table(1, BOARD_LENGTH as u32);

pub fn stack_area(player: u8) -> Area<f64> {
    Area::new(2 + player, AreaKind::Stack)
}

/// Lowering also traces ways that the program never takes. So much of that is not charged for.
const MAX_UNCHARGED_BYTES: usize = 4 << 20;

pub struct Machine {
    /// Inside a place, its rounds have been paid for, and the offset counts the segment's ops.
    pub point: Point,
    pub segments: Segments,
    pub schedule: Schedule,
    /// How much of those two has been accounted for, and how much of that was waived.
    pub accounted_bytes: usize,
    uncharged_bytes: usize,
    pub state: State,
    pub board: Board,
    pub owners: Owners,
    pub run_ahead: RunAhead,
    pub files: RefCell<Files>,
}

impl Machine {
    pub fn new(field: Arc<Field>) -> Self {
        let count = field.players.len();
        let (mut segments, mut schedule) = (Segments::new(Arc::clone(&field)), Schedule::default());
        let members = (0..).zip(&field.players).map(|(player, &(_, position))| {
            let segment = segments.starting_at(Cursor { position, ..Cursor::default() });
            Member { player, segment, due: segments[segment].turns }
        });
        let first = Kind::Formation(members.collect());
        Self {
            point: Point::arrival(schedule.place(first).0, 0),
            segments,
            schedule,
            accounted_bytes: 0,
            uncharged_bytes: 0,
            state: State::new(count),
            board: Board::new(count as u8),
            owners: Owners::default(),
            run_ahead: RunAhead::default(),
            files: RefCell::default(),
        }
    }

    /// What the segments and the schedule take.
    #[inline]
    pub fn traced_bytes(&self) -> usize {
        self.segments.bytes() + self.schedule.bytes()
    }

    /// Does not charge for what lowering has added to the [`Self::traced_bytes`] from `before`.
    pub fn waive_tracing_since(&mut self, before: usize) {
        let waived = (self.traced_bytes() - before).min(MAX_UNCHARGED_BYTES - self.uncharged_bytes);
        self.uncharged_bytes += waived;
        self.accounted_bytes += waived;
    }

    pub fn has_clocks(&self) -> bool {
        !matches!(self.schedule[self.point.place].kind, Kind::Formation(_))
    }

    /// The players that have not left, as of the arrival at `place`.
    pub fn members(&self, place: Place) -> Vec<Member> {
        match &self.schedule[place].kind {
            Kind::Formation(members) => members.to_vec(),
            _ => self.members_on(&self.board),
        }
    }

    pub fn members_on(&self, board: &Board) -> Vec<Member> {
        let paid = self.state.slots[ROUND] as u32;
        let clocks = board.clocks();
        clocks.map(|clock| Member { due: clock.round().saturating_sub(paid), ..self.schedule.soloist(clock) }).collect()
    }

    /// Who moves at `point`, and the turn of its segment that it has reached.
    pub fn mover_at(&self, point: Point) -> Option<(Member, u32)> {
        let mover = self.schedule[point.place].mover.filter(|_| point.inside)?;
        let segment = &self.segments[mover.segment];
        Some((mover, segment.ops.get(point.offset as usize).map_or(segment.turns - 1, |op| op.turn)))
    }
}

expose!(Machine: slots(state.slots), window(state.tape.table, state.tape.layout.first), area(board.words), each(state.storage));

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.point
    }

    fn resume_at(&mut self, point: Point) {
        self.point = lower::resume(self, point);
    }

    #[inline]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.finish_place::<METERED>(env)
    }

    fn lower<'a>(&'a mut self, point: Point, builder: Builder<'a>) {
        lower::lower(self, point, builder);
    }

    fn speculation(&self, slot: SlotId) -> Speculation {
        if slot == USES_FILES.id() { Speculation::structural(Reason::Value) } else { Speculation::NEVER }
    }

    fn prepare(&mut self, env: &mut Env) {
        for player in self.state.players() {
            // Without room compiled code leaves early, and the interpreter meets the limit.
            let _ = self.state.stack(player).make_room(0, &mut env.memory);
        }
        self.state.slots[WINDOW_FIRST] = self.state.tape.layout.first as u64;
        self.state.slots[WINDOW_LENGTH] = self.state.tape.table.len() as u64;
        if self.has_clocks() {
            self.allow_running_ahead(env);
        }
    }

    fn keep_arrivals_exact(&mut self) {
        self.run_ahead.forbid();
        self.schedule.has_exact_arrivals = true;
    }

    fn locate(&self, point: Point) -> Location {
        let first = || Some((*self.members(point.place).first()?, 0));
        let Some((member, turn)) = self.mover_at(point).or_else(first) else { return Location::default() };
        let field = &self.segments.field;
        let name = (field.players.len() > 1).then(|| format!("player {}", field.players[usize::from(member.player)].0));
        Location { span: field.span(self.segments.cursor_at(member.segment, turn).position), name }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let info = &self.schedule[place];
        let cursors =
            info.mover.iter().filter(|_| !info.is_surplus).flat_map(|mover| self.segments.cursors(mover.segment));
        cursors.map(|cursor| self.segments.field.span(cursor.position)).collect()
    }
}
