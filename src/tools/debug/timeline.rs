//! A run that can be taken to any step. Going back is running again from the start, in the fastest
//! tier, with the same input and the same seed.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::rc::Rc;

use crate::lang::Session;
use crate::runtime::{Alarm, Env, Limit, Stop};
use crate::{Options, Outcome, Program};

/// How much of the output is kept to be shown.
const KEPT_OUTPUT_BYTES: usize = 1 << 14;

#[derive(Default)]
pub struct Console {
    pub input: Vec<u8>,
    pub has_input_ended: bool,
    read_bytes: usize,
    pub output: Vec<u8>,
}

struct Handle(Rc<RefCell<Console>>);

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let console = &mut *self.0.borrow_mut();
        let length = (&console.input[console.read_bytes..]).read(buffer)?;
        console.read_bytes += length;
        if length == 0 && !console.has_input_ended { Err(io::ErrorKind::WouldBlock.into()) } else { Ok(length) }
    }
}

impl Write for Handle {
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
pub enum Condition {
    Ready,
    /// The next step reads more than has been typed.
    Starved,
    /// With the reason in words.
    Ended(String),
}

pub struct Timeline {
    pub program: Program,
    options: Options,
    pub console: Rc<RefCell<Console>>,
    env: Env<'static>,
    pub session: Box<dyn Session>,
    pub steps: u64,
    pub condition: Condition,
}

impl Timeline {
    /// Without `input`, it is typed as the run goes.
    pub fn new(program: Program, options: Options, input: Option<Vec<u8>>, alarm: Alarm) -> Self {
        let options = options.clone().seed(options.seed.unwrap_or_else(|| fastrand::u64(..)));
        let console = Rc::new(RefCell::new(Console {
            has_input_ended: input.is_some(),
            input: input.unwrap_or_default(),
            ..Console::default()
        }));
        let env = fresh_env(&program, &options, &console, alarm);
        let mut timeline =
            Self { session: program.start(), program, options, console, env, steps: 0, condition: Condition::Ready };
        timeline.advance(0);
        timeline
    }

    pub fn advance(&mut self, count: u64) {
        if self.condition != Condition::Ready {
            return;
        }
        let allowed = count.min(self.options.max_steps.map_or(u64::MAX, |most| most - self.steps));
        let stepped = self.session.step(&mut self.env, allowed);
        self.steps += allowed - self.env.fuel;
        self.settle(stepped.and(if allowed < count { Err(Stop::Limit(Limit::Steps)) } else { Ok(()) }));
        if self.condition == Condition::Starved {
            // The step that could not read has been paid for, and perhaps half made.
            self.go_to(self.steps.saturating_sub(1));
            self.condition = Condition::Starved;
        }
    }

    pub fn go_to(&mut self, steps: u64) {
        let _ = self.session.close();
        self.env = fresh_env(&self.program, &self.options, &self.console, self.env.alarm.clone());
        (self.session, self.env.fuel) = (self.program.start(), steps);
        let (stop, _) = self.session.run(&mut self.env, &self.options.clone().max_steps(steps).config, &mut |_| {});
        self.steps = steps - self.env.fuel;
        self.settle(if matches!(stop, Stop::Limit(Limit::Steps)) { Ok(()) } else { Err(stop) });
    }

    /// The line and column of the next command.
    pub fn position(&self) -> (usize, usize) {
        self.program.source().line_and_column(self.session.location().span.start)
    }

    /// The line, column and sign of each player, if several run at once.
    pub fn markers(&self) -> Vec<((usize, usize), char)> {
        let skipped = self.program.source().lines().start() - 1;
        self.session.markers().into_iter().map(|((line, column), sign)| ((skipped + line, column), sign)).collect()
    }

    fn settle(&mut self, result: Result<(), Stop>) {
        let _ = self.env.output.flush();
        self.condition = match result {
            Ok(()) => Condition::Ready,
            Err(Stop::ReadFailed(error)) if error.kind() == io::ErrorKind::WouldBlock => Condition::Starved,
            Err(stop) => {
                let outcome = Outcome::new(
                    self.session.close().err().unwrap_or(stop),
                    None,
                    self.program.source(),
                    &self.options,
                );
                Condition::Ended(
                    outcome.error().map_or("the program has ended".into(), |error| format!("error: {}", error.text())),
                )
            }
        };
    }
}

fn fresh_env(program: &Program, options: &Options, console: &Rc<RefCell<Console>>, alarm: Alarm) -> Env<'static> {
    console.replace_with(|old| Console {
        input: std::mem::take(&mut old.input),
        has_input_ended: old.has_input_ended,
        ..Console::default()
    });
    let env = options.env(program.language(), Handle(Rc::clone(console)), Handle(Rc::clone(console)), alarm);
    Env { skips_pauses: true, may_abandon_work: true, ..env }
}
