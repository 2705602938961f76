//! What is legal, but probably not meant. The hints here are those that all languages share.

use super::{Outline, Parsed, Role};
use crate::source::{Confusable, Diagnostic, Diagnostics, Severity, Source, Span, is_foreign_letter};

/// A longer source was not written by hand, and looking it over takes many times its size.
const MAX_HINTED_BYTES: usize = 512 << 10;

/// How far a word is followed to either side, to tell which script it is in.
const WORD_REACH: usize = 32;

/// `complaints` are the parser's. A hint does not repeat one of them.
pub fn find(parsed: &dyn Parsed, source: &Source, complaints: &[Diagnostic]) -> Vec<Diagnostic> {
    if source.text().len() > MAX_HINTED_BYTES {
        return Vec::new();
    }
    let mut hints = Diagnostics::default();
    stray_byte(source, &mut hints);
    confusables(source.text(), &parsed.outline(source), &mut hints);
    parsed.hint(source, &mut hints);
    if complaints.iter().all(|complaint| complaint.severity != Severity::Error) {
        sure_failures(parsed, source, complaints, &mut hints);
    }
    hints.into_sorted().into_iter().map(|hint| Diagnostic { severity: Severity::Hint, ..hint }).collect()
}

/// A stray byte that is outnumbered has a warning already.
fn stray_byte(source: &Source, hints: &mut Diagnostics) {
    if let Some((stray, span)) = source.stray_byte().filter(|(stray, _)| !stray.is_outnumbered) {
        hints.push(stray.complaint(Severity::Hint, span));
    }
}

fn confusables(text: &str, outline: &Outline, hints: &mut Diagnostics) {
    for (at, character) in text.char_indices().filter(|(_, character)| !character.is_ascii_graphic()) {
        let Some(confusable) = Confusable::of(character) else { continue };
        let is_harmless = match (outline.token_at(at as u32).map(|token| token.role), confusable) {
            (Some(Role::String), _) => true,
            (Some(Role::Comment), _) => !confusable.can_mislead_in_prose(character),
            (_, Confusable::Letter(_)) => is_in_foreign_word(text, at),
            _ => false,
        };
        if !is_harmless {
            let (message, help) = confusable.describe(character);
            hints.hint(Span::of_char(at, character), message).help(help);
        }
    }
}

fn is_in_foreign_word(text: &str, at: usize) -> bool {
    let is_letter = |character: &char| character.is_alphabetic();
    let before = text[..at].chars().rev().take(WORD_REACH).take_while(is_letter);
    before.chain(text[at..].chars().take(WORD_REACH).take_while(is_letter)).any(is_foreign_letter)
}

fn sure_failures(parsed: &dyn Parsed, source: &Source, complaints: &[Diagnostic], hints: &mut Diagnostics) {
    for explanation in parsed.explain(source) {
        let span = explanation.span;
        let is_known = || complaints.binary_search_by_key(&Some(span.start), Diagnostic::start).is_ok();
        if let Some(failure) = explanation.sure_failure.filter(|_| !is_known()) {
            hints
                .hint(span, format!("this is sure to fail when it is taken: {failure}"))
                .help("correct it, or remove it if it is never reached");
        }
    }
}
