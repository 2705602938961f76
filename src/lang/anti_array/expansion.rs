//! One `asCode`, and all that it has learnt about the strings that it is given.
//!
//! The rest of its line is translated once for each family of names, once for all integers, once for
//! all programs, and else once for each text. In front of that stand its *shapes*: they tell from the
//! parts of the string alone what follows, so that the string need not be built.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Binder, BlockId, Code};
use super::family::{Indexes, MAX_ARITY};
use super::parse::{Generated, parse_generated};
use super::strings::Strings;
use super::template::{MISFIT, Template};
use super::token::{self, Term};
use super::translate::{MAX_PARTS, Reader};
use super::value::Value;
use super::variables::{Home, Numbers, Variables};
use crate::ir::Slot;
use crate::runtime::Stop;

const MAX_SHAPES: usize = 48;

/// A family that has been reached by so many shapes gets one with templates, which cost a call each.
const MAX_EXACT_SHAPES: usize = 8;

/// After so many strings that there was no room for, the shapes that have not recurred are dropped.
const MAX_MISSES: u32 = 1024;

pub type Parts<T> = SmallVec<[T; MAX_PARTS as usize]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Exactly(Value),
    /// An integer from 0 up, which is this index of the name.
    Natural(usize),
    /// One below 0 whose size is that index. Its minus sign is part of the family's pattern.
    Negative(usize),
    /// A string whose numbers are the indexes from this one on.
    Numbered(Template, usize),
}

/// What a string leads to.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub block: BlockId,
    /// What that block finds in the first `arity` registers.
    pub indexes: Indexes,
    pub arity: usize,
    pub callee: Option<BlockId>,
}

pub struct Shape {
    pub patterns: Parts<Pattern>,
    pub target: Target,
    pub has_recurred: bool,
}

impl Shape {
    fn is_exact(&self) -> bool {
        !self.patterns.iter().any(|pattern| matches!(pattern, Pattern::Numbered(..)))
    }

    fn leads_exactly_to(&self, target: Target) -> bool {
        self.target.block == target.block && self.is_exact()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Family(u32),
    Integer,
    Program,
}

pub struct Expansion {
    /// The parts are in the first of these, and the indexes go there.
    pub registers: Parts<Slot>,
    pub part_count: usize,
    pub shapes: Vec<Shape>,
    /// It has met a string that no shape describes.
    pub is_varied: bool,
    /// Every block that it has led to.
    pub blocks: Vec<BlockId>,
    pub reader: Reader,
    misses: u32,
    first_register: u32,
    by_kind: FxHashMap<Kind, BlockId>,
    by_text: FxHashMap<Box<str>, BlockId>,
}

impl Expansion {
    pub fn new(parts: Range<u32>, reader: Reader, variables: &mut Variables) -> Self {
        Self {
            registers: (parts.start..parts.end.max(parts.start + MAX_ARITY as u32))
                .map(|register| variables.register(register))
                .collect(),
            part_count: parts.len(),
            shapes: Vec::new(),
            is_varied: false,
            blocks: Vec::new(),
            reader,
            misses: 0,
            first_register: parts.start,
            by_kind: FxHashMap::default(),
            by_text: FxHashMap::default(),
        }
    }

    /// Forgets all blocks, because the code is started afresh.
    pub fn forget(&mut self) {
        (self.shapes, self.blocks, self.by_kind, self.by_text, self.misses) = Default::default();
    }

    #[inline]
    pub fn recognise(&mut self, slots: &[u64], strings: &mut Strings) -> Option<Target> {
        self.shapes.iter_mut().find_map(|shape| {
            let mut target = shape.target;
            for (pattern, register) in shape.patterns.iter().zip(&self.registers) {
                let part = Value(slots[register.index()]);
                match (*pattern, part.as_integer()) {
                    (Pattern::Natural(index), Some(number @ 0..)) => target.indexes[index] = number as u32,
                    (Pattern::Negative(index), Some(number @ -0x7fff_ffff..0)) => {
                        target.indexes[index] = number.unsigned_abs()
                    }
                    (Pattern::Numbered(template, first), None) => {
                        let packed = Some(strings.numbers(part, template)).filter(|&packed| packed != MISFIT)?;
                        (0..template.count).for_each(|at| target.indexes[first + at] = template.number(packed, at));
                    }
                    (Pattern::Exactly(value), _) if value == part => {}
                    _ => return None,
                }
            }
            shape.has_recurred = true;
            Some(target)
        })
    }

    /// What follows the name of a member, if its family has been met.
    #[inline]
    pub fn recognise_name(&mut self, text: &str, variables: &mut Variables) -> Option<Target> {
        let (Home::Member(family, indexes), _) = token::is_name(text).then(|| variables.home(text, false))? else {
            return None;
        };
        let (block, arity) = (*self.by_kind.get(&Kind::Family(family))?, variables.families[family as usize].arity);
        Some(Target { block, indexes, arity, callee: None })
    }

    /// Whether a new shape may still be added.
    #[inline]
    pub fn has_room(&self) -> bool {
        self.misses == 0 && self.shapes.len() < MAX_SHAPES
    }

    /// Counts a string that no shape describes, when there is no room for another.
    #[inline]
    pub fn count_miss(&mut self) {
        (self.misses, self.is_varied) = (self.misses.saturating_add(1), true);
        if self.misses == MAX_MISSES {
            self.shapes.retain(|shape| shape.has_recurred);
        }
    }

    /// Finds or makes what follows `text`. `ends` says where in it each part ends.
    pub fn resolve(
        &mut self,
        text: &str,
        parts: &[Value],
        ends: &[usize],
        code: &mut Code,
        binder: &mut Binder,
    ) -> Result<Target, Stop> {
        let (target, numbers) = self.classify(text, code, binder)?;
        let patterns = self.has_room().then(|| self.patterns(parts, ends, &numbers, target, binder.strings));
        let Some(patterns) = patterns.flatten() else {
            self.is_varied = true;
            return Ok(target);
        };
        code.generated_bytes += size_of::<Shape>() + parts.iter().map(|&part| binder.strings.pin(part)).sum::<usize>();
        let shape = Shape { patterns, target, has_recurred: false };
        if !shape.is_exact() {
            self.shapes.retain(|shape| !shape.leads_exactly_to(target));
        }
        self.shapes.push(shape);
        Ok(target)
    }

    /// Gives nothing if no shape describes the parts.
    fn patterns(
        &self,
        parts: &[Value],
        ends: &[usize],
        numbers: &Numbers,
        target: Target,
        strings: &mut Strings,
    ) -> Option<Parts<Pattern>> {
        let generalises = self.shapes.iter().filter(|shape| shape.leads_exactly_to(target)).count() >= MAX_EXACT_SHAPES;
        let pattern = |(&part, &end): (&Value, &usize)| match part.as_integer() {
            Some(number) => integer_pattern(number, end, numbers),
            None if generalises => Some(string_pattern(part, end, numbers, strings)),
            None => Some(Pattern::Exactly(part)),
        };
        parts.iter().zip(ends).map(pattern).collect()
    }

    fn classify(&mut self, text: &str, code: &mut Code, binder: &mut Binder) -> Result<(Target, Numbers), Stop> {
        let plain = |block| (Target { block, indexes: Indexes::default(), arity: 0, callee: None }, Numbers::new());
        let first = self.first_register;
        if token::is_name(text)
            && let (Home::Member(family, indexes), numbers) = binder.variables.home(text, false)
        {
            let arity = binder.variables.families[family as usize].arity;
            let block = self.block_for(
                Kind::Family(family),
                Some(Term::Element { family, indexes: first..first + arity as u32 }),
                code,
                binder,
            );
            return Ok((Target { block, indexes, arity, callee: None }, numbers));
        }
        if let Ok(number) = text.parse::<i32>() {
            let block = self.block_for(Kind::Integer, Some(Term::Register(first)), code, binder);
            return Ok((Target { block, indexes: [number as u32, 0, 0], arity: 1, callee: None }, Numbers::new()));
        }
        if let Some(&block) = self.by_text.get(text) {
            return Ok(plain(block));
        }
        let callee = match code.programs.get(text) {
            Some(&callee) => callee,
            None => match parse_generated(text)? {
                Generated::Tokens(unit) => {
                    code.generated_bytes += unit.bytes() + text.len();
                    let block =
                        code.continuation(self.reader.clone().with_tokens(Arc::new(unit)), Reader::translate, binder);
                    self.by_text.insert(text.into(), block);
                    self.blocks.push(block);
                    return Ok(plain(block));
                }
                Generated::Program(unit) => {
                    code.generated_bytes += unit.bytes() + text.len();
                    let callee = code.line(&Arc::new(unit), 0);
                    code.programs.insert(text.into(), callee);
                    callee
                }
            },
        };
        let (target, numbers) = plain(self.block_for(Kind::Program, None, code, binder));
        Ok((Target { callee: Some(callee), ..target }, numbers))
    }

    /// The rest of the line with `term` in front, or without one, the call of a program.
    fn block_for(&mut self, kind: Kind, term: Option<Term>, code: &mut Code, binder: &mut Binder) -> BlockId {
        *self.by_kind.entry(kind).or_insert_with(|| {
            *self.blocks.push_mut(match term {
                Some(term) => code.continuation(self.reader.clone().with_term(term), Reader::translate, binder),
                None => code.continuation(self.reader.clone(), Reader::translate_call, binder),
            })
        })
    }
}

/// Gives nothing unless the digits that end at `end` are one of the name's numbers.
fn integer_pattern(number: i32, end: usize, numbers: &Numbers) -> Option<Pattern> {
    let digits = end - number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize - 1..end;
    let index = numbers.iter().position(|range| *range == digits)?;
    Some(if number < 0 { Pattern::Negative(index) } else { Pattern::Natural(index) })
}

/// A template serves if each run of digits in the part is one of the name's numbers, whole.
fn string_pattern(part: Value, end: usize, numbers: &Numbers, strings: &mut Strings) -> Pattern {
    let start = end.saturating_sub(Strings::spelt_length(part));
    let first = numbers.iter().take_while(|range| range.start < start).count();
    let count = numbers[first..].iter().take_while(|range| range.end <= end).count();
    let template = Template { example: part, count };
    let fits = count > 0 && strings.numbers(part, template) != MISFIT;
    if fits { Pattern::Numbered(template, first) } else { Pattern::Exactly(part) }
}
