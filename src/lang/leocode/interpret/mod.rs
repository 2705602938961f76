//! The definition of Leocode: the order of turns.

mod actions;
mod operations;
mod strings;
mod world;

pub use self::actions::shuffle;
pub use self::strings::slice_bounds;
pub use self::world::{Live, World};
use super::clocks::Clock;
use super::cursor::{Cursor, Modes};
use super::instruction::{Action, Instruction};
use super::machine::Machine;
use super::schedule::{Kind, Member, Outcome, PlaceInfo};
use super::segment::{MAX_TURNS, Op, Work};
use super::stack::MAX_PUSHES;
use super::state::{BARRIER, HORIZON, LATEST_PRESENT, ROUND};
use crate::ir::{Place, Point};
use crate::runtime::{Env, Limit, Stop};

impl Machine {
    /// Runs the segment that is due next.
    #[inline]
    pub fn finish_place<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        match self.try_place::<METERED>(env) {
            Err(Stop::Limit(Limit::Memory)) => self.retry_place::<METERED>(env),
            played => played,
        }
    }

    /// The limit is for what strict turns need, so all that was taken ahead of need is given back first.
    #[cold]
    fn retry_place<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.stop_running_ahead(env)?;
        let pushes = MAX_PUSHES * MAX_TURNS as usize;
        self.state.players().for_each(|player| self.state.stack(player).trim(pushes, &mut env.memory));
        self.try_place::<METERED>(env)
    }

    /// If it fails, it can be tried again.
    #[inline(always)]
    fn try_place<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        // Number mode alone can make new segments without end.
        if self.traced_bytes() > self.accounted_bytes {
            self.account_for_tracing(env)?;
        }
        let place = self.point.place;
        match self.schedule[place] {
            PlaceInfo { kind: Kind::Formation(_), mover: Some(mover), is_surplus: false, .. } => {
                if METERED && !self.point.inside && !pay(mover.due, env) {
                    return self.run_out(env);
                }
                let outcome = self.play_segment(mover, false, env)?;
                if outcome.instruction == Instruction::Act(Action::Leave) {
                    return self.leave_formation::<METERED>(mover, env);
                }
                let next = self.schedule.following(place, mover, outcome, &mut self.segments);
                self.arrive(next)
            }
            PlaceInfo { kind: Kind::Formation(_), mover: None, .. } => Err(Stop::Halt),
            PlaceInfo { kind: Kind::Formation(_), .. } => self.regroup::<METERED>(self.members(place), env),
            PlaceInfo { mover: Some(mover), .. } => self.play_solo(mover, env),
            PlaceInfo { mover: None, .. } => self.dispatch::<METERED>(env),
        }
    }

    #[cold]
    fn account_for_tracing(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.segments.make_room().and(self.schedule.make_room())?;
        env.memory.charge(self.traced_bytes() - self.accounted_bytes)?;
        self.accounted_bytes = self.traced_bytes();
        Ok(())
    }

    #[inline(always)]
    fn arrive(&mut self, place: Place) -> Result<(), Stop> {
        self.point = Point::arrival(place.0, 0);
        Ok(())
    }

    #[inline(always)]
    fn play_segment(&mut self, mover: Member, is_solo: bool, env: &mut Env) -> Result<Outcome, Stop> {
        let (segment, feedback, field) = self.segments.with_feedback(mover.segment);
        self.point.inside = true;
        let claimant =
            is_solo.then(|| self.owners.claimant(&mut self.board, mover.player, Clock(self.state.slots[HORIZON])));
        let mut world = Live { files: self.files.get_mut(), env, claimant };
        loop {
            let ops = self.point.offset as usize..segment.ops.len();
            let reached = self.state.play_ops(mover.player, segment, ops, &mut feedback.slow_cases, world.memory())?;
            self.point.offset = reached as u32;
            let Some(&Op { work: Work::Tape(access), modes, .. }) = segment.ops.get(reached) else { break };
            self.state.access(mover.player, modes, access, feedback, &mut world)?;
            self.point.offset += 1;
        }
        self.state.quick_last_turn(mover.player, segment, field, feedback, &mut world)
    }

    /// The fuel does not last up to the next segment's end, so every player plays on for as long as it does.
    #[cold]
    fn run_out(&mut self, env: &mut Env) -> Result<(), Stop> {
        let mut members = self.members(self.point.place);
        let start = self.segments[members[0].segment].start;
        if start.modes.has(Modes::ALONE) {
            // An access may fail, so it is played only as a last turn.
            let segment = self.segments.starting_at(Cursor { modes: start.modes.without(Modes::ALONE), ..start });
            return self
                .regroup::<true>(vec![Member { segment, due: self.segments[segment].turns, ..members[0] }], env);
        }
        for member in &members {
            let pushes = MAX_PUSHES * (self.segments[member.segment].ops.len() + 1);
            self.state.stack(member.player).make_room(pushes, &mut env.memory)?;
        }
        let rounds = std::mem::take(&mut env.fuel) as u32;
        for Member { player, segment, due } in &mut members {
            *due -= rounds;
            let turns = self.segments[*segment].turns - *due;
            self.state.catch_up(*player, &self.segments[*segment], turns, &mut env.memory)?;
            *segment = self.segments.rest_of(*segment, turns);
        }
        self.regroup::<true>(members, env).and(Err(Stop::Limit(Limit::Steps)))
    }

    #[cold]
    fn leave_formation<const METERED: bool>(&mut self, leaver: Member, env: &Env) -> Result<(), Stop> {
        let others = self.members(self.point.place).into_iter().filter(|member| member.player != leaver.player);
        let members: Vec<_> = others.map(|member| Member { due: member.due - leaver.due, ..member }).collect();
        if members.is_empty() { Err(Stop::Halt) } else { self.regroup::<METERED>(members, env) }
    }

    /// Goes on with `members`, in a formation if there is one to spare, and else with clocks that start from 0.
    #[cold]
    fn regroup<const METERED: bool>(&mut self, members: Vec<Member>, env: &Env) -> Result<(), Stop> {
        self.drop_snapshot();
        if !self.schedule.needs_clocks(members.len()) {
            let formation = self.schedule.place(Kind::Formation(members.into()));
            return self.arrive(formation);
        }
        self.state.players().for_each(|player| self.board.set_clock(player, Clock::NEVER));
        for &Member { player, segment, due } in &members {
            let solo = self.schedule.place(Kind::Solo(player, segment));
            self.board.set_clock(player, Clock::new(due, player, solo));
        }
        let rounds = self.rounds_to_next_barrier(members.len());
        let rounds = if METERED { env.fuel.min(rounds.into()) as u32 } else { rounds };
        (self.state.slots[ROUND], self.state.slots[LATEST_PRESENT]) = (0, 0);
        self.state.slots[BARRIER] = Clock::start_of(rounds + 1).0;
        self.schedule.dispatch = self.schedule.place(Kind::Dispatch);
        self.arrive(self.schedule.dispatch)
    }

    /// Goes to the solo of the earliest clock.
    fn dispatch<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.wake_sleepers(env)?;
        let barrier = Clock(self.state.slots[BARRIER]);
        let (earliest, horizon) = self.board.earliest_two(barrier);
        let round = earliest.round().clamp(self.state.slots[ROUND] as u32, barrier.round() - 1);
        if METERED && !pay(round - self.state.slots[ROUND] as u32, env) {
            return self.run_out(env);
        }
        self.state.slots[ROUND] = round.into();
        if earliest < barrier {
            self.state.slots[HORIZON] = horizon.0;
            self.arrive(earliest.solo())
        } else if METERED && env.fuel == 0 {
            self.run_out(env)
        } else {
            self.regroup::<METERED>(self.members(self.point.place), env)
        }
    }

    #[inline(never)]
    fn play_solo(&mut self, mover: Member, env: &mut Env) -> Result<(), Stop> {
        self.wake_sleepers(env)?;
        let (solo, clock) = (self.point.place, self.board.clock(mover.player));
        let segment = &self.segments[mover.segment];
        if clock.0 > self.state.slots[HORIZON] && self.point.offset == 0 && !segment.ending.is_private() {
            // Compiled code has come here ahead of its turn.
            return self.arrive(self.schedule.dispatch);
        }
        self.schedule.count_visit(solo, mover.player, segment.turns);
        match self.play_segment(mover, true, env) {
            Err(Stop::Declined) => {
                self.resolve_conflict(env)?;
                if self.point.inside {
                    // Nobody was ahead, so nothing has been taken back.
                    return self.play_solo(mover, env);
                }
            }
            Err(stop) => return Err(stop),
            Ok(Outcome { instruction: Instruction::Act(Action::Leave), .. }) => {
                if self.board.clocks().count() == 1 {
                    return Err(Stop::Halt);
                }
                self.board.set_clock(mover.player, Clock::NEVER);
                self.owners.release(&mut self.board, mover.player);
            }
            Ok(outcome) => {
                let next = self.schedule.following(solo, mover, outcome, &mut self.segments);
                self.board.set_clock(mover.player, self.schedule.advanced(clock, next, &self.segments));
            }
        }
        self.arrive(self.schedule.dispatch)
    }
}

/// Says whether the fuel has lasted for `rounds`. If not, none is taken.
#[inline(always)]
fn pay(rounds: u32, env: &mut Env) -> bool {
    env.fuel.checked_sub(rounds.into()).inspect(|&left| env.fuel = left).is_some()
}
