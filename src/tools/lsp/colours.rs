//! Tokens in the protocol's packed form.

use serde_json::{Value, json};

use super::positions::{Position, Positions};
use crate::lang::{Role, Token};
use crate::source::Span;

/// Each role as one of the token types that every editor's themes have a colour for.
const TYPES: [(Role, &str); 8] = [
    (Role::Comment, "comment"),
    (Role::String, "string"),
    (Role::Number, "number"),
    (Role::Control, "keyword"),
    (Role::InputOutput, "function"),
    (Role::Operator, "operator"),
    (Role::Variable, "variable"),
    (Role::Label, "type"),
];

pub fn legend() -> Value {
    json!({ "tokenTypes": TYPES.map(|(_, name)| name), "tokenModifiers": [] })
}

/// Five numbers for each line of each token. The first two count from the start of the one before.
pub fn pack(tokens: &[Token], text: &str, positions: &Positions) -> Vec<usize> {
    let (mut packed, mut last) = (Vec::new(), Position::default());
    for token in tokens {
        let kind = TYPES.iter().position(|(role, _)| *role == token.role).unwrap_or_default();
        for piece in lines_of(token.span, text).filter(|piece| piece.start < piece.end) {
            let (start, end) = (positions.position(piece.start), positions.position(piece.end));
            let gap = if start.line == last.line { start.unit - last.unit } else { start.unit };
            packed.extend([start.line - last.line, gap, end.unit - start.unit, kind, 0]);
            last = start;
        }
    }
    packed
}

fn lines_of(span: Span, text: &str) -> impl Iterator<Item = Span> {
    text[span.range()].split('\n').scan(span.start, |next, line| {
        let piece = Span { start: *next, end: *next + line.len() as u32 };
        *next = piece.end + 1;
        Some(piece)
    })
}
