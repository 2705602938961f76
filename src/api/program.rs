//! Loading and running.

use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;

use super::{Language, LoadError, LoadOptions, Message, Options, Outcome};
use crate::engine::{Event, Stats};
use crate::lang::{Parsed, Session};
use crate::runtime::{Alarm, Env, Stop};
use crate::source::{self, Diagnostic, Diagnostics, Severity, Source};

/// A program that is ready to run. Cloning it is cheap, and runs do not affect one another.
#[derive(Clone)]
pub struct Program {
    language: Language,
    pub(crate) source: Arc<Source>,
    pub(crate) parsed: Arc<dyn Parsed>,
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
        let (bytes, mut diagnostics) = (source.as_ref(), Diagnostics::default());
        let source = decode(name, bytes)?;
        source::warn_of_damage(bytes, &mut diagnostics);
        let parsed = (language.0.parse)(&source, &options.settings, &mut diagnostics);
        let message = |diagnostic: Diagnostic| {
            let severity = if options.strict { Severity::Error } else { diagnostic.severity };
            Message::new(Diagnostic { severity, ..diagnostic }, &source)
        };
        let messages: Vec<_> = diagnostics.into_sorted().into_iter().map(message).collect();
        if messages.iter().any(Message::is_error) {
            return Err(LoadError(messages));
        }
        Ok(Self { language, source, parsed, warnings: messages.into() })
    }

    /// The language that it is written in.
    pub fn language(&self) -> Language {
        self.language
    }

    /// What is odd about the source, though its meaning is clear.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Runs it from the start. Input and output are buffered here, and input may be read ahead.
    pub fn run(&self, options: &Options, input: impl Read, output: impl Write) -> Outcome {
        let mut env = options.env(self.language, input, output, Alarm::default());
        let mut warnings = Vec::new();
        let mut observer = |event| {
            if let Event::GaveUp { why } = event {
                warnings.push(Message::gave_up(&why, &self.source));
            }
        };
        let outcome =
            self.drive(&mut env, options, || {}, |session, env| session.run(env, &options.config, &mut observer));
        Outcome { warnings, ..outcome }
    }

    pub(crate) fn start(&self) -> Box<dyn Session> {
        Arc::clone(&self.parsed).start()
    }

    /// Starts a session, and lets `driver` run it. `wake` is called when the time is up.
    pub(crate) fn drive(
        &self,
        env: &mut Env,
        options: &Options,
        wake: fn(),
        driver: impl FnOnce(&mut dyn Session, &mut Env) -> (Stop, Stats),
    ) -> Outcome {
        Outcome::of_run(&mut *self.start(), &self.source, env, options, wake, driver)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Program")
            .field("language", &self.language)
            .field("name", &self.source.name())
            .finish_non_exhaustive()
    }
}

pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, LoadError> {
    source::decode(bytes).map(|text| Arc::new(Source::new(name, text))).map_err(|why| {
        LoadError(vec![Message::new(Diagnostic::new(Severity::Error, None, why), &Arc::new(Source::new(name, "")))])
    })
}
