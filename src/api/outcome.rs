//! How a run ended.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::{Message, Options};
use crate::engine::{Location, Stats};
use crate::lang::Session;
use crate::runtime::{Env, Limit, Stop};
use crate::source::{Diagnostic, Severity, Source};

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The program ended normally.
    Finished,
    /// The program did something undefined.
    RuntimeError,
    /// A program that was read while it ran held a source error.
    SourceError,
    /// It used up its steps.
    StepLimit,
    /// It used up its time.
    TimeLimit,
    /// It needed more memory than it may have.
    MemoryLimit,
    /// It met a limit that no option changes, such as the depth of calls.
    FixedLimit,
    /// It was stopped by Ctrl-C.
    Interrupted,
    /// Whoever read its output has gone away.
    OutputClosed,
    /// Reading or writing failed.
    IoError,
}

impl Status {
    /// What the command line exits with.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Finished | Self::OutputClosed => 0,
            Self::RuntimeError | Self::IoError => 1,
            Self::SourceError => 2,
            Self::StepLimit | Self::TimeLimit | Self::MemoryLimit | Self::FixedLimit => 3,
            Self::Interrupted => 130,
        }
    }
}

/// The result of a run. All of the program's output has been written by then.
#[derive(Clone, Debug)]
#[must_use]
pub struct Outcome {
    pub(super) status: Status,
    pub(super) error: Option<Message>,
    pub(crate) warnings: Vec<Message>,
    pub(crate) stats: Stats,
    pub(crate) state: Option<String>,
}

impl Outcome {
    /// Why the run ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What stopped the program and where, unless it finished or its output was closed.
    pub fn error(&self) -> Option<&Message> {
        self.error.as_ref()
    }

    /// What went wrong without stopping the program, such as executable memory being refused.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// What the tiers did.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The machine's final state as one line of JSON, if [`Options::keep_state`] asked for it.
    pub fn state(&self) -> Option<&str> {
        self.state.as_deref()
    }

    /// Lets `driver` run the session, and then writes out what is pending.
    pub(crate) fn of_run(
        session: &mut dyn Session,
        source: &Arc<Source>,
        env: &mut Env,
        options: &Options,
        driver: impl FnOnce(&mut dyn Session, &mut Env) -> (Stop, Stats),
    ) -> Self {
        let (stop, stats) = driver(session, env);
        // Lost output is worse than whatever stopped the program, unless nobody was reading it.
        let stop = match session.close().and(env.output.flush()) {
            Err(Stop::WriteFailed(error)) if error.kind() == io::ErrorKind::BrokenPipe => stop,
            Err(failed) => failed,
            Ok(()) => stop,
        };
        let source = session.streamed_source().map_or_else(|| Arc::clone(source), Arc::new);
        let state = options.keeps_state.then(|| session.dump().to_string());
        Self { stats, state, ..Self::new(stop, Some(session.location()), &source, options) }
    }

    pub(crate) fn new(stop: Stop, at: Option<Location>, source: &Arc<Source>, options: &Options) -> Self {
        let (status, diagnostic) = match stop {
            Stop::Malformed(diagnostic) => (Status::SourceError, Some(*diagnostic)),
            stop => {
                let (status, message) = describe(stop, options);
                let (span, label) = at.map_or((None, None), |at| (Some(at.span), at.name));
                (status, message.map(|message| Diagnostic { label, ..Diagnostic::new(Severity::Error, span, message) }))
            }
        };
        let error = diagnostic.map(|diagnostic| Message::new(diagnostic, source));
        Self { status, error, warnings: Vec::new(), stats: Stats::default(), state: None }
    }
}

fn describe(stop: Stop, options: &Options) -> (Status, Option<String>) {
    let (status, message) = match stop {
        Stop::Halt => return (Status::Finished, None),
        Stop::WriteFailed(error) if error.kind() == io::ErrorKind::BrokenPipe => return (Status::OutputClosed, None),
        Stop::Fault(message) => (Status::RuntimeError, message.into()),
        Stop::Malformed(diagnostic) => (Status::SourceError, diagnostic.message),
        Stop::Limit(Limit::Steps) => (
            Status::StepLimit,
            format!("stopped at the limit of {} steps (--max-steps)", options.max_steps.unwrap_or(u64::MAX)),
        ),
        Stop::Limit(Limit::Time) => (Status::TimeLimit, describe_time_limit(options.timeout.unwrap_or_default())),
        Stop::Limit(Limit::Memory) => {
            (Status::MemoryLimit, format!("stopped at the memory limit of {} (--max-memory)", size(options.max_memory)))
        }
        Stop::Limit(Limit::Fixed(limit)) => (Status::FixedLimit, format!("stopped at a limit: {limit}")),
        Stop::Interrupted => (Status::Interrupted, "interrupted".into()),
        Stop::ReadFailed(error) => (Status::IoError, format!("cannot read the input: {error}")),
        Stop::WriteFailed(error) => (Status::IoError, format!("cannot write the output: {error}")),
        Stop::Declined => (Status::RuntimeError, "internal error: the interpreter declined a command".into()),
    };
    (status, Some(message))
}

pub(crate) fn describe_time_limit(timeout: Duration) -> String {
    format!("stopped at the time limit of {} s (--timeout)", timeout.as_secs_f64())
}

/// As `--max-memory` takes it.
fn size(bytes: u64) -> String {
    let unit =
        [(30, 'G'), (20, 'M'), (10, 'K')].into_iter().find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift);
    unit.map_or_else(|| format!("{bytes} bytes"), |(shift, unit)| format!("{}{unit}", bytes >> shift))
}
