//! Programs and their state, as the tools show them.

use crate::source::Span;

/// A machine that can show itself.
pub trait Inspect {
    /// The whole state, for `--dump-state`. It is the same in every tier.
    fn dump(&self) -> serde_json::Value;

    /// The part of the state that fits a screen.
    fn view(&self) -> View;

    /// The command that runs next, as `spelling  meaning`.
    fn next_command(&self) -> String;

    /// Where that command stands, if the language counts in something else than lines and columns.
    fn next_place(&self) -> Option<String> {
        None
    }

    /// Where the text now differs from the source, or is switched off.
    fn overlay(&self) -> Overlay {
        Overlay::default()
    }

    /// If several run at once: the line and column, from 1, at which each stands, and its sign.
    fn markers(&self) -> Vec<((usize, usize), char)> {
        Vec::new()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    /// Names and values.
    pub variables: Vec<(String, String)>,
    pub tape: Option<TapeView>,
    pub stacks: Vec<StackView>,
}

impl View {
    /// The most variables of one kind that are worth listing.
    pub const MAX_VARIABLES: usize = 1000;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TapeView {
    pub pointer: Option<i64>,
    /// Positions and values, in rising order.
    pub cells: Vec<(i64, String)>,
}

impl TapeView {
    /// How many cells are shown on each side of the pointer.
    const REACH: i64 = 12;

    pub fn around(pointer: i64, cell: impl Fn(i64) -> String) -> Self {
        let positions = pointer.saturating_sub(Self::REACH)..=pointer.saturating_add(Self::REACH);
        Self { pointer: Some(pointer), cells: positions.map(|position| (position, cell(position))).collect() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct StackView {
    pub name: String,
    pub height: usize,
    /// The newest values, oldest first.
    pub top: Vec<String>,
}

impl StackView {
    const DEPTH: usize = 24;

    pub fn of<T>(name: impl Into<String>, items: &[T], show: impl Fn(&T) -> String) -> Self {
        Self {
            name: name.into(),
            height: items.len(),
            top: items[items.len().saturating_sub(Self::DEPTH)..].iter().map(show).collect(),
        }
    }
}

/// How the source looks at this moment of a run.
#[derive(Clone, Debug, Default)]
pub struct Overlay {
    /// The first span now holds the text of the second, which is as long.
    pub moved: Vec<(Span, Span)>,
    pub dimmed: Vec<Span>,
}

/// One command of a program in words.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub span: Span,
    /// Its position in the language's own terms, if it has any.
    pub place: Option<String>,
    pub spelling: String,
    pub meaning: String,
    /// Where it jumps to, if that is known.
    pub target: Option<Span>,
    /// Why it is sure to fail, if it is.
    pub sure_failure: Option<String>,
}

impl Explanation {
    pub fn new(span: Span, spelling: impl Into<String>, meaning: impl Into<String>) -> Self {
        Self { span, place: None, spelling: spelling.into(), meaning: meaning.into(), target: None, sure_failure: None }
    }
}

/// One line of a language's table of commands.
#[derive(Clone, Debug)]
pub struct Reference {
    /// Where it may stand, if that matters.
    pub position: &'static str,
    pub spellings: Vec<String>,
    pub meaning: String,
}

impl Reference {
    pub fn new(spelling: impl Into<String>, meaning: impl Into<String>) -> Self {
        Self { position: "", spellings: vec![spelling.into()], meaning: meaning.into() }
    }
}
