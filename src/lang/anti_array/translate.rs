//! Reads a line from left to right, and turns it into operations on terms.
//!
//! The reader stops at an `asCode`, since the string may change how all after it is read. Its state is
//! a value, so reading can go on from there any number of times, with different tokens put in front.

use std::ops::Range;
use std::sync::Arc;

use super::list::List;
use super::token::{Operator, Symbol, Term, Token, Word};
use super::unit::Unit;
use super::value::Value;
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

struct Pass {
    reader: Reader,
    operations: Vec<Operation<Term, u32>>,
    slips: Vec<(Span, Slip)>,
    /// The current expression is the result of an assignment, with no parenthesis around it.
    has_assigned: bool,
}

impl Pass {
    fn new(reader: Reader) -> Self {
        Self { reader, operations: Vec::new(), slips: Vec::new(), has_assigned: false }
    }

    fn finish(mut self, ending: Ending) -> Translation {
        if let (Ending::NextLine, Some(last)) = (&ending, self.operations.last_mut()) {
            last.result = None;
        }
        let line = &self.reader.unit.lines[self.reader.line as usize];
        let ending_span = if matches!(ending, Ending::Test(_)) { line.span } else { self.reader.span };
        Translation { operations: self.operations, ending, ending_span, slips: self.slips }
    }

    /// Reads a token. Gives the ending if that was the last to be read.
    fn step(&mut self) -> Option<Ending> {
        if std::mem::take(&mut self.reader.has_open) {
            return self.after_open(true);
        }
        let Some(token) = self.reader.next() else { return Some(self.end_of_line()) };
        if self.reader.current.is_some() { self.operator(token) } else { self.operand(token) }
    }

    fn operand(&mut self, token: Token) -> Option<Ending> {
        let is_first = self.reader.mode == Mode::Start;
        match token.word {
            Word::Symbol(Symbol::AsCode) => self.wait(Waiting::AsCode(None, false), token.span),
            Word::Symbol(Symbol::Print) if is_first && self.reader.frames.top().is_none() => {
                self.reader.mode = Mode::Print(token.span)
            }
            Word::Symbol(Symbol::Open) => {
                let is_for_as_code =
                    matches!(self.reader.frames.top(), Some(Frame { waiting: Waiting::AsCode(..), .. }));
                self.wait(Waiting::Parenthesis { is_for_as_code }, token.span);
            }
            Word::Symbol(Symbol::Input) => {
                let read = self.emit(Action::Read, NOTHING, NOTHING, self.reader.free(), token.span);
                return self.complete(read);
            }
            Word::Term(term) => return self.complete(term),
            Word::Symbol(_) => return Some(self.give_up(Slip::Misfit)),
        }
        None
    }

    fn operator(&mut self, token: Token) -> Option<Ending> {
        let is_variable = matches!(self.reader.current, Some(Term::Name(_) | Term::Element { .. }));
        match token.word {
            Word::Symbol(Symbol::Operator(operator)) => {
                if self.has_assigned {
                    self.slips.push((token.span, Slip::NarrowAssignment));
                }
                let left = self.reader.current.take()?;
                let left = if operator == Operator::Add { left } else { self.joined(left) };
                self.wait(Waiting::Operator(left, Action::Compute(operator)), token.span);
            }
            Word::Symbol(Symbol::Assign(operator)) if is_variable => {
                let left = self.reader.current.take()?;
                self.wait(Waiting::Operator(left, Action::Assign(operator)), token.span);
            }
            Word::Symbol(Symbol::Count(by)) if is_variable => {
                // Subtracting, unlike adding, takes only integers.
                let (left, right) = (self.reader.current.take()?, Term::Literal(Value::integer((-by).into())));
                self.reader.current = Some(self.emit(
                    Action::Assign(Some(Operator::Subtract)),
                    left,
                    right,
                    self.reader.free(),
                    token.span,
                ));
            }
            Word::Symbol(Symbol::Assign(_) | Symbol::Count(_)) => return Some(self.give_up(Slip::Misfit)),
            Word::Symbol(Symbol::Close) if self.reader.frames.top().is_some() => {
                let inner = self.reader.current.take()?;
                self.reader.frames.pop();
                return self.complete(inner);
            }
            Word::Symbol(Symbol::AsCode) => {
                let before = self.reader.current.take();
                self.wait(Waiting::AsCode(before, false), token.span);
            }
            Word::Symbol(Symbol::Open) => return self.after_open(false),
            _ => return self.next_expression(token),
        }
        None
    }

    /// A `(` has been read where an operator may stand.
    fn after_open(&mut self, is_expanded: bool) -> Option<Ending> {
        let mut ahead = self.reader.ahead().map(|token| token.word);
        match (ahead.next(), ahead.next()) {
            (Some(Word::Symbol(Symbol::AsCode)), _) => {
                let (before, token) = (self.reader.current.take(), self.reader.next()?);
                self.wait(Waiting::AsCode(before, true), token.span);
                None
            }
            (
                Some(Word::Symbol(Symbol::Operator(_) | Symbol::Assign(_) | Symbol::Count(_))),
                Some(Word::Symbol(Symbol::Close)),
            ) if is_expanded => {
                let (operator, _) = (self.reader.next()?, self.reader.next());
                self.operator(operator)
            }
            _ => self.next_expression(Token { word: Word::Symbol(Symbol::Open), span: self.reader.span }),
        }
    }

    /// `token` is no operator, so the expression before it is over.
    fn next_expression(&mut self, token: Token) -> Option<Ending> {
        if self.print_if_complete() { self.operand(token) } else { Some(self.give_up(Slip::Misfit)) }
    }

    /// Hands an operand to what waits for it.
    fn complete(&mut self, term: Term) -> Option<Ending> {
        self.has_assigned = false;
        let top =
            self.reader.frames.top().filter(|frame| !matches!(frame.waiting, Waiting::Parenthesis { .. })).cloned();
        let term = match top.inspect(|_| drop(self.reader.frames.pop())) {
            Some(Frame { waiting: Waiting::AsCode(before, has_open), span, free }) => {
                let parts =
                    if let Term::Parts(parts) = term { parts } else { self.take(Action::Take, term, free, span) };
                (self.reader.current, self.reader.has_open, self.reader.span) = (before, has_open, span);
                return Some(Ending::Expand(parts, self.reader.clone()));
            }
            Some(Frame { waiting: Waiting::Operator(left, action), span, .. }) => self.apply(action, left, term, span),
            _ => term,
        };
        if self.reader.mode == Mode::Start && self.reader.frames.top().is_none() {
            self.reader.mode = Mode::Expression;
        }
        self.reader.current = Some(term);
        None
    }

    fn apply(&mut self, action: Action, left: Term, right: Term, span: Span) -> Term {
        let first = self.reader.free();
        self.has_assigned = matches!(action, Action::Assign(_));
        let is_in_name = matches!(
            self.reader.frames.top(),
            Some(Frame { waiting: Waiting::Parenthesis { is_for_as_code: true }, .. })
        );
        if action != Action::Compute(Operator::Add) || !is_in_name {
            return self.emit(action, left, right, first, span);
        }
        let parts = match left {
            Term::Parts(parts) if parts.len() < MAX_PARTS as usize => parts,
            _ => {
                let left = self.joined(left);
                self.take(Action::TakePart, left, first, span)
            }
        };
        Term::Parts(first..self.take(Action::TakePart, right, parts.end, span).end)
    }

    fn end_of_line(&mut self) -> Ending {
        let is_open = self.reader.frames.top().is_some();
        match (self.reader.mode, self.reader.current.clone()) {
            (Mode::Condition, Some(term)) if !is_open => Ending::Test(term),
            (Mode::Condition, _) => self.give_up(Slip::Unfinished),
            _ if is_open => self.give_up(Slip::Unfinished),
            _ => {
                self.print_if_complete();
                Ending::NextLine
            }
        }
    }

    fn give_up(&mut self, slip: Slip) -> Ending {
        // An `asCode` that gets no operand is itself what does not fit, and that needs no warning.
        let mut frames = self.reader.frames.clone();
        if !std::iter::from_fn(|| frames.pop()).any(|frame| matches!(frame.waiting, Waiting::AsCode(..))) {
            self.slips.push((self.reader.span, slip));
        }
        if self.reader.mode == Mode::Condition {
            Ending::Fail("a condition must be one whole expression")
        } else {
            Ending::NextLine
        }
    }

    fn print_if_complete(&mut self) -> bool {
        let Mode::Print(span) = self.reader.mode else { return false };
        let Some(term) = self.reader.current.take_if(|_| self.reader.frames.top().is_none()) else { return false };
        self.operations.push(Operation { action: Action::Print, left: term, right: NOTHING, result: None, span });
        true
    }

    fn wait(&mut self, waiting: Waiting, span: Span) {
        let below = self.reader.free();
        let free = match &waiting {
            Waiting::Operator(term, _) | Waiting::AsCode(Some(term), _) => match term {
                Term::Register(register) => register + 1,
                Term::Element { indexes: registers, .. } | Term::Parts(registers) => registers.end,
                _ => 0,
            }
            .max(below + 1),
            _ => below,
        };
        self.reader.frames.push(Frame { waiting, span, free }, 0);
    }

    /// Makes the joins that were put off.
    fn joined(&mut self, term: Term) -> Term {
        let Term::Parts(parts) = term else { return term };
        let add = |sum, part| {
            self.emit(Action::Compute(Operator::Add), sum, Term::Register(part), parts.start, self.reader.span)
        };
        (parts.start + 1..parts.end).fold(Term::Register(parts.start), add)
    }

    fn take(&mut self, action: Action, term: Term, register: u32, span: Span) -> Range<u32> {
        self.emit(action, term, NOTHING, register, span);
        register..register + 1
    }

    fn emit(&mut self, action: Action, left: Term, right: Term, result: u32, span: Span) -> Term {
        self.operations.push(Operation { action, left, right, result: Some(result), span });
        Term::Register(result)
    }
}

/// The operand of an action that has none.
const NOTHING: Term = Term::Literal(Value::integer(0));
