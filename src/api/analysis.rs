//! A source that has been parsed, whether or not it can run.

use std::sync::Arc;

use super::{Language, LoadOptions, Message};
use crate::lang::{self, Parsed};
use crate::source::{Diagnostic, Diagnostics, Severity, Source};

/// What a run, `check` and the editor all start from.
#[derive(Clone)]
pub(crate) struct Analysis {
    pub language: Language,
    pub source: Arc<Source>,
    pub parsed: Arc<dyn Parsed>,
    /// As the parser gave them, in the order of the text.
    complaints: Arc<[Diagnostic]>,
    is_strict: bool,
}

impl Analysis {
    pub fn new(language: Language, source: Arc<Source>, options: &LoadOptions) -> Self {
        let mut diagnostics = Diagnostics::default();
        if let Some((stray, span)) = source.stray_byte().filter(|(stray, _)| stray.is_outnumbered) {
            diagnostics.push(stray.complaint(Severity::Warning, span));
        }
        let parsed = (language.0.parse)(&source, &options.settings, &mut diagnostics);
        Self { language, source, parsed, complaints: diagnostics.into_sorted().into(), is_strict: options.strict }
    }

    /// Whether its meaning is clear, so that it can be explained. It may still be refused as not strict.
    pub fn is_sound(&self) -> bool {
        self.complaints.iter().all(|complaint| complaint.severity != Severity::Error)
    }

    /// The warnings and errors.
    pub fn messages(&self) -> Vec<Message> {
        let message = |complaint: &Diagnostic| {
            let severity = if self.is_strict { Severity::Error } else { complaint.severity };
            Message::new(Diagnostic { severity, ..complaint.clone() }, &self.source)
        };
        self.complaints.iter().map(message).collect()
    }

    /// These are only looked for when they are to be shown.
    pub fn hints(&self) -> Vec<Message> {
        let hints = lang::hints::find(&*self.parsed, &self.source, &self.complaints);
        hints.into_iter().map(|hint| Message::new(hint, &self.source)).collect()
    }
}
