//! Pausing a run, for a debugger.

use super::Machine;
use crate::ir::Place;
use crate::runtime::{Env, Stop};

/// Takes a machine over from the engine now and then, while the compiled regions stay alive.
pub trait Supervisor<M> {
    /// Whether the run must pause at this place. The answer is kept for an epoch.
    fn has_breakpoint(&mut self, machine: &M, place: Place) -> bool;

    /// The fuel is used up, or the machine stands in a place with a breakpoint. This may step the machine and set the
    /// fuel. Unless it fails, the run goes on from wherever the machine then is.
    fn take_over(&mut self, machine: &mut M, env: &mut Env) -> Result<(), Stop>;
}

/// No region holds a place with a breakpoint, and the engine interprets none.
pub struct Breakpoints<'a, M> {
    supervisor: &'a mut dyn Supervisor<M>,
    /// By the number of the place.
    answers: Vec<Option<bool>>,
}

impl<'a, M: Machine> Breakpoints<'a, M> {
    pub fn new(supervisor: &'a mut dyn Supervisor<M>) -> Self {
        Self { supervisor, answers: Vec::new() }
    }

    pub fn include(&mut self, machine: &M, place: Place) -> bool {
        self.answers.resize(self.answers.len().max(place.index() + 1), None);
        *self.answers[place.index()].get_or_insert_with(|| self.supervisor.has_breakpoint(machine, place))
    }

    pub fn forget(&mut self) {
        self.answers.clear();
    }

    pub fn pause(&mut self, machine: &mut M, env: &mut Env) -> Result<(), Stop> {
        self.supervisor.take_over(machine, env)
    }
}
