//! A run that can be taken to any step. Going back is running again from the start, with the same input and
//! the same seed.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::rc::Rc;

use super::sandbox::Sandbox;
use super::stepper::{Monitor, Pause, Poll, Stepper};
use crate::lang::Session;
use crate::runtime::{Alarm, Env, Limit, Stop};
use crate::{Options, Outcome, Program};

/// How much of the output is kept to be shown.
const KEPT_OUTPUT_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Console {
    pub input: Vec<u8>,
    pub has_input_ended: bool,
    read_bytes: usize,
    pub output: Vec<u8>,
}

struct ConsoleStream(Rc<RefCell<Console>>);

impl Read for ConsoleStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let console = &mut *self.0.borrow_mut();
        let length = (&console.input[console.read_bytes..]).read(buffer)?;
        console.read_bytes += length;
        if length == 0 && !console.has_input_ended { Err(io::ErrorKind::WouldBlock.into()) } else { Ok(length) }
    }
}

impl Write for ConsoleStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let output = &mut self.0.borrow_mut().output;
        output.extend(bytes);
        if output.len() > 2 * KEPT_OUTPUT_BYTES {
            output.drain(..output.len() - KEPT_OUTPUT_BYTES);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunState {
    Ready,
    /// The next step reads more than has been typed.
    AwaitsInput,
    /// With the reason in words.
    Ended(String),
}

pub struct Timeline {
    program: Program,
    options: Options,
    pub console: Rc<RefCell<Console>>,
    is_input_typed: bool,
    sandbox: Option<Rc<RefCell<Sandbox>>>,
    env: Env<'static>,
    pub session: Box<dyn Session>,
    pub steps: u64,
    /// The most steps that have been made. Only a run that has come so far reaches the real files.
    furthest: u64,
    pub run_state: RunState,
}

impl Timeline {
    /// Without `input`, it is typed as the run goes.
    pub fn new(program: Program, options: &Options, input: Option<Vec<u8>>, alarm: Alarm) -> io::Result<Self> {
        let sandbox = options.dir.as_deref().map(Sandbox::over).transpose()?;
        let options = options.clone().seed(options.seed.unwrap_or_else(|| fastrand::u64(..)));
        let mut timeline = Self {
            session: program.start(),
            env: options.env(program.language(), io::empty(), io::sink(), alarm),
            program,
            options: Options { dir: sandbox.as_ref().map(|sandbox| sandbox.path().into()), ..options },
            is_input_typed: input.is_none(),
            console: Rc::new(RefCell::new(Console {
                has_input_ended: input.is_some(),
                input: input.unwrap_or_default(),
                ..Console::default()
            })),
            sandbox: sandbox.map(|sandbox| Rc::new(RefCell::new(sandbox))),
            steps: 0,
            furthest: 0,
            run_state: RunState::Ready,
        };
        timeline.restart();
        Ok(timeline)
    }

    /// Goes on up to step `until`. Says why it has paused, unless that is the program's own doing.
    pub fn run(&mut self, until: u64, monitor: &mut dyn Monitor, poll: Poll) -> Option<Pause> {
        if self.run_state != RunState::Ready {
            return None;
        }
        let allowed = until.min(self.options.max_steps.unwrap_or(u64::MAX));
        let mut stepper = Stepper::new(self.steps, allowed, monitor, poll);
        let ran = stepper.run(&mut *self.session, &mut self.env, &self.options.config);
        self.steps = stepper.steps;
        let paused = match ran {
            Ok(Pause::Arrived) if allowed < until => self.settle(Err(Stop::Limit(Limit::Steps))),
            ran => self.settle(ran),
        };
        if self.run_state == RunState::AwaitsInput {
            // The step that could not read has been paid for, and perhaps half made.
            let (whole_steps, furthest) = (self.steps.saturating_sub(1), self.furthest);
            self.restart();
            let replayed = self.run(whole_steps, &mut (), poll);
            if replayed != Some(Pause::Arrived) {
                return replayed;
            }
            (self.run_state, self.furthest) =
                (RunState::AwaitsInput, if furthest > whole_steps + 1 { furthest } else { whole_steps });
        }
        paused
    }

    /// Goes forward or back to a step, and stops for nothing on the way.
    pub fn go_to(&mut self, step: u64, poll: Poll) -> Option<Pause> {
        if step < self.steps {
            self.restart();
        }
        self.run(step, &mut (), poll)
    }

    pub fn feed(&mut self, text: &str, is_last: bool) {
        let console = &mut *self.console.borrow_mut();
        console.input.extend(text.as_bytes());
        console.has_input_ended = is_last;
        if self.run_state == RunState::AwaitsInput {
            self.run_state = RunState::Ready;
        }
    }

    pub fn has_typed_input(&self) -> bool {
        let console = self.console.borrow();
        self.is_input_typed && (console.has_input_ended || !console.input.is_empty())
    }

    /// Goes back to the start, for a run that may take another course.
    pub fn forget_typed_input(&mut self) {
        self.restart();
        self.console.take();
        self.furthest = 0;
    }

    /// Writes out the program's files. The run cannot go on after this.
    pub fn close(&mut self) -> Result<(), Stop> {
        self.session.close()?;
        self.publish(true)
    }

    fn restart(&mut self) {
        // A file that cannot be written is tried again, and reported, when the run ends.
        let _ = self.close();
        self.console.replace_with(|old| Console {
            input: std::mem::take(&mut old.input),
            has_input_ended: old.has_input_ended,
            ..Console::default()
        });
        let [input, output] = [(); 2].map(|()| ConsoleStream(Rc::clone(&self.console)));
        let env = self.options.env(self.program.language(), input, output, self.env.alarm.clone());
        self.env = Env { skips_pauses: true, may_abandon_work: true, ..env };
        if let Some(sandbox) = self.sandbox.clone() {
            sandbox.borrow_mut().reset();
            self.env.before_opening = Some(Box::new(move |name| sandbox.borrow_mut().fetch(name)));
        }
        (self.session, self.steps) = (self.program.start(), 0);
        let started = self.session.step(&mut self.env, 0);
        self.settle(started.map(|()| Pause::Arrived));
    }

    fn settle(&mut self, result: Result<Pause, Stop>) -> Option<Pause> {
        let _ = self.env.output.flush();
        self.furthest = self.furthest.max(self.steps);
        let paused = result.as_ref().ok().copied();
        self.run_state = match result.and_then(|_| self.publish(false)) {
            Ok(()) => RunState::Ready,
            Err(Stop::ReadFailed(error)) if error.kind() == io::ErrorKind::WouldBlock => RunState::AwaitsInput,
            Err(stop) => {
                let outcome =
                    Outcome::new(self.close().err().unwrap_or(stop), None, self.program.source(), &self.options);
                RunState::Ended(
                    outcome.error().map_or("the program has ended".into(), |error| format!("error: {}", error.text())),
                )
            }
        };
        paused.filter(|_| self.run_state == RunState::Ready)
    }

    fn publish(&self, is_flushed: bool) -> Result<(), Stop> {
        let sandbox = self.sandbox.as_ref().filter(|_| self.steps == self.furthest);
        sandbox.map_or(Ok(()), |sandbox| sandbox.borrow_mut().publish(is_flushed).map_err(Stop::WriteFailed))
    }
}
