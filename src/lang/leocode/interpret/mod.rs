//! The definition of Leocode: the order of turns.

mod actions;
mod operations;
mod strings;
mod world;

pub use self::actions::shuffle;
pub use self::strings::slice_bounds;
pub use self::world::{Live, World};
use super::clocks::Clock;
use super::instruction::{Action, Instruction};
use super::machine::Machine;
use super::schedule::{Kind, Member, Outcome, Site};
use super::segment::MAX_TURNS;
use super::stack::MAX_PUSHES;
use super::state::{BARRIER, HORIZON, ROUND, WAITING_WRITER};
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
        self.stop_running_ahead();
        let pushes = MAX_PUSHES * MAX_TURNS as usize;
        self.state.players().for_each(|player| self.state.stack(player).trim(pushes, &mut env.memory));
        self.try_place::<METERED>(env)
    }

    /// If it fails, it can be tried again.
    #[inline(always)]
    fn try_place<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        // Number mode alone can make new segments without end.
        if self.traced_bytes() > self.accounted_bytes {
            env.memory.charge(self.traced_bytes() - self.accounted_bytes)?;
            self.accounted_bytes = self.traced_bytes();
        }
        let place = self.point.place;
        match self.schedule[place] {
            Site { kind: Kind::Formation(_), mover: Some(mover), is_surplus: false, .. } => {
                if !self.point.inside {
                    self.begin_rounds::<METERED>(mover.due, env)?;
                }
                let outcome = self.play_segment(mover, false, env)?;
                if outcome.instruction == Instruction::Act(Action::Leave) {
                    return self.leave_formation::<METERED>(mover, env);
                }
                let next = self.schedule.following(place, mover, outcome, &mut self.segments);
                self.arrive(next)
            }
            Site { kind: Kind::Formation(_), mover: None, .. } => Err(Stop::Halt),
            Site { kind: Kind::Formation(_), .. } => self.regroup::<METERED>(self.members(place), env),
            Site { mover: Some(mover), .. } => self.play_solo(mover, env),
            Site { mover: None, .. } => self.dispatch::<METERED>(env),
        }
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
        let ops = self.point.offset as usize..segment.ops.len();
        feedback.surprises |= self.state.play_ops(mover.player, segment, ops, &mut env.memory)?;
        self.point.offset = segment.ops.len() as u32;
        let claimant = is_solo.then(|| self.owners.claimant(&mut self.board, mover.player, Clock(self.state[HORIZON])));
        let mut world = Live { files: self.files.get_mut(), env, claimant };
        self.state.last_turn(mover.player, segment, field, feedback, &mut world)
    }

    /// Pays for `rounds`. If the fuel does not last, every player plays on for as long as it does.
    #[inline]
    fn begin_rounds<const METERED: bool>(&mut self, rounds: u32, env: &mut Env) -> Result<(), Stop> {
        if METERED {
            let Some(left) = env.fuel.checked_sub(rounds.into()) else { return self.run_out(env) };
            env.fuel = left;
        }
        Ok(())
    }

    #[cold]
    fn run_out(&mut self, env: &mut Env) -> Result<(), Stop> {
        let mut members = self.members(self.point.place);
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
            let formation = self.schedule.place(Kind::Formation(members.into()), &self.segments);
            return self.arrive(formation);
        }
        self.state.players().for_each(|player| self.board.set_clock(player, Clock::NEVER));
        for &Member { player, segment, due } in &members {
            let solo = self.schedule.place(Kind::Solo(player, segment), &self.segments);
            self.board.set_clock(player, Clock::new(due, player, solo));
        }
        let rounds = self.rounds_to_next_barrier(members.len());
        let rounds = if METERED { env.fuel.min(rounds.into()) as u32 } else { rounds };
        (self.state[ROUND], self.state[WAITING_WRITER]) = (0, 0);
        self.state[BARRIER] = Clock::start_of(rounds + 1).0;
        self.schedule.dispatch = self.schedule.place(Kind::Dispatch, &self.segments);
        self.arrive(self.schedule.dispatch)
    }

    /// Goes to the solo of the earliest clock.
    fn dispatch<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.wake_sleepers(env)?;
        let barrier = Clock(self.state[BARRIER]);
        let (earliest, horizon) = self.board.earliest_two(barrier);
        let round = earliest.round().clamp(self.state[ROUND] as u32, barrier.round() - 1);
        self.begin_rounds::<METERED>(round - self.state[ROUND] as u32, env)?;
        self.state[ROUND] = round.into();
        if earliest < barrier {
            self.state[HORIZON] = horizon.0;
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
        self.schedule.count_visit(mover.player, solo);
        match self.play_segment(mover, true, env) {
            Err(Stop::Declined) => {
                self.resolve_conflict();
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
