//! What each piece of the text is. It goes by words alone, so a source with errors has one too.

use rustc_hash::FxHashSet;

use super::table;
use super::token::{self, Symbol, Token, Word};
use crate::lang::{Outline, Role};
use crate::source::Span;

pub fn outline(text: &str) -> Outline {
    let (mut outline, mut defined) = (Outline::default(), FxHashSet::default());
    for line in token::lines(text, 0).map(Vec::from_iter) {
        for (index, token) in line.iter().enumerate() {
            let role = match token.word {
                // A string by itself does nothing, which is how a comment is written.
                Word::Text(_) if line.len() == 1 => Role::Comment,
                Word::Text(_) => Role::String,
                Word::Literal(_) => Role::Number,
                Word::Name(_) => Role::Variable,
                Word::Symbol(Symbol::Print | Symbol::Input) => Role::InputOutput,
                Word::Symbol(Symbol::If | Symbol::Loop | Symbol::AsCode | Symbol::EndBlock) => Role::Control,
                Word::Symbol(_) => Role::Operator,
            };
            let added = outline.add(token.span, role);
            match token.word {
                Word::Symbol(symbol) => added.meaning = Some(table::entry(symbol).1.into()),
                Word::Name(name) if is_set(&line[index + 1..]) && defined.insert(name) => {
                    outline.define(token.span, Role::Variable, name);
                }
                _ => {}
            }
        }
    }
    with_no_break_spaces(outline, text)
}

/// Whether a variable that `following` comes after may be given a value there. `asCode` may supply the `=`.
pub fn is_set(following: &[Token]) -> bool {
    let mut beyond_brackets = following.iter().skip_while(|token| token.is(Symbol::Close));
    match beyond_brackets.next().map(|token| token.word) {
        Some(Word::Symbol(Symbol::Assign(None) | Symbol::AsCode)) => true,
        Some(Word::Symbol(Symbol::Open)) => beyond_brackets.next().is_some_and(|token| token.is(Symbol::AsCode)),
        _ => false,
    }
}

/// They separate words as any blank does, so they are marked as having no effect.
fn with_no_break_spaces(mut outline: Outline, text: &str) -> Outline {
    let spans = text.match_indices('\u{a0}').map(|(at, blank)| Span::new(at..at + blank.len()));
    let outside_words: Vec<_> = spans.filter(|span| outline.token_at(span.start).is_none()).collect();
    outside_words.into_iter().for_each(|span| _ = outline.add(span, Role::Comment));
    outline.tokens.sort_by_key(|token| token.span.start);
    outline
}
