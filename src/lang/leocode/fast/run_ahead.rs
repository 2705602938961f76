//! Lets compiled code run a player ahead of its turn, and undoes that when it would show.
//!
//! Between two barriers, a player need only wait its turn for what others can notice. So those actions happen
//! in strict order, and all before the *present*, which is the earliest clock. Only stacks and owned cells can be
//! later than that.
//!
//! Nothing is logged for them. Instead a snapshot is taken before anyone runs ahead, and input is recorded from
//! then on. The state as of the present is found by replaying the turns since, in strict order and without output.
//! That is needed only to show the state, on a conflict over a cell, and when memory runs out.

use super::ownership::TRACKED;
use super::spin::{BUCKETS, Lap};
use crate::ir::Point;
use crate::lang::leocode::clocks::{Board, Clock, LAPS, WATCHERS};
use crate::lang::leocode::feedback::Feedback;
use crate::lang::leocode::instruction::{Access, Action, Instruction};
use crate::lang::leocode::interpret::World;
use crate::lang::leocode::machine::Machine;
use crate::lang::leocode::schedule::Schedule;
use crate::lang::leocode::segment::Segments;
use crate::lang::leocode::state::{BARRIER, HORIZON, RUN_AHEAD_LIMIT, SavedStack, State, WAITING_WRITER};
use crate::lang::leocode::tape::Tape;
use crate::runtime::{Budget, Env, Stop};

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
    stacks: Vec<SavedStack>,
    tape: Tape,
    board: Board,
    chance: fastrand::Rng,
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
        if self.run_ahead.snapshot.is_none() && self.run_ahead.is_allowed() && !self.point.inside {
            let Self { state, board, .. } = self;
            let stack_bytes: usize = state.players().map(|player| size_of_val(state.values(player))).sum();
            if stack_bytes + state.tape.bytes() > MAX_SNAPSHOT_BYTES.min(env.memory.left() / BUDGET_PER_SNAPSHOT) {
                return;
            }
            self.run_ahead.snapshot = Some(Snapshot {
                stacks: state.players().map(|player| state.save(player)).collect(),
                tape: state.tape.clone(),
                board: board.clone(),
                chance: env.chance.clone(),
            });
            self.files.get_mut().recording = Some(Vec::new());
            state[RUN_AHEAD_LIMIT] = state[BARRIER];
        }
        self.run_ahead.may_have_sleepers = self.run_ahead.snapshot.is_some();
    }

    /// Nobody may be ahead or asleep.
    pub fn drop_snapshot(&mut self) {
        (self.run_ahead.snapshot, self.run_ahead.may_have_sleepers) = (None, false);
        self.files.get_mut().recording = None;
        self.state[RUN_AHEAD_LIMIT] = 0;
    }

    pub fn stop_running_ahead(&mut self) {
        if self.run_ahead.snapshot.is_some() {
            self.rewind();
            self.run_ahead.forbid();
        }
    }

    /// Takes back all that was done ahead of the present.
    pub fn rewind(&mut self) {
        if let Some((replayed, board)) = self.replay() {
            for player in self.state.players() {
                self.state.restore(player, &replayed.save(player));
                self.board.set_clock(player, board.clock(player));
            }
            self.state.tape.copy_cells(&replayed.tape, TRACKED);
            self.board.words[WATCHERS..][..BUCKETS].fill(0);
            self.point = Point::arrival(self.schedule.dispatch.0, 0);
            self.drop_snapshot();
        }
    }

    /// The state and the clocks as of the present, if anyone may be ahead of it.
    pub fn replay(&self) -> Option<(State, Board)> {
        let Snapshot { stacks, tape, board, chance } = self.run_ahead.snapshot.as_ref()?;
        let (mut state, mut board) = (State::new(stacks.len(), tape.clone()), board.clone());
        (0..).zip(stacks).for_each(|(player, saved)| state.restore(player, saved));
        let (files, present) = (self.files.borrow(), self.present());
        let input = files.recording.as_deref().unwrap_or_default().iter();
        let mut world = Recording { input, chance: chance.clone(), memory: &mut Budget::new(usize::MAX) };
        loop {
            let (clock, _) = board.earliest_two(present);
            // Turns that have been played once can fail again only if the system has no memory left.
            let played =
                (clock < present).then(|| play_again(clock, &mut state, &self.schedule, &self.segments, &mut world));
            let Some(Ok(next)) = played else { return Some((state, board)) };
            board.set_clock(clock.player(), next);
        }
    }

    /// The interpreter knows no sleepers, so it brings them up to the present when it takes over.
    #[inline]
    pub fn wake_sleepers(&mut self, env: &mut Env) -> Result<(), Stop> {
        if std::mem::take(&mut self.run_ahead.may_have_sleepers) { self.wake_all(env) } else { Ok(()) }
    }

    fn wake_all(&mut self, env: &mut Env) -> Result<(), Stop> {
        let present = self.present();
        // A lap has no action but loads.
        let mut world = Recording { input: [].iter(), chance: env.chance.clone(), memory: &mut env.memory };
        for player in self.state.players() {
            let asleep = self.board.clock(player);
            if asleep != asleep.awake() {
                let mut clock =
                    Lap::from_word(self.board.words[LAPS + usize::from(player)]).last_start(asleep.awake(), present);
                while clock < present {
                    clock = play_again(clock, &mut self.state, &self.schedule, &self.segments, &mut world)?;
                }
                self.board.set_clock(player, clock);
                self.state[HORIZON] = self.state[HORIZON].min(clock.0);
            }
        }
        self.board.words[WATCHERS..][..BUCKETS].fill(0);
        Ok(())
    }

    fn present(&self) -> Clock {
        self.board.earliest_two(Clock(self.state[BARRIER])).0.max(Clock(self.state[WAITING_WRITER]))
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
    let outcome = state.last_turn(clock.player(), segment, &segments.field, &mut Feedback::default(), world)?;
    if outcome.instruction == Instruction::Act(Action::Leave) {
        return Ok(Clock::NEVER);
    }
    let next = schedule.known_following(clock.solo(), outcome).expect("this way has been run or lowered");
    Ok(schedule.advanced(clock, next, segments))
}

/// The world as it was, in which nothing is written a second time.
struct Recording<'a> {
    input: std::slice::Iter<'a, f64>,
    chance: fastrand::Rng,
    memory: &'a mut Budget,
}

impl World for Recording<'_> {
    fn memory(&mut self) -> &mut Budget {
        self.memory
    }

    fn chance(&mut self) -> &mut fastrand::Rng {
        &mut self.chance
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
