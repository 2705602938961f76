//! Complaints about a program, as data.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Legal, but probably not what was meant. It never keeps a program from running.
    Hint,
    Warning,
    Error,
}

/// One complaint: what is wrong, where, and what would be right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Absent when the complaint is about the file as a whole.
    pub span: Option<Span>,
    /// Stands beside the caret.
    pub label: Option<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Option<Span>, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), span, label: None, help: None }
    }

    pub fn start(&self) -> Option<u32> {
        self.span.map(|span| span.start)
    }

    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.label = Some(label.into());
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }
}

/// Everything that a parser has to say about one source.
#[derive(Debug, Default)]
pub struct Diagnostics {
    found: Vec<Diagnostic>,
    errors: usize,
    /// How many came after the first [`Self::MAX_KEPT`], which are all that is kept.
    dropped: usize,
    last_dropped: Option<Diagnostic>,
}

impl Diagnostics {
    /// Bounds the time and memory that a file of nothing but mistakes can take.
    const MAX_KEPT: usize = 10_000;

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Diagnostic::new(Severity::Error, Some(span), message))
    }

    pub fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Diagnostic::new(Severity::Warning, Some(span), message))
    }

    pub fn hint(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Diagnostic::new(Severity::Hint, Some(span), message))
    }

    pub fn push(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic {
        let is_error = diagnostic.severity == Severity::Error;
        self.errors += usize::from(is_error);
        // Warnings must not crowd out the errors that stop the program from running.
        if self.found.len() < Self::MAX_KEPT || (is_error && self.errors <= Self::MAX_KEPT) {
            self.found.push_mut(diagnostic)
        } else {
            self.dropped += 1;
            self.last_dropped.insert(diagnostic)
        }
    }

    /// Keeps only the first and gravest of several complaints with one remedy. Returns it, and how many are gone.
    pub fn keep_one(&mut self, is_alike: impl Fn(&Diagnostic) -> bool) -> Option<(&mut Diagnostic, usize)> {
        let alike: Vec<_> = self.found.extract_if(.., |complaint| is_alike(complaint)).collect();
        let others = alike.len().checked_sub(1)?;
        let kept =
            self.found.push_mut(alike.into_iter().min_by_key(|complaint| complaint.severity != Severity::Error)?);
        (others > 0).then_some((kept, others))
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// All complaints, in the order of the text.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.found.sort_by_key(Diagnostic::start);
        if self.dropped > 0 {
            let message = format!("{} further complaints are not shown", self.dropped);
            self.found.push(Diagnostic::new(Severity::Warning, None, message));
        }
        self.found
    }
}
