//! Loading and running.

use std::borrow::Cow;
use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;

use super::{Analysis, Language, LoadError, LoadOptions, Message, Options, Outcome};
use crate::engine::{Event, Stats};
use crate::lang::Session;
use crate::runtime::{Alarm, Stop};
use crate::source::{Diagnostic, Severity, Source};

/// A program that is ready to run. Cloning it is cheap, and runs do not affect one another.
#[derive(Clone)]
pub struct Program {
    pub(crate) analysis: Analysis,
    warnings: Arc<[Message]>,
}

impl Program {
    /// Reads a source in UTF-8, UTF-16 or Windows-1252. Messages call it `name`.
    pub fn load(language: Language, name: &str, source: impl AsRef<[u8]>) -> Result<Self, LoadError> {
        Self::load_with(language, name, source, &LoadOptions::new())
    }

    /// As [`load`](Self::load), with options.
    pub fn load_with(
        language: Language,
        name: &str,
        source: impl AsRef<[u8]>,
        options: &LoadOptions,
    ) -> Result<Self, LoadError> {
        Self::admit(Analysis::new(language, decode(name, source.as_ref().into())?, options))
    }

    pub(crate) fn admit(analysis: Analysis) -> Result<Self, LoadError> {
        let messages = analysis.messages();
        if messages.iter().any(Message::is_error) {
            return Err(LoadError(messages));
        }
        Ok(Self { analysis, warnings: messages.into() })
    }

    /// The language that it is written in.
    pub fn language(&self) -> Language {
        self.analysis.language
    }

    /// What is odd about the source, though its meaning is clear.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Runs it from the start. Input and output are buffered here, and input may be read ahead.
    pub fn run(&self, options: &Options, input: impl Read, output: impl Write) -> Outcome {
        let mut env = options.env(self.language(), input, output, Alarm::default());
        let mut warnings = Vec::new();
        let mut observer = |event| {
            if let Event::CompileFailed { why } = event {
                warnings.push(Message::compile_failed(&why, self.source()));
            }
        };
        let timer = options.timeout.map(|timeout| env.alarm.time_out_after(timeout)).transpose();
        let outcome =
            Outcome::of_run(&mut *self.start(), self.source(), &mut env, options, |session, env| match &timer {
                Ok(_) => session.run(env, &options.config, &mut observer),
                Err(error) => {
                    (Stop::fault(format!("the timer for the time limit cannot be started: {error}")), Stats::default())
                }
            });
        Outcome { warnings, ..outcome }
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        &self.analysis.source
    }

    pub(crate) fn start(&self) -> Box<dyn Session> {
        Arc::clone(&self.analysis.parsed).start()
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Program")
            .field("language", &self.language())
            .field("name", &self.source().name())
            .finish_non_exhaustive()
    }
}

pub(crate) fn decode(name: &str, bytes: Cow<[u8]>) -> Result<Arc<Source>, LoadError> {
    Source::decode(name, bytes).map(Arc::new).map_err(|why| {
        LoadError(vec![Message::new(Diagnostic::new(Severity::Error, None, why), &Arc::new(Source::new(name, "")))])
    })
}
