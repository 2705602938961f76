//! Loading and running.

use std::borrow::Cow;
use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;

use super::{Language, LoadError, LoadOptions, Message, Options, Outcome};
use crate::engine::{Event, Stats};
use crate::lang::{Parsed, Session};
use crate::runtime::{Alarm, Stop};
use crate::source::{Diagnostic, Diagnostics, Severity, Source};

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
        Self::parse(language, decode(name, source.as_ref().into())?, options)
    }

    pub(crate) fn parse(language: Language, source: Arc<Source>, options: &LoadOptions) -> Result<Self, LoadError> {
        let mut diagnostics = Diagnostics::default();
        if let Some((stray, span)) = source.stray_byte().filter(|(stray, _)| stray.is_outnumbered) {
            let message =
                format!("the byte {:#04x} is not UTF-8, so the whole source is read as Windows-1252", stray.value);
            diagnostics
                .push(Diagnostic::new(Severity::Warning, span, message))
                .help("remove it, if the file is meant to be UTF-8");
        }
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
        let timer = options.timeout.map(|timeout| env.alarm.time_out_after(timeout)).transpose();
        let outcome =
            Outcome::of_run(&mut *self.start(), &self.source, &mut env, options, |session, env| match &timer {
                Ok(_) => session.run(env, &options.config, &mut observer),
                Err(error) => {
                    (Stop::fault(format!("the timer for the time limit cannot be started: {error}")), Stats::default())
                }
            });
        Outcome { warnings, ..outcome }
    }

    pub(crate) fn start(&self) -> Box<dyn Session> {
        Arc::clone(&self.parsed).start()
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

pub(crate) fn decode(name: &str, bytes: Cow<[u8]>) -> Result<Arc<Source>, LoadError> {
    Source::decode(name, bytes).map(Arc::new).map_err(|why| {
        LoadError(vec![Message::new(Diagnostic::new(Severity::Error, None, why), &Arc::new(Source::new(name, "")))])
    })
}
