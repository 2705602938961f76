//! The grammar: what each token does, given what waits for it.

use std::ops::Range;

use super::{Action, Ending, Frame, MAX_PARTS, Mode, Operation, Reader, Slip, Translation, Waiting};
use crate::lang::anti_array::token::{Operator, Symbol, Term, Token, Word};
use crate::lang::anti_array::value::Value;
use crate::source::Span;

pub struct Pass {
    pub reader: Reader,
    operations: Vec<Operation<Term, u32>>,
    slips: Vec<(Span, Slip)>,
    /// The current expression is the result of an assignment, with no parenthesis around it.
    has_assigned: bool,
}

impl Pass {
    pub fn new(reader: Reader) -> Self {
        Self { reader, operations: Vec::new(), slips: Vec::new(), has_assigned: false }
    }

    pub fn finish(mut self, ending: Ending) -> Translation {
        if let (Ending::NextLine, Some(last)) = (&ending, self.operations.last_mut()) {
            last.result = None;
        }
        let line = &self.reader.unit.lines[self.reader.line as usize];
        let ending_span = if matches!(ending, Ending::Test(_)) { line.span } else { self.reader.span };
        Translation { operations: self.operations, ending, ending_span, slips: self.slips }
    }

    /// Reads a token. Gives the ending if that was the last to be read.
    pub fn step(&mut self) -> Option<Ending> {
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

    pub fn print_if_complete(&mut self) -> bool {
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
