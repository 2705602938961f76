//! Takes a session forward: in compiled code where nothing needs watching, and else a step at a time.

use std::time::{Duration, Instant};

use crate::engine::Config;
use crate::lang::{Session, Supervisor};
use crate::runtime::{Env, Stop};
use crate::source::Span;

/// How long the program runs between two looks at the keyboard.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The steps that the engine is given at once. They double while they take little time, and else halve.
const MIN_STRIDE: u64 = 1 << 10;
const MAX_STRIDE: u64 = 1 << 24;
const SHORT_STRIDE_TIME: Duration = Duration::from_millis(10);

/// Is shown a long run now and then, with its step, and says whether it may go on.
pub type Poll<'a> = &'a mut dyn FnMut(&dyn Session, u64) -> bool;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// At the step that was asked for.
    Arrived,
    /// By the monitor.
    Triggered,
    /// By the poll.
    Interrupted,
}

/// What a run is watched for. `()` watches for nothing.
pub trait Monitor {
    fn needs_every_step(&self) -> bool {
        false
    }

    /// Whether it needs to see the steps of a place with this text.
    fn has_breakpoint(&self, _text: &[Span]) -> bool {
        false
    }

    /// Looks at the session after a step, and says whether to pause. Steps that it does not need may be left out.
    fn should_pause(&mut self, _session: &dyn Session, _step: u64) -> bool {
        false
    }
}

impl Monitor for () {}

pub struct Stepper<'a> {
    pub steps: u64,
    until: u64,
    monitor: &'a mut dyn Monitor,
    poll: Poll<'a>,
    last_poll: Instant,
    stride: u64,
    /// The fuel that was last handed out, and when.
    granted: (u64, Instant),
    pause: Option<Pause>,
}

impl<'a> Stepper<'a> {
    pub fn new(steps: u64, until: u64, monitor: &'a mut dyn Monitor, poll: Poll<'a>) -> Self {
        let now = Instant::now();
        Self { steps, until, monitor, poll, last_poll: now, stride: MIN_STRIDE, granted: (0, now), pause: None }
    }

    /// Fails with what has stopped the program.
    pub fn run(&mut self, session: &mut dyn Session, env: &mut Env, config: &Config) -> Result<Pause, Stop> {
        let stop = self.step_while_needed(session, env).err().unwrap_or_else(|| session.supervise(env, config, self));
        self.count_steps(env);
        self.pause.ok_or(stop)
    }

    /// Takes at least one step, since the engine will not leave a place with a breakpoint, and then fuels the engine.
    fn step_while_needed(&mut self, session: &mut dyn Session, env: &mut Env) -> Result<(), Stop> {
        env.fuel = 0;
        loop {
            self.pause_if(self.steps >= self.until, Pause::Arrived)?;
            if self.last_poll.elapsed() >= POLL_INTERVAL {
                env.output.flush()?;
                let goes_on = (self.poll)(session, self.steps);
                self.last_poll = Instant::now();
                self.pause_if(!goes_on, Pause::Interrupted)?;
            }
            self.step(session, env, 1)?;
            if self.steps < self.until
                && !self.monitor.needs_every_step()
                && !self.monitor.has_breakpoint(&session.text_of_place())
            {
                break;
            }
        }
        env.fuel = self.stride.min(self.until - self.steps);
        self.granted = (env.fuel, Instant::now());
        Ok(())
    }

    /// No step at all still moves the session up to its next command.
    fn step(&mut self, session: &mut dyn Session, env: &mut Env, count: u64) -> Result<(), Stop> {
        self.granted.0 = count;
        session.step(env, count)?;
        self.count_steps(env);
        let is_triggered = self.monitor.should_pause(session, self.steps);
        self.pause_if(is_triggered, Pause::Triggered)
    }

    /// Takes back the fuel that is left, and returns how many steps were made with the rest.
    fn count_steps(&mut self, env: &mut Env) -> u64 {
        let made = std::mem::take(&mut self.granted.0) - std::mem::take(&mut env.fuel);
        self.steps += made;
        made
    }

    /// The error only serves to leave the engine.
    fn pause_if(&mut self, holds: bool, pause: Pause) -> Result<(), Stop> {
        self.pause = holds.then_some(pause);
        if holds { Err(Stop::Interrupted) } else { Ok(()) }
    }
}

impl Supervisor for Stepper<'_> {
    fn has_breakpoint(&mut self, text: &[Span]) -> bool {
        self.monitor.has_breakpoint(text)
    }

    fn take_over(&mut self, session: &mut dyn Session, env: &mut Env) -> Result<(), Stop> {
        let is_quick = self.granted.1.elapsed() < SHORT_STRIDE_TIME;
        self.stride = if is_quick { MAX_STRIDE.min(self.stride * 2) } else { MIN_STRIDE.max(self.stride / 2) };
        if self.count_steps(env) > 0 {
            self.step(session, env, 0)?;
        }
        self.step_while_needed(session, env)
    }
}
