//! Words, and the marks around strings.

use std::ops::Range;
use std::sync::Arc;

use super::table;
use super::value::Value;
use crate::source::{Span, abridged};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    Greater,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Operator(Operator),
    Assign(Option<Operator>),
    Count(i8),
    Open,
    Close,
    Print,
    Input,
    AsCode,
    If,
    Loop,
    EndBlock,
    Break,
    Brace,
}

/// Something that has a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// An integer or a boolean.
    Literal(Value),
    Text(Arc<str>),
    Name(Arc<str>),
    /// The result of an operation. Registers count from 0 in each line.
    Register(u32),
    /// A computed name, whose indexes are in these registers.
    Element {
        family: u32,
        indexes: Range<u32>,
    },
    /// What joining these registers would give. A computed name is made from the parts alone.
    Parts(Range<u32>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Word {
    Symbol(Symbol),
    Term(Term),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub word: Word,
    pub span: Span,
}

impl Token {
    pub fn is(&self, symbol: Symbol) -> bool {
        self.word == Word::Symbol(symbol)
    }
}

/// Where the next piece of `text` ends: at the first `separator` outside any string, or at the end.
/// `separator` gives the length of one at the start of its argument. Also says whether a string is open.
fn piece_end(text: &[u8], separator: impl Fn(&[u8]) -> usize) -> (Range<usize>, bool) {
    let (mut at, mut depth) = (0, 0_usize);
    while at < text.len() {
        match &text[at..] {
            [b'"', b'{', ..] => (at, depth) = (at + 2, depth + 1),
            [b'}', b'"', ..] => (at, depth) = (at + 2, depth.saturating_sub(1)),
            rest if depth == 0 && separator(rest) > 0 => return (at..at + separator(rest), false),
            _ => at += 1,
        }
    }
    (at..at, depth > 0)
}

/// Splits at each `\n`, of two characters, that is not inside a string.
pub fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let (separator, _) = piece_end(text.as_bytes(), |rest| if rest.starts_with(b"\\n") { 2 } else { 0 });
        rest = (!separator.is_empty()).then(|| &text[separator.end..]);
        Some(&text[..separator.start])
    })
}

/// The words of a line, each with its bytes, or what is wrong with it.
pub fn words(line: &str) -> impl Iterator<Item = (Range<usize>, Result<Word, String>)> {
    let blank = |rest: &[u8]| match rest {
        [b' ' | b'\t', ..] => 1,
        [0xc2, 0xa0, ..] => 2,
        _ => 0,
    };
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < line.len() {
            let (start, (separator, is_open)) = (at, piece_end(&line.as_bytes()[at..], blank));
            at += separator.end;
            let range = start..start + separator.start;
            if !range.is_empty() {
                return Some((
                    range.clone(),
                    if is_open {
                        Err("this string is still open at the end of its line".into())
                    } else {
                        word(&line[range])
                    },
                ));
            }
        }
        None
    })
}

pub fn word(spelling: &str) -> Result<Word, String> {
    let digits = spelling.strip_prefix(['+', '-']).unwrap_or(spelling);
    let term = match spelling {
        "true" | "false" => Term::Literal(Value::boolean(spelling == "true")),
        _ if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => Term::Literal(Value::integer(
            spelling.parse().map_err(|_| format!("{} does not fit in 32 bits", abridged(spelling)))?,
        )),
        _ if spelling.contains('"') => {
            let stray = || format!("`{}` has a `\"`, but is not one whole string `\"{{...}}\"`", abridged(spelling));
            Term::Text(string_contents(spelling).ok_or_else(stray)?.into())
        }
        _ => return Ok(table::symbol(spelling).map_or_else(|| Word::Term(Term::Name(spelling.into())), Word::Symbol)),
    };
    Ok(Word::Term(term))
}

/// What stands between the marks, if `text` is one whole string.
fn string_contents(text: &str) -> Option<&str> {
    let (inner, mut at, mut depth) = (text.strip_prefix("\"{")?, 0, 1);
    while depth > 0 {
        match inner.as_bytes().get(at..at + 2)? {
            b"\"{" => (at, depth) = (at + 2, depth + 1),
            b"}\"" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    (at == inner.len()).then(|| &inner[..at - 2])
}

/// Whether `text`, given to `asCode`, is one variable and nothing else.
#[inline]
pub fn is_name(text: &str) -> bool {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_keyword =
        || text.len() <= "userInput".len() && (table::symbol(text).is_some() || text == "true" || text == "false");
    !digits.bytes().all(|byte| byte.is_ascii_digit())
        && !text.contains([' ', '\t', '\u{a0}', '"'])
        && !text.contains("\\n")
        && !is_keyword()
}
