//! Warnings and errors.

use std::fmt;
use std::sync::Arc;

use crate::source::{self, Diagnostic, Severity, Source};

/// A warning or an error. It displays as rustc's do, with the source line and a caret.
#[derive(Clone)]
pub struct Message {
    diagnostic: Diagnostic,
    source: Arc<Source>,
}

impl Message {
    pub(crate) fn new(diagnostic: Diagnostic, source: &Arc<Source>) -> Self {
        Self { diagnostic, source: Arc::clone(source) }
    }

    pub(crate) fn compile_failed(why: &str, source: &Arc<Source>) -> Self {
        let text = format!("machine code cannot be made, so the run goes on in the interpreter: {why}");
        Self::new(Diagnostic::new(Severity::Warning, None, text), source)
    }

    /// What is wrong, in one line.
    pub fn text(&self) -> &str {
        &self.diagnostic.message
    }

    /// The line and the column, both from 1, unless it is about the whole file.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.diagnostic.span.map(|span| self.source.line_and_column(span.start))
    }

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.diagnostic.severity == Severity::Error
    }

    /// Both lists as one, in the order of the text. What is about the whole file comes last.
    pub(crate) fn merged(mut messages: Vec<Self>, more: Vec<Self>) -> Vec<Self> {
        messages.extend(more);
        messages.sort_by_key(|message| message.diagnostic.start().unwrap_or(u32::MAX));
        messages
    }

    pub(crate) fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        source::render(&self.diagnostic, &self.source, colour)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Message").field("text", &self.text()).field("position", &self.position()).finish()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

/// A source whose meaning is not clear.
#[derive(Clone, Debug)]
pub struct LoadError(pub(crate) Vec<Message>);

impl LoadError {
    /// All of its errors and warnings, in the order of the text.
    pub fn messages(&self) -> &[Message] {
        &self.0
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.iter().map(Message::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for LoadError {}
