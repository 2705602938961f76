//! The grammar: what each token does, given what waits for it.

use std::ops::Range;

use super::{
    Action, Bind, Ending, Frame, Lexeme, Lint, MAX_OPERATIONS, MAX_PARTS, Mode, Operation, Reader, Term, Translation,
    Waiting,
};
use crate::lang::anti_array::token::{Operator, Symbol};
use crate::lang::anti_array::value::Tagged;
use crate::source::Span;

/// The operand of an action that has none.
const NOTHING: Term = Term::Constant(Tagged::integer(0));

pub struct Translator<'a> {
    pub reader: Reader,
    binder: &'a mut dyn Bind,
    operations: Vec<Operation<Term, u32>>,
    lints: Vec<(Span, Lint)>,
}

impl<'a> Translator<'a> {
    pub fn new(reader: Reader, binder: &'a mut dyn Bind) -> Self {
        Self { reader, binder, operations: Vec::new(), lints: Vec::new() }
    }

    pub fn finish(mut self, ending: Ending) -> Translation {
        if let (Ending::NextLine, Some(last)) = (&ending, self.operations.last_mut()) {
            last.result = None;
        }
        let line = &self.reader.unit.lines[self.reader.line as usize];
        let ending_span = if matches!(ending, Ending::Test(_)) { line.span } else { self.reader.span };
        Translation { operations: self.operations, ending, ending_span, lints: self.lints }
    }

    /// Reads a token. Gives the ending if that was the last to be read.
    pub fn step(&mut self) -> Option<Ending> {
        if self.operations.len() >= MAX_OPERATIONS {
            return Some(Ending::Cut(self.reader.clone()));
        }
        if std::mem::take(&mut self.reader.has_open) {
            return self.after_open(true);
        }
        let Some(lexeme) = self.reader.next(self.binder) else { return Some(self.end_of_line()) };
        match lexeme {
            _ if self.reader.current.is_none() => self.operand(lexeme),
            Lexeme::Symbol(symbol) => self.operator(symbol, self.reader.span),
            _ => self.next_expression(lexeme),
        }
    }

    fn operand(&mut self, lexeme: Lexeme) -> Option<Ending> {
        let (span, free) = (self.reader.span, self.reader.free());
        match lexeme {
            Lexeme::Symbol(Symbol::AsCode) => self.wait(Waiting::AsCode(None, false), span),
            Lexeme::Symbol(Symbol::Print) if self.reader.is_at_start() => self.reader.mode = Mode::Print(span),
            Lexeme::Symbol(Symbol::Open) => self.reader.parentheses = self.reader.parentheses.saturating_add(1),
            Lexeme::Symbol(Symbol::Input) => {
                let read = self.emit(Action::Read, NOTHING, NOTHING, free, span);
                return self.complete(read);
            }
            Lexeme::Symbol(_) => return Some(self.give_up(Lint::Unexpected)),
            Lexeme::Term(term) => return self.complete(term),
            Lexeme::Parameters(family, parameters) => {
                let registers = self.take_arguments(parameters);
                return self.complete(family.map_or(Term::Register(free), |family| Term::Element(family, registers)));
            }
        }
        None
    }

    fn operator(&mut self, symbol: Symbol, span: Span) -> Option<Ending> {
        let is_variable = matches!(self.reader.current, Some(Term::Variable(_) | Term::Member(..) | Term::Element(..)));
        match symbol {
            Symbol::Operator(operator) => {
                if self.reader.has_assigned {
                    self.lints.push((span, Lint::NarrowAssignment));
                }
                let left = self.reader.current.take()?;
                let left = if operator == Operator::Add { left } else { self.joined(left) };
                self.wait(Waiting::Operator(left, Action::Compute(operator)), span);
            }
            Symbol::Assign(operator) if is_variable => {
                let left = self.reader.current.take()?;
                self.wait(Waiting::Operator(left, Action::Assign(operator)), span);
            }
            Symbol::Count(by) if is_variable => {
                // Subtracting, unlike adding, takes only integers.
                let (left, right) = (self.reader.current.take()?, Term::Constant(Tagged::integer((-by).into())));
                let action = Action::Assign(Some(Operator::Subtract));
                self.reader.current = Some(self.emit(action, left, right, self.reader.free(), span));
            }
            Symbol::Assign(_) | Symbol::Count(_) => return Some(self.give_up(Lint::Unexpected)),
            Symbol::Close if self.reader.parentheses > 0 => {
                let inner = self.reader.current.take()?;
                self.reader.parentheses -= 1;
                return self.complete(inner);
            }
            Symbol::AsCode => {
                let before = self.reader.current.take();
                self.wait(Waiting::AsCode(before, false), span);
            }
            Symbol::Open => return self.after_open(false),
            _ => return self.next_expression(Lexeme::Symbol(symbol)),
        }
        None
    }

    /// A `(` has been read where an operator may stand.
    fn after_open(&mut self, is_expanded: bool) -> Option<Ending> {
        let next_two = {
            let mut ahead = self.reader.symbols_ahead();
            (ahead.next().flatten(), ahead.next().flatten())
        };
        match next_two {
            (Some(Symbol::AsCode), _) => {
                let before = self.reader.current.take();
                self.reader.next(self.binder);
                self.wait(Waiting::AsCode(before, true), self.reader.span);
                None
            }
            (Some(operator @ (Symbol::Operator(_) | Symbol::Assign(_) | Symbol::Count(_))), Some(Symbol::Close))
                if is_expanded =>
            {
                self.reader.next(self.binder);
                let span = self.reader.span;
                self.reader.next(self.binder);
                self.operator(operator, span)
            }
            _ => self.next_expression(Lexeme::Symbol(Symbol::Open)),
        }
    }

    /// `lexeme` is no operator, so the expression before it is over.
    fn next_expression(&mut self, lexeme: Lexeme) -> Option<Ending> {
        if self.print_if_complete() { self.operand(lexeme) } else { Some(self.give_up(Lint::Unexpected)) }
    }

    /// Hands an operand to what waits for it.
    fn complete(&mut self, term: Term) -> Option<Ending> {
        self.reader.has_assigned = false;
        let top = if self.reader.parentheses == 0 { self.reader.frames.pop() } else { None };
        let term = match top.inspect(|frame| self.reader.parentheses = frame.parentheses) {
            Some(Frame { waiting: Waiting::AsCode(before, has_open), span, free, .. }) => {
                let parts =
                    if let Term::Parts(parts) = term { parts } else { self.take(Action::TakeText, term, free, span) };
                (self.reader.current, self.reader.has_open, self.reader.span) = (before, has_open, span);
                return Some(Ending::Expand(parts, self.reader.clone()));
            }
            Some(Frame { waiting: Waiting::Operator(left, action), span, .. }) => self.apply(action, left, term, span),
            None => term,
        };
        if self.reader.is_at_start() {
            self.reader.mode = Mode::Expression;
        }
        self.reader.current = Some(term);
        None
    }

    fn apply(&mut self, action: Action, left: Term, right: Term, span: Span) -> Term {
        let first = self.reader.free();
        self.reader.has_assigned = matches!(action, Action::Assign(_));
        if action != Action::Compute(Operator::Add) || !self.reader.is_in_text() {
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
        match (self.reader.mode, self.reader.current.clone()) {
            _ if !self.reader.is_outermost() => self.give_up(Lint::Unfinished),
            (Mode::Condition, Some(term)) => Ending::Test(term),
            (Mode::Condition, None) => self.give_up(Lint::Unfinished),
            _ => {
                self.print_if_complete();
                Ending::NextLine
            }
        }
    }

    fn give_up(&mut self, lint: Lint) -> Ending {
        // An `asCode` that gets no operand is itself what does not fit, and that needs no warning.
        if !self.reader.is_in_as_code() {
            self.lints.push((self.reader.span, lint));
        }
        if self.reader.mode == Mode::Condition {
            Ending::Fail("a condition must be one whole expression")
        } else {
            Ending::NextLine
        }
    }

    pub fn print_if_complete(&mut self) -> bool {
        let (Mode::Print(span), true) = (self.reader.mode, self.reader.is_outermost()) else { return false };
        let Some(term) = self.reader.current.take() else { return false };
        self.operations.push(Operation { action: Action::Print, left: term, right: NOTHING, result: None, span });
        true
    }

    fn wait(&mut self, waiting: Waiting, span: Span) {
        let below = self.reader.free();
        let free = match &waiting {
            Waiting::Operator(term, _) | Waiting::AsCode(Some(term), _) => match term {
                Term::Register(register) => register + 1,
                Term::Element(_, registers) | Term::Parts(registers) => registers.end,
                // The first part of a text goes to a register only when the second is complete.
                _ => below + u32::from(self.reader.is_in_text()),
            },
            Waiting::AsCode(None, _) => below,
        };
        let is_in_as_code = self.reader.is_in_as_code() || matches!(waiting, Waiting::AsCode(..));
        let parentheses = std::mem::take(&mut self.reader.parentheses);
        self.reader.frames.push(Frame { waiting, span, free, parentheses, is_in_as_code });
    }

    /// Makes the joins that were put off.
    fn joined(&mut self, term: Term) -> Term {
        let Term::Parts(parts) = term else { return term };
        let add = |sum, part| {
            self.emit(Action::Compute(Operator::Add), sum, Term::Register(part), parts.start, self.reader.span)
        };
        (parts.start + 1..parts.end).fold(Term::Register(parts.start), add)
    }

    /// Puts what stands for these parameters of the text that is being read into the next free registers.
    fn take_arguments(&mut self, parameters: Range<usize>) -> Range<u32> {
        let registers = self.reader.free()..self.reader.free() + parameters.len() as u32;
        for (parameter, register) in parameters.zip(registers.clone()) {
            let (action, term) = match self.reader.run.spliced_at {
                Some(_) => (Action::Take, Term::Passed(parameter as u32)),
                None => (Action::Argument((self.reader.unit.parameters.len() - parameter) as u8), NOTHING),
            };
            self.take(action, term, register, self.reader.span);
        }
        registers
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
