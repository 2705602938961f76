//! A machine of any language, behind one type.

use super::{Inspect, Lifecycle};
use crate::engine::{self, Config, Event, Location, Machine, Stats};
use crate::ir::Place;
use crate::runtime::{Env, Limit, Stop};
use crate::source::Span;

pub trait Session: Inspect + Lifecycle {
    fn run(&mut self, env: &mut Env, config: &Config, observer: &mut dyn FnMut(Event)) -> (Stop, Stats);

    /// Runs on `Env::fuel`, and hands over to `supervisor` when that is used up or a breakpoint is near.
    fn supervise(&mut self, env: &mut Env, config: &Config, supervisor: &mut dyn Supervisor) -> Stop;

    /// Interprets up to `count` steps, and stops before the command after them.
    fn step(&mut self, env: &mut Env, count: u64) -> Result<(), Stop>;

    /// The command that runs next, or has just failed.
    fn location(&self) -> Location;

    /// The text of the commands in the place that the machine stands in.
    fn text_of_place(&self) -> Vec<Span>;
}

/// The engine's [`engine::Supervisor`], for a machine of any language.
pub trait Supervisor {
    fn has_breakpoint(&mut self, text_of_place: &[Span]) -> bool;

    fn take_over(&mut self, session: &mut dyn Session, env: &mut Env) -> Result<(), Stop>;
}

impl<M: Machine + Inspect + Lifecycle> engine::Supervisor<M> for &mut dyn Supervisor {
    fn has_breakpoint(&mut self, machine: &M, place: Place) -> bool {
        Supervisor::has_breakpoint(*self, &machine.extent(place))
    }

    fn take_over(&mut self, machine: &mut M, env: &mut Env) -> Result<(), Stop> {
        Supervisor::take_over(*self, machine, env)
    }
}

impl<M: Machine + Inspect + Lifecycle> Session for M {
    fn run(&mut self, env: &mut Env, config: &Config, observer: &mut dyn FnMut(Event)) -> (Stop, Stats) {
        engine::run(self, env, config, observer)
    }

    fn supervise(&mut self, env: &mut Env, config: &Config, mut supervisor: &mut dyn Supervisor) -> Stop {
        engine::supervise(self, env, config, &mut supervisor)
    }

    fn step(&mut self, env: &mut Env, count: u64) -> Result<(), Stop> {
        env.fuel = count;
        loop {
            env.alarm.check()?;
            match self.advance::<true>(env) {
                Err(Stop::Limit(Limit::Steps)) => return Ok(()),
                other => other?,
            }
        }
    }

    fn location(&self) -> Location {
        self.locate(self.point())
    }

    fn text_of_place(&self) -> Vec<Span> {
        self.extent(self.point().place)
    }
}
