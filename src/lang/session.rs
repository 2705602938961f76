//! A machine of any language, behind one type.

use super::Inspect;
use crate::engine::{self, Config, Event, Location, Machine, Stats};
use crate::runtime::{Env, Limit, Stop};

pub trait Session: Inspect {
    fn run(&mut self, env: &mut Env, config: &Config, observer: &mut dyn FnMut(Event)) -> (Stop, Stats);

    /// Interprets up to `count` steps, and stops before the command after them.
    fn step(&mut self, env: &mut Env, count: u64) -> Result<(), Stop>;

    /// The command that runs next, or has just failed.
    fn location(&self) -> Location;
}

impl<M: Machine + Inspect> Session for M {
    fn run(&mut self, env: &mut Env, config: &Config, observer: &mut dyn FnMut(Event)) -> (Stop, Stats) {
        engine::run(self, env, config, observer)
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
}
