//! One open text, and the answers to what an editor may ask about it.

use std::cell::OnceCell;
use std::sync::Arc;

use serde_json::{Value, json};

use super::colours;
use super::positions::Positions;
use crate::api::Analysis;
use crate::lang::{Explanation, Outline, Role, Symbol, anypl};
use crate::source::{Diagnostic, Diagnostics, Severity, Source, Span};
use crate::{Language, LoadOptions, Message};

/// The protocol's kinds of symbol.
const FUNCTION_SYMBOL: u8 = 12;
const VARIABLE_SYMBOL: u8 = 13;

/// The protocol's severities.
const ERROR_SEVERITY: u8 = 1;
const WARNING_SEVERITY: u8 = 2;
const HINT_SEVERITY: u8 = 4;

pub struct Document {
    uri: String,
    analysis: Analysis,
    /// Why the text is no source at all. The analysis is then of an empty one.
    refusal: Option<String>,
    positions: Positions,
    outline: OnceCell<Outline>,
    explanations: OnceCell<Vec<Explanation>>,
}

impl Document {
    pub fn new(uri: &str, language: Language, text: &str, options: &LoadOptions) -> Self {
        let decoded = Source::decode(uri, text.as_bytes().into());
        let refusal = decoded.as_ref().err().cloned();
        let source = Arc::new(decoded.unwrap_or_else(|_| Source::new(uri, "")));
        Self {
            uri: uri.into(),
            refusal,
            positions: Positions::new(Arc::clone(&source), text.starts_with('\u{feff}')),
            analysis: Analysis::new(language, source, options),
            outline: OnceCell::new(),
            explanations: OnceCell::new(),
        }
    }

    pub fn language(&self) -> Language {
        self.analysis.language
    }

    pub fn diagnostics(&self) -> Value {
        if let Some(refusal) = &self.refusal {
            return json!([self.diagnostic(&Diagnostic::new(Severity::Error, None, refusal))]);
        }
        let messages = Message::merged(self.analysis.messages(), self.analysis.hints());
        messages.iter().map(|message| self.diagnostic(message.diagnostic())).collect()
    }

    pub fn hover(&self, position: &Value) -> Option<Value> {
        let offset = self.positions.offset(position)?;
        let (span, text) = self.explanation_at(offset).map(describe).or_else(|| {
            let token = self.outline().token_at(offset)?;
            Some((token.span, token.meaning.clone()?))
        })?;
        Some(json!({ "contents": { "kind": "plaintext", "value": text }, "range": self.positions.range(span) }))
    }

    /// Where the jump under the cursor leads, or where the name under it is defined.
    pub fn definition(&self, position: &Value) -> Option<Value> {
        let offset = self.positions.offset(position)?;
        let target = self.explanation_at(offset).and_then(|explanation| explanation.target).or_else(|| {
            let token = self.outline().token_at(offset)?;
            let name = &self.analysis.source.text()[token.span.range()];
            let is_named = |symbol: &&Symbol| symbol.role == token.role && symbol.name == name;
            self.outline().symbols.iter().find(is_named).map(|symbol| symbol.span)
        })?;
        Some(self.location(target))
    }

    pub fn symbols(&self) -> Value {
        let describe = |symbol: &Symbol| {
            let kind = if symbol.role == Role::Variable { VARIABLE_SYMBOL } else { FUNCTION_SYMBOL };
            json!({ "name": symbol.name, "kind": kind, "location": self.location(symbol.span) })
        };
        self.outline().symbols.iter().map(describe).collect()
    }

    pub fn colours(&self) -> Value {
        json!({ "data": colours::pack(&self.outline().tokens, self.analysis.source.text(), &self.positions) })
    }

    /// The edits that `fmt` would make, or why it would refuse. Only AnyPL has a format.
    pub fn format(&self) -> Result<Value, String> {
        let (source, mut diagnostics) = (&self.analysis.source, Diagnostics::default());
        if self.language().name() != anypl::DEFINITION.name {
            return Ok(json!([]));
        }
        let formatted = anypl::format(source, &mut diagnostics);
        if let Some(error) = diagnostics.into_sorted().iter().find(|found| found.severity == Severity::Error) {
            let (line, _) = source.line_and_column(error.start().unwrap_or_default());
            return Err(format!("line {line}: {}", error.message));
        }
        if formatted == source.text() {
            return Ok(json!([]));
        }
        let whole = self.positions.range(Span::new(0..source.text().len()));
        Ok(json!([{ "range": whole, "newText": source.with_saved_line_ends(formatted) }]))
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let severity = match diagnostic.severity {
            Severity::Error => ERROR_SEVERITY,
            Severity::Warning => WARNING_SEVERITY,
            Severity::Hint => HINT_SEVERITY,
        };
        let label = diagnostic.label.iter().map(|label| format!(" ({label})"));
        let help = diagnostic.help.iter().map(|help| format!("\nhelp: {help}"));
        json!({
            "range": self.positions.range(diagnostic.span.unwrap_or_default()),
            "severity": severity,
            "source": "anyjit",
            "message": diagnostic.message.clone() + &label.chain(help).collect::<String>(),
        })
    }

    fn location(&self, span: Span) -> Value {
        json!({ "uri": self.uri, "range": self.positions.range(span) })
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| self.analysis.parsed.outline(&self.analysis.source))
    }

    /// A source with errors has none.
    fn explanation_at(&self, offset: u32) -> Option<&Explanation> {
        let Analysis { parsed, source, .. } = &self.analysis;
        let explain = || if self.analysis.is_sound() { parsed.explain(source) } else { Vec::new() };
        self.explanations.get_or_init(explain).iter().find(|explanation| explanation.span.covers(offset))
    }
}

fn describe(explanation: &Explanation) -> (Span, String) {
    let place = explanation.place.as_ref().map(|place| format!("{place} ")).unwrap_or_default();
    let failure =
        explanation.sure_failure.as_ref().map(|why| format!("\nsure to fail when taken: {why}")).unwrap_or_default();
    (explanation.span, format!("{place}{}  {}{failure}", explanation.spelling, explanation.meaning))
}
