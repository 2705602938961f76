//! The definition of Leocode: the order of turns.

mod actions;
mod operations;
mod strings;

pub use self::strings::slice_bounds;
use super::instruction::{Action, Instruction};
use super::machine::{CLOCK, CLOCK_TICK, Machine, NEVER, ROUND, SOLO, player_slot};
use super::schedule::{Kind, Member, Site};
use crate::ir::{Place, Point};
use crate::runtime::{Env, Limit, Stop};

impl Machine {
    /// Runs the segment that is due next.
    #[inline]
    pub fn finish_place<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        let Point { place, offset, inside } = self.point;
        let Site { mover, is_surplus, ref kind, .. } = self.schedule.sites[place.index()];
        let is_solo = matches!(kind, Kind::Solo(..));
        let mover = match mover {
            None if *kind == Kind::Dispatch => return self.dispatch::<METERED>(env),
            None => return Err(Stop::Halt),
            Some(_) if is_surplus => return self.start_clocks(&self.members(place), env),
            Some(mover) => mover,
        };
        if !inside {
            self.begin_rounds::<METERED>(mover.due, env)?;
        }
        let ops = &self.segments[mover.segment].ops;
        let (mut pile, mut done) = (self.stacks.pile(mover.player), offset as usize);
        let ran = ops[done..].iter().try_for_each(|op| {
            pile.begin(op.modes);
            pile.execute(op.operation, &self.segments.field, &mut env.memory).map(|()| done += 1)
        });
        self.segments.feedback[mover.segment.0 as usize].surprises |= pile.surprises;
        self.point = Point::inside(place.0, done as u32);
        ran?;
        let outcome = self.last_turn(mover, env)?;
        if outcome.instruction == Instruction::Act(Action::Leave) {
            return self.remove(mover, env);
        }
        let next = self.schedule.following(place, mover, outcome, &mut self.segments);
        if is_solo {
            let turns = self.schedule.sites[next.index()].mover.map_or(0, |solo| self.segments[solo.segment].turns);
            self.stacks.slots[player_slot(mover.player, CLOCK).index()] += u64::from(turns) * CLOCK_TICK;
            self.stacks.slots[player_slot(mover.player, SOLO).index()] = next.0.into();
            return self.arrive(self.schedule.dispatch, env);
        }
        self.arrive(next, env)
    }

    #[inline]
    fn arrive(&mut self, place: Place, env: &mut Env) -> Result<(), Stop> {
        self.point = Point::arrival(place.0, 0);
        // Number mode alone can make new segments without end.
        let bytes = self.segments.bytes() + self.schedule.bytes();
        env.memory.charge(bytes - std::mem::replace(&mut self.charged_bytes, bytes))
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
        let (rounds, mut members) = (std::mem::take(&mut env.fuel) as u32, self.members(self.point.place));
        for Member { player, segment, due } in &mut members {
            *due -= rounds;
            let turns = self.segments[*segment].turns - *due;
            self.stacks.pile(*player).catch_up(&self.segments, *segment, turns, &mut env.memory)?;
            *segment = self.segments.rest_of(*segment, turns);
        }
        self.regroup(members, env).and(Err(Stop::Limit(Limit::Steps)))
    }

    #[cold]
    fn remove(&mut self, leaver: Member, env: &mut Env) -> Result<(), Stop> {
        let others = self.members(self.point.place).into_iter().filter(|member| member.player != leaver.player);
        let members: Vec<_> = others.map(|member| Member { due: member.due - leaver.due, ..member }).collect();
        if members.is_empty() { Err(Stop::Halt) } else { self.regroup(members, env) }
    }

    fn regroup(&mut self, members: Vec<Member>, env: &mut Env) -> Result<(), Stop> {
        if self.schedule.has_too_many(members.len()) {
            return self.start_clocks(&members, env);
        }
        let place = self.schedule.place(Kind::Formation(members.into()));
        self.arrive(place, env)
    }

    #[cold]
    fn start_clocks(&mut self, members: &[Member], env: &mut Env) -> Result<(), Stop> {
        self.players().for_each(|player| self.stacks.slots[player_slot(player, CLOCK).index()] = NEVER);
        let slots = &mut self.stacks.slots;
        slots[ROUND.index()] = 0;
        for &Member { player, segment, due } in members {
            slots[player_slot(player, CLOCK).index()] = u64::from(due) * CLOCK_TICK + u64::from(player);
            slots[player_slot(player, SOLO).index()] = self.schedule.place(Kind::Solo(player, segment)).0.into();
        }
        self.schedule.dispatch = self.schedule.place(Kind::Dispatch);
        self.arrive(self.schedule.dispatch, env)
    }

    fn dispatch<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        let earliest =
            self.players().map(|player| self.stacks.slots[player_slot(player, CLOCK).index()]).min().unwrap_or(0);
        let (round, player) = (earliest / CLOCK_TICK, (earliest % CLOCK_TICK) as u8);
        self.begin_rounds::<METERED>((round - self.stacks.slots[ROUND.index()]) as u32, env)?;
        self.stacks.slots[ROUND.index()] = round;
        self.point = Point::arrival(self.stacks.slots[player_slot(player, SOLO).index()] as u32, 0);
        Ok(())
    }
}
