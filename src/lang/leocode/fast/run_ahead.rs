//! Lets compiled code run a player ahead of its turn, and undoes that when it would show.
//!
//! Between two barriers, a player need only wait its turn for what all others can notice. So those actions happen
//! in strict order, and all before the *present*, which is the earliest clock. Only stacks and the cells that
//! `ownership.rs` tracks can be later than that.
//!
//! Nothing is logged for them. Instead a snapshot is taken before anyone runs ahead, and input is recorded from
//! then on. The state as of the present is found by replaying the turns since, in strict order and without output.
//! That is needed only to show the state, on a conflict over a cell, and when memory runs out.

use super::ownership::TRACKED;
use crate::ir::Point;
use crate::lang::leocode::clocks::{Board, Clock, PERIODS};
use crate::lang::leocode::feedback::Feedback;
use crate::lang::leocode::instruction::{Access, Action, Instruction};
use crate::lang::leocode::interpret::World;
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::schedule::Schedule;
use crate::lang::leocode::segment::Segments;
use crate::lang::leocode::state::{BARRIER, HORIZON, LATEST_PRESENT, RUN_AHEAD_LIMIT, State};
use crate::runtime::{Alarm, Budget, Env, Stop};

/// The turns of all players together from one barrier to the next start at the first of these, and double up to
/// the second, which bounds a replay and the recording of input.
const FIRST_TURNS: u32 = 1 << 8;
const MAX_TURNS: u32 = 1 << 22;

/// With more data than this nobody runs ahead, since snapshots would cost too much.
const MAX_SNAPSHOT_BYTES: usize = 8 << 20;
/// A snapshot is not the program's data, so it is not charged for. It takes at most this part of the free budget.
const BUDGET_PER_SNAPSHOT: usize = 4;

#[derive(Default)]
pub struct RunAhead {
    snapshot: Option<Snapshot>,
    is_forbidden: bool,
    turns_between_barriers: u32,
    /// Compiled code has run since the interpreter last did.
    may_have_sleepers: bool,
}

struct Snapshot {
    state: State,
    board: Board,
    rng: fastrand::Rng,
}

impl RunAhead {
    pub fn forbid(&mut self) {
        self.is_forbidden = true;
    }

    pub fn is_allowed(&self) -> bool {
        !self.is_forbidden
    }
}

impl Machine {
    pub fn rounds_to_next_barrier(&mut self, players: usize) -> u32 {
        let turns = &mut self.run_ahead.turns_between_barriers;
        *turns = (2 * *turns).clamp(FIRST_TURNS, MAX_TURNS);
        *turns / players as u32
    }

    /// Called before compiled code is entered while there are clocks.
    pub fn allow_running_ahead(&mut self, env: &Env) {
        let Self { state, board, run_ahead, .. } = self;
        if run_ahead.snapshot.is_none()
            && run_ahead.is_allowed()
            && !self.point.inside
            && state.bytes() <= MAX_SNAPSHOT_BYTES.min(env.memory.left() / BUDGET_PER_SNAPSHOT)
        {
            let Ok(copy) = state.try_clone() else { return run_ahead.forbid() };
            run_ahead.snapshot = Some(Snapshot { state: copy, board: board.clone(), rng: env.rng.clone() });
            self.files.get_mut().recording = Some(Vec::new());
            state.slots[RUN_AHEAD_LIMIT] = state.slots[BARRIER];
        }
        run_ahead.may_have_sleepers = run_ahead.snapshot.is_some();
    }

    /// Nobody may be ahead or asleep.
    pub fn drop_snapshot(&mut self) {
        (self.run_ahead.snapshot, self.run_ahead.may_have_sleepers) = (None, false);
        self.files.get_mut().recording = None;
        self.state.slots[RUN_AHEAD_LIMIT] = 0;
    }

    pub fn stop_running_ahead(&mut self, env: &mut Env) -> Result<(), Stop> {
        if self.run_ahead.snapshot.is_some() {
            self.run_ahead.forbid();
        }
        self.rewind(env)
    }

    /// Takes back all that was done ahead of the present.
    pub fn rewind(&mut self, env: &mut Env) -> Result<(), Stop> {
        let Some((replayed, board)) = self.replay(&env.alarm)? else { return Ok(()) };
        for player in self.state.players() {
            self.state.set_stack(player, replayed.values(player), replayed.bound(player), &mut env.memory)?;
            self.board.set_clock(player, board.clock(player));
        }
        for index in TRACKED {
            *self.state.tape.in_table(index).expect("every window holds the tracked cells") = replayed.tape.get(index);
        }
        self.board.clear_watchers();
        self.point = Point::arrival(self.schedule.dispatch.0, 0);
        self.drop_snapshot();
        Ok(())
    }

    /// The state and the clocks as of the present, if anyone may be ahead of it. It fails only on the alarm, or if
    /// the system has no memory left.
    pub fn replay(&self, alarm: &Alarm) -> Result<Option<(State, Board)>, Stop> {
        let Some(Snapshot { state, board, rng }) = &self.run_ahead.snapshot else { return Ok(None) };
        let (files, present) = (self.files.borrow(), self.present());
        let input = files.recording.as_deref().unwrap_or_default().iter();
        let mut world = Recording { input, rng: rng.clone(), memory: &mut Budget::new(usize::MAX) };
        let (mut state, mut board) = (state.try_clone()?, board.clone());
        while let (clock, _) = board.earliest_two(present)
            && clock < present
        {
            alarm.check()?;
            board.set_clock(clock.player(), play_again(clock, &mut state, &self.schedule, &self.segments, &mut world)?);
        }
        Ok(Some((state, board)))
    }

    /// The interpreter knows no sleepers, so it brings them up to the present when it takes over.
    #[inline]
    pub fn wake_sleepers(&mut self, env: &mut Env) -> Result<(), Stop> {
        if std::mem::take(&mut self.run_ahead.may_have_sleepers) { self.wake_all(env) } else { Ok(()) }
    }

    fn wake_all(&mut self, env: &mut Env) -> Result<(), Stop> {
        let present = self.present();
        // A lap has no action but loads.
        let mut world = Recording { input: [].iter(), rng: env.rng.clone(), memory: &mut env.memory };
        for player in self.state.players() {
            let asleep = self.board.clock(player);
            if asleep != asleep.awake() {
                // The last lap that starts before the present is played, since it may end after that.
                let period = Clock::start_of(self.board[PERIODS][usize::from(player)] as u32).0;
                let mut clock = asleep.awake();
                clock.0 += present.0.saturating_sub(clock.0) / period * period;
                while clock < present {
                    clock = play_again(clock, &mut self.state, &self.schedule, &self.segments, &mut world)?;
                }
                self.board.set_clock(player, clock);
                self.state.slots[HORIZON] = self.state.slots[HORIZON].min(clock.0);
            }
        }
        self.board.clear_watchers();
        Ok(())
    }

    fn present(&self) -> Clock {
        self.board.earliest_two(Clock(self.state.slots[BARRIER])).0.max(Clock(self.state.slots[LATEST_PRESENT]))
    }
}

/// Plays a solo whose successors are all known, and returns the player's next clock.
fn play_again(
    clock: Clock,
    state: &mut State,
    schedule: &Schedule,
    segments: &Segments,
    world: &mut Recording,
) -> Result<Clock, Stop> {
    let segment = &segments[schedule.soloist(clock).segment];
    state.catch_up(clock.player(), segment, segment.turns, world.memory)?;
    let outcome = state.quick_last_turn(clock.player(), segment, &segments.field, &mut Feedback::default(), world)?;
    if outcome.instruction == Instruction::Act(Action::Leave) {
        return Ok(Clock::NEVER);
    }
    let next = schedule.known_following(clock.solo(), outcome).expect("this way has been run or lowered");
    Ok(schedule.advanced(clock, next, segments))
}

/// The world as it was, in which nothing is written a second time.
struct Recording<'a> {
    input: std::slice::Iter<'a, f64>,
    rng: fastrand::Rng,
    memory: &'a mut Budget,
}

impl World for Recording<'_> {
    fn memory(&mut self) -> &mut Budget {
        self.memory
    }

    fn rng(&mut self) -> &mut fastrand::Rng {
        &mut self.rng
    }

    fn check_alarm(&self) -> Result<(), Stop> {
        Ok(())
    }

    fn claim(&mut self, _: i64, _: Access) -> Result<(), Stop> {
        Ok(())
    }

    fn consume(&mut self, _: Action, _: f64) -> Result<(), Stop> {
        Ok(())
    }

    fn produce(&mut self, _: Action) -> Result<f64, Stop> {
        Ok(*self.input.next().expect("each read has been recorded"))
    }

    fn redirect(&mut self, _: Action, _: &str) -> Result<(), Stop> {
        Ok(())
    }
}
