//! Reads a line from left to right, and turns it into operations on terms.
//!
//! The reader stops at an `asCode`, since the string may change how all after it is read. Its state is
//! a value, so reading can go on from there any number of times, with different tokens put in front.

mod pass;

use std::ops::Range;
use std::sync::Arc;

use self::pass::Pass;
use super::list::List;
use super::token::{Operator, Term, Token, Word};
use super::unit::Unit;
use crate::source::Span;

/// The most pieces that a computed name is made from without joining them.
pub const MAX_PARTS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Compute(Operator),
    /// Sets the left operand to the right one, or to what the operator makes of both.
    Assign(Option<Operator>),
    /// Takes the left operand's value as it is now.
    Take,
    /// The same for one side of a `+` that is put off, which fails on a boolean.
    TakePart,
    Read,
    Print,
}

#[derive(Clone, Debug)]
pub struct Operation<T, R> {
    pub action: Action,
    pub left: T,
    pub right: T,
    pub result: Option<R>,
    pub span: Span,
}

pub enum Ending {
    NextLine,
    Test(Term),
    /// The text is that of these registers, joined.
    Expand(Range<u32>, Reader),
    /// Runs the program that the last `asCode` was given.
    Call,
    Fail(&'static str),
}

#[derive(Clone, Copy)]
pub enum Slip {
    Misfit,
    Unfinished,
    NarrowAssignment,
}

pub struct Translation {
    pub operations: Vec<Operation<Term, u32>>,
    pub ending: Ending,
    pub ending_span: Span,
    pub slips: Vec<(Span, Slip)>,
}

/// What waits for the next operand.
#[derive(Clone)]
enum Waiting {
    Parenthesis {
        is_for_as_code: bool,
    },
    Operator(Term, Action),
    /// With the expression that it follows, and whether a `(` stands between the two.
    AsCode(Option<Term>, bool),
}

#[derive(Clone)]
struct Frame {
    waiting: Waiting,
    span: Span,
    /// The first register that neither it nor one below it uses.
    free: u32,
}

/// Tokens that have yet to be read. Spliced ones all have the span of their `asCode`.
#[derive(Clone)]
struct Run {
    unit: Arc<Unit>,
    tokens: Range<usize>,
    span: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Start,
    Expression,
    Print(Span),
    Condition,
}

#[derive(Clone)]
pub struct Reader {
    pub unit: Arc<Unit>,
    pub line: u32,
    mode: Mode,
    frames: List<Frame>,
    /// The expression so far, when an operator may follow.
    current: Option<Term>,
    /// A `(` has been read where an operator may stand, and its `asCode` has been expanded.
    has_open: bool,
    /// What `asCode` has made of a single name or number.
    injected: Option<Term>,
    run: Run,
    later: List<Run>,
    /// Of the token that was read last.
    pub span: Span,
}

impl Reader {
    pub fn new(unit: &Arc<Unit>, line: u32) -> Self {
        let written = &unit.lines[line as usize];
        Self {
            unit: Arc::clone(unit),
            line,
            mode: if written.otherwise.is_some() { Mode::Condition } else { Mode::Start },
            frames: List::default(),
            current: None,
            has_open: false,
            injected: None,
            run: Run { unit: Arc::clone(unit), tokens: written.tokens.clone(), span: None },
            later: List::default(),
            span: written.span,
        }
    }

    /// What it keeps alive.
    pub fn bytes(&self) -> usize {
        self.frames.bytes() + self.later.bytes()
    }

    pub fn with_term(self, term: Term) -> Self {
        Self { injected: Some(term), ..self }
    }

    pub fn with_tokens(mut self, unit: Arc<Unit>) -> Self {
        let rest = std::mem::replace(&mut self.run, Run { tokens: 0..unit.tokens.len(), unit, span: Some(self.span) });
        if !rest.tokens.is_empty() {
            let held_bytes = if rest.span.is_some() { rest.unit.bytes() } else { 0 };
            self.later.push(rest, held_bytes);
        }
        self
    }

    /// Reads on to the end of the line, or to the next `asCode`.
    pub fn translate(self) -> Translation {
        let mut pass = Pass::new(self);
        loop {
            if let Some(ending) = pass.step() {
                return pass.finish(ending);
            }
        }
    }

    /// Ends the line, because its `asCode` was given a program.
    pub fn translate_call(self) -> Translation {
        let mut pass = Pass::new(self);
        if pass.reader.mode == Mode::Condition {
            return pass.finish(Ending::Fail("a condition cannot run a program"));
        }
        pass.print_if_complete();
        pass.finish(Ending::Call)
    }

    /// The tokens ahead, without reading them.
    fn ahead(&self) -> impl Iterator<Item = Token> + use<> {
        let mut copy = self.clone();
        std::iter::from_fn(move || copy.next())
    }

    fn next(&mut self) -> Option<Token> {
        if let Some(term) = self.injected.take() {
            return Some(Token { word: Word::Term(term), span: self.span });
        }
        loop {
            if let Some(index) = self.run.tokens.next() {
                let token = self.run.unit.tokens[index].clone();
                self.span = self.run.span.unwrap_or(token.span);
                return Some(Token { span: self.span, ..token });
            }
            self.run = self.later.pop()?;
        }
    }

    fn free(&self) -> u32 {
        self.frames.top().map_or(0, |frame| frame.free)
    }
}
