//! Reads a line from left to right, and turns it into operations on terms.
//!
//! The reader stops at an `asCode`, since the string may change how all after it is read. Its state is
//! a value, so reading can go on from there any number of times, with different tokens put in front.

mod grammar;
mod list;

use std::ops::Range;
use std::sync::Arc;

use self::grammar::Translator;
use self::list::List;
use super::family::{FamilyId, Indexes};
use super::token::{Operator, Symbol, Token, Word};
use super::unit::Unit;
use super::value::Tagged;
use super::variables::Slot;
use crate::source::Span;

/// The most pieces that the text for an `asCode` is made from without joining them.
const MAX_PARTS: u32 = 48;

/// A line is cut after so many operations. That bounds the work between two looks at the alarm, and
/// what the compiler gets as one site.
const MAX_OPERATIONS: usize = 64;

/// Something that has a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Constant(Tagged),
    Variable(Slot),
    /// A member of a family, whose name is written out.
    Member(FamilyId, Indexes),
    /// One whose indexes are in these registers.
    Element(FamilyId, Range<u32>),
    /// The result of an operation. Registers count from 0 in each line.
    Register(u32),
    /// An argument that the last `asCode` has passed to the tokens that it spliced.
    Passed(u32),
    /// What joining these registers would give. `asCode` goes by the parts alone where it can.
    Parts(Range<u32>),
}

/// Gives names and strings their terms.
pub trait Bind {
    fn name(&mut self, name: &str) -> Term;
    fn text(&mut self, text: &str) -> Tagged;
}

/// For a line that is only being looked at.
struct Unbound;

impl Bind for Unbound {
    fn name(&mut self, _: &str) -> Term {
        Term::Variable(Slot::new(0))
    }

    fn text(&mut self, _: &str) -> Tagged {
        Tagged::EMPTY
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Compute(Operator),
    /// Sets the left operand to the right one, or to what the operator makes of both.
    Assign(Option<Operator>),
    /// Takes the left operand's value as it is now.
    Take,
    /// The same for one side of a `+` that is put off, which fails on a boolean.
    TakePart,
    /// The same for the whole operand of an `asCode`, which must be a string.
    TakeText,
    /// Takes an argument of the running program, which lies so far below the top of their stack.
    Argument(u8),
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
    /// The line is too long for one translation.
    Cut(Reader),
    Test(Term),
    /// The text is that of these registers, joined.
    Expand(Range<u32>, Reader),
    /// Runs the program that the last `asCode` was given, with so many arguments.
    Call(u8),
    Fail(&'static str),
}

/// Why a line may not do what it seems to.
#[derive(Clone, Copy)]
pub enum Lint {
    Unexpected,
    Unfinished,
    NarrowAssignment,
}

pub struct Translation {
    pub operations: Vec<Operation<Term, u32>>,
    pub ending: Ending,
    pub ending_span: Span,
    lints: Vec<(Span, Lint)>,
}

/// What waits for the next operand.
#[derive(Clone)]
enum Waiting {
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
    /// The parentheses that are open between it and the frame below.
    parentheses: u32,
    /// It or one below it is an `asCode`.
    is_in_as_code: bool,
}

/// Text that has yet to be read.
#[derive(Clone)]
struct Unread {
    unit: Arc<Unit>,
    rest: Span,
    /// Spliced tokens all have the span of their `asCode`.
    spliced_at: Option<Span>,
}

/// A token, with the parameters in it told apart.
enum Lexeme {
    Symbol(Symbol),
    Term(Term),
    /// An integer that is a parameter, or a name whose numbers are.
    Parameters(Option<FamilyId>, Range<usize>),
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
    /// Those that are open above the top frame.
    parentheses: u32,
    /// The expression so far, when an operator may follow.
    current: Option<Term>,
    /// That is the result of an assignment, with no parenthesis around it.
    has_assigned: bool,
    /// A `(` has been read where an operator may stand, and its `asCode` has been expanded.
    has_open: bool,
    /// What `asCode` has made of a single name or value.
    injected: Option<Term>,
    run: Unread,
    later: List<Unread>,
    /// Of the token that was read last.
    pub span: Span,
}

impl Reader {
    pub fn new(unit: &Arc<Unit>, line: u32) -> Self {
        let written = &unit.lines[line as usize];
        Self {
            unit: Arc::clone(unit),
            line,
            mode: if written.otherwise().is_some() { Mode::Condition } else { Mode::Start },
            frames: List::default(),
            parentheses: 0,
            current: None,
            has_assigned: false,
            has_open: false,
            injected: None,
            run: Unread { unit: Arc::clone(unit), rest: written.body(), spliced_at: None },
            later: List::default(),
            span: written.span,
        }
    }

    /// What it keeps alive. An open parenthesis counts as a frame, so that the memory limit ends text that
    /// opens them for ever.
    pub fn bytes(&self) -> usize {
        let frames: usize = self.frames.iter().map(|frame| 1 + frame.parentheses as usize).sum();
        let runs: usize = self.later.iter().chain([&self.run]).map(Unread::bytes).sum();
        (frames + self.parentheses as usize) * List::<Frame>::BYTES_PER_ITEM + runs
    }

    /// Those that it has read, and no operation has taken yet.
    pub fn constants(&self) -> impl Iterator<Item = Tagged> {
        let waiting = self.frames.iter().filter_map(|frame| match &frame.waiting {
            Waiting::Operator(term, _) => Some(term),
            Waiting::AsCode(term, _) => term.as_ref(),
        });
        waiting
            .chain(&self.current)
            .filter_map(|term| if let &Term::Constant(value) = term { Some(value) } else { None })
    }

    /// Whether the next token is an operand, and not that of an `asCode`.
    pub fn is_before_operand(&self) -> bool {
        self.current.is_none() && !self.is_in_as_code()
    }

    /// Whether the next token is the first of a line that is no condition.
    pub fn is_at_start(&self) -> bool {
        self.mode == Mode::Start && self.is_outermost()
    }

    /// Whether the next token starts an expression, so that no operator takes it from those after it.
    pub fn is_before_expression(&self) -> bool {
        self.current.is_none() && (self.parentheses > 0 || self.frames.top().is_none())
    }

    /// Whether a program may end the line here, with nothing left to print before it.
    pub fn may_end(&self) -> bool {
        self.current.is_none() && self.mode != Mode::Condition
    }

    /// Whether an `asCode` is still waiting for its operand.
    pub fn is_in_as_code(&self) -> bool {
        self.frames.top().is_some_and(|frame| frame.is_in_as_code)
    }

    pub fn with_term(self, term: Term) -> Self {
        Self { injected: Some(term), ..self }
    }

    /// As if it had read a `print`.
    pub fn printing(self) -> Self {
        Self { mode: Mode::Print(self.span), ..self }
    }

    pub fn with_tokens(mut self, unit: Arc<Unit>) -> Self {
        let rest = std::mem::replace(&mut self.run, Unread { rest: unit.whole(), unit, spliced_at: Some(self.span) });
        if rest.tokens().next().is_some() {
            self.later.push(rest);
        }
        self
    }

    /// Reads on to the end of the line, to the next `asCode`, or to a cut.
    pub fn translate(self, binder: &mut dyn Bind) -> Translation {
        let mut translator = Translator::new(self, binder);
        loop {
            if let Some(ending) = translator.step() {
                return translator.finish(ending);
            }
        }
    }

    /// Ends the line, because its `asCode` was given a program.
    pub fn end_with(self, ending: Ending) -> Translation {
        let mut binder = Unbound;
        let mut translator = Translator::new(self, &mut binder);
        if translator.reader.mode == Mode::Condition {
            return translator.finish(Ending::Fail("a condition cannot run a program"));
        }
        translator.print_if_complete();
        translator.finish(ending)
    }

    /// Reads as far as the text alone decides, and gives only its lints and its ending.
    pub fn dry_run(mut self, mut report: impl FnMut(Span, Lint)) -> Ending {
        loop {
            let Translation { ending, lints, .. } = self.translate(&mut Unbound);
            lints.into_iter().for_each(|(span, lint)| report(span, lint));
            let Ending::Cut(rest) = ending else { return ending };
            self = rest;
        }
    }

    /// The tokens ahead, without reading them. Those that are no symbols are `None`.
    fn symbols_ahead(&self) -> impl Iterator<Item = Option<Symbol>> {
        let tokens = std::iter::once(&self.run).chain(self.later.iter()).flat_map(Unread::tokens);
        let symbol = |token: Token| if let Word::Symbol(symbol) = token.word { Some(symbol) } else { None };
        self.injected.iter().map(|_| None).chain(tokens.map(symbol))
    }

    fn next(&mut self, binder: &mut dyn Bind) -> Option<Lexeme> {
        if let Some(term) = self.injected.take() {
            return Some(Lexeme::Term(term));
        }
        let (lexeme, span) = loop {
            if let Some(next) = self.run.first(binder) {
                break next;
            }
            self.run = self.later.pop()?;
        };
        (self.run.rest.start, self.span) = (span.end, self.run.spliced_at.unwrap_or(span));
        Some(lexeme)
    }

    /// Whether nothing waits and no parenthesis is open.
    fn is_outermost(&self) -> bool {
        self.parentheses == 0 && self.frames.top().is_none()
    }

    /// Whether it stands right inside the parentheses that follow an `asCode`.
    fn is_in_text(&self) -> bool {
        self.parentheses == 1 && matches!(self.frames.top(), Some(Frame { waiting: Waiting::AsCode(..), .. }))
    }

    fn free(&self) -> u32 {
        self.frames.top().map_or(0, |frame| frame.free)
    }
}

impl Unread {
    fn tokens(&self) -> impl Iterator<Item = Token<'_>> {
        self.unit.tokens(self.rest)
    }

    fn first(&self, binder: &mut dyn Bind) -> Option<(Lexeme, Span)> {
        let Token { word, span } = self.tokens().next()?;
        let term = match word {
            Word::Symbol(symbol) => return Some((Lexeme::Symbol(symbol), span)),
            Word::Literal(value) => Term::Constant(value),
            Word::Text(text) => Term::Constant(binder.text(text)),
            Word::Name(name) => binder.name(name),
        };
        let lexeme = match (term, self.unit.parameters_in(span)) {
            (term, parameters) if parameters.is_empty() => Lexeme::Term(term),
            (Term::Member(family, _), parameters) => Lexeme::Parameters(Some(family), parameters),
            (_, parameters) => Lexeme::Parameters(None, parameters),
        };
        Some((lexeme, span))
    }

    /// Only a reader holds on to spliced text.
    fn bytes(&self) -> usize {
        List::<Self>::BYTES_PER_ITEM + self.spliced_at.map_or(0, |_| self.unit.bytes())
    }
}
