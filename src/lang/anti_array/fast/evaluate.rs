//! Runs a text that may never recur straight from its bytes, without translating it.
//!
//! It knows operators on integers, assignments, `print` and `if`. At anything else, an error too, it undoes what
//! it has done and leaves the text to the translator.

use smallvec::SmallVec;

use crate::lang::anti_array::table;
use crate::lang::anti_array::token::{self, Operator, Symbol};
use crate::lang::anti_array::value::Tagged;
use crate::lang::anti_array::variables::{Address, Variables};

/// A longer text is translated, since that runs in pieces with looks at the alarm between them.
const MAX_TEXT_BYTES: usize = 1 << 16;

const MAX_PARENTHESES: u32 = 64;

const KNOWN_WORD_BITS: u32 = 8;

/// What the place of the `asCode` allows.
#[derive(Clone, Copy)]
pub struct Permits {
    /// A value can stand for one operand.
    pub operand: bool,
    /// And for any expression, since no operator would take the first operand from the rest.
    pub expression: bool,
    /// And the line may start with `print`.
    pub print: bool,
    /// A program may run, and nothing has to be done before it.
    pub program: bool,
    /// Variables may be set, if they are in tables or in slots below this.
    pub writes: Option<usize>,
}

pub enum Evaluated {
    Value(Tagged),
    /// `print` and a value.
    Print(Tagged),
    /// With the values that it has printed, which have yet to be written.
    Program(Vec<Tagged>),
}

#[derive(Clone, Copy)]
enum Item {
    Value(Tagged),
    Variable(Address),
    Symbol(Symbol),
    End,
}

/// What the short words that were met last mean, by their bytes. That never changes.
#[derive(Default)]
pub struct KnownWords(Vec<(Tagged, Item)>);

/// `has_effects` is set if the text is a program or sets a variable, whether it may or not.
pub fn evaluate(
    text: &[u8],
    permits: Permits,
    variables: &mut Variables,
    known: &mut KnownWords,
    has_effects: &mut bool,
) -> Option<Evaluated> {
    if text.len() > MAX_TEXT_BYTES {
        return None;
    }
    if known.0.is_empty() {
        known.0 = vec![(Tagged::EMPTY, Item::End); 1 << KNOWN_WORD_BITS];
    }
    let mut evaluator = Evaluator { text, permits, variables, known, has_effects, overwritten: SmallVec::new() };
    evaluator.whole().or_else(|| {
        while let Some((address, value)) = evaluator.overwritten.pop() {
            *evaluator.variables.cell(address)? = value;
        }
        None
    })
}

/// Each method gives nothing when the text has to be translated after all.
struct Evaluator<'a> {
    /// What is left to read.
    text: &'a [u8],
    permits: Permits,
    variables: &'a mut Variables,
    known: &'a mut KnownWords,
    has_effects: &'a mut bool,
    overwritten: SmallVec<[(Address, u64); 8]>,
}

impl Evaluator<'_> {
    fn whole(&mut self) -> Option<Evaluated> {
        let is_program = memchr::memchr2(b'|', b'\\', self.text).is_some();
        let first = self.next()?;
        if is_program {
            *self.has_effects = true;
            return self.permits.program.then(|| self.lines(first))?;
        }
        let (result, end) = match first {
            Item::Symbol(Symbol::Print) if self.permits.print => self.next_expression(0)?,
            _ if self.permits.expression => self.expression(first, 0)?,
            _ if self.permits.operand => (self.operand(first, 0)?, self.next()?),
            _ => return None,
        };
        // A lone variable has to stay one.
        let (Item::Value(value), Item::End) = (result, end) else { return None };
        Some(if let Item::Symbol(Symbol::Print) = first { Evaluated::Print(value) } else { Evaluated::Value(value) })
    }

    fn lines(&mut self, first: Item) -> Option<Evaluated> {
        let (mut item, mut open_blocks, mut has_break) = (first, 0_u32, false);
        // How many of the open blocks, from the innermost out, are being skipped.
        let (mut skipped, mut printed) = (0_u32, Vec::new());
        loop {
            has_break |= matches!(item, Item::Symbol(Symbol::Break));
            item = match item {
                Item::End => return (has_break && open_blocks == 0).then_some(Evaluated::Program(printed)),
                Item::Symbol(Symbol::Break) => self.next()?,
                Item::Symbol(Symbol::EndBlock) => {
                    (open_blocks, skipped) = (open_blocks.saturating_sub(1), skipped.saturating_sub(1));
                    self.next()?
                }
                Item::Symbol(Symbol::Loop) => return None,
                Item::Symbol(Symbol::If) if skipped > 0 => {
                    (open_blocks, skipped) = (open_blocks + 1, skipped + 1);
                    self.skip_line()?
                }
                Item::Symbol(Symbol::If) => {
                    let (condition, end) = self.next_expression(0)?;
                    (open_blocks, skipped) = (open_blocks + 1, (!self.read(condition).as_boolean()?).into());
                    line_end(end)?
                }
                _ if skipped > 0 => self.skip_line()?,
                Item::Symbol(Symbol::Print) => {
                    let mut next = self.next()?;
                    while line_end(next).is_none() {
                        let result;
                        (result, next) = self.expression(next, 0)?;
                        printed.push(self.read(result));
                    }
                    next
                }
                _ => line_end(self.expression(item, 0)?.1)?,
            };
        }
    }

    /// Returns the end of the line.
    fn skip_line(&mut self) -> Option<Item> {
        std::iter::from_fn(|| self.next()).find_map(line_end)
    }

    /// Returns a value or a variable, and the item after the expression.
    fn expression(&mut self, first: Item, depth: u32) -> Option<(Item, Item)> {
        let mut left = self.operand(first, depth)?;
        loop {
            let next = self.next()?;
            let (operator, right, assigns) = match next {
                Item::Symbol(Symbol::Operator(operator)) => (Some(operator), self.next_operand(depth)?, false),
                Item::Symbol(Symbol::Assign(operator)) => (operator, self.next_operand(depth)?, true),
                Item::Symbol(Symbol::Count(by)) => (Some(Operator::Add), Item::Value(Tagged::integer(by.into())), true),
                _ => return Some((left, next)),
            };
            let right = self.read(right);
            let value = operator.map_or(Some(right), |operator| compute(operator, self.read(left), right))?;
            if assigns {
                self.write(left, value)?;
            }
            left = Item::Value(value);
        }
    }

    fn next_expression(&mut self, depth: u32) -> Option<(Item, Item)> {
        let first = self.next()?;
        self.expression(first, depth)
    }

    #[inline(always)]
    fn next_operand(&mut self, depth: u32) -> Option<Item> {
        let first = self.next()?;
        self.operand(first, depth)
    }

    #[inline(always)]
    fn operand(&mut self, first: Item, depth: u32) -> Option<Item> {
        match first {
            Item::Value(_) | Item::Variable(_) => Some(first),
            Item::Symbol(Symbol::Open) if depth < MAX_PARENTHESES => {
                let (inner, end) = self.next_expression(depth + 1)?;
                matches!(end, Item::Symbol(Symbol::Close)).then_some(inner)
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn read(&self, operand: Item) -> Tagged {
        match operand {
            Item::Variable(address) => self.variables.get(address),
            Item::Value(value) => value,
            Item::Symbol(_) | Item::End => unreachable!("an operand is a value or a variable"),
        }
    }

    fn write(&mut self, target: Item, value: Tagged) -> Option<()> {
        let Item::Variable(address) = target else { return None };
        *self.has_effects = true;
        self.permits.writes.filter(|&slots| !matches!(address, Address::Slot(slot) if slot.index() >= slots))?;
        self.overwritten.push((address, std::mem::replace(self.variables.cell(address)?, value.0)));
        Some(())
    }

    #[inline(always)]
    fn next(&mut self) -> Option<Item> {
        while let [b' ', rest @ ..] = self.text {
            self.text = rest;
        }
        let (whole, mut bytes) = (self.text, 0_u64);
        while let [byte, rest @ ..] = self.text
            && !matches!(byte, b' ' | b'\\')
        {
            (bytes, self.text) = (bytes << 8 | u64::from(*byte), rest);
        }
        let word = &whole[..whole.len() - self.text.len()];
        match word.len() {
            0 if self.text.is_empty() => Some(Item::End),
            0 => self.text.strip_prefix(b"\\n").map(|rest| self.text = rest).and(Some(Item::Symbol(Symbol::Break))),
            length @ ..=Tagged::MAX_SHORT => {
                let key = Tagged::short(bytes, length);
                let index = (key.0.wrapping_mul(super::GOLDEN_RATIO) >> (u64::BITS - KNOWN_WORD_BITS)) as usize;
                if self.known.0[index].0 != key {
                    self.known.0[index] = (key, self.meaning(word)?);
                }
                Some(self.known.0[index].1)
            }
            _ => self.meaning(word),
        }
    }

    #[inline(never)]
    fn meaning(&mut self, word: &[u8]) -> Option<Item> {
        match (token::plain_integer(word), word) {
            (Some(integer), _) => Some(Item::Value(Tagged::integer(integer))),
            (_, b"true" | b"false") => Some(Item::Value(Tagged::boolean(word == b"true"))),
            _ if token::is_name(word) => Some(Item::Variable(self.variables.address(word, false))),
            _ => table::symbol(word).map(Item::Symbol),
        }
    }
}

fn line_end(item: Item) -> Option<Item> {
    matches!(item, Item::Symbol(Symbol::Break | Symbol::EndBlock) | Item::End).then_some(item)
}

#[inline(always)]
fn compute(operator: Operator, left: Tagged, right: Tagged) -> Option<Tagged> {
    match (left.as_integer().zip(right.as_integer()), operator) {
        (Some((left, right)), _) => operator.on_integers(left, right),
        (None, Operator::Equal | Operator::Unequal) if !left.is_string() || !right.is_string() => {
            Some(Tagged::boolean((left == right) == (operator == Operator::Equal)))
        }
        _ => None,
    }
}
