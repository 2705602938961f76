//! Translated blocks, with their terms bound to slots and tables.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expansion::Expansion;
use super::family::{Indexes, MAX_ARITY};
use super::strings::Strings;
use super::token::Term;
use super::translate::{self, Operation, Reader, Translation};
use super::unit::Unit;
use super::value::Value;
use super::variables::{Home, Variables};
use crate::ir::Slot;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockId(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Constant(Value),
    Variable(Slot),
    Register(Slot),
    /// A member of a family whose name is written out.
    Member(u32, Indexes),
    /// One whose indexes are in registers.
    Element(u32, [Option<Slot>; MAX_ARITY]),
}

pub struct Op {
    pub operation: Operation<Operand, Slot>,
    /// Which operands it has met.
    pub met_integers: bool,
    pub met_others: bool,
    pub met_two_strings: bool,
    /// The length that a family's table had when it last reached outside that.
    pub missed_table: Option<u32>,
}

pub enum Ending {
    /// The block is the start of its line, and has not run yet.
    Untranslated,
    Jump(BlockId),
    Test(Operand, BlockId, BlockId),
    Expand(Box<Expansion>),
    /// It keeps this block on the stack of calls, and goes to `CALLEE`.
    Call {
        after: BlockId,
    },
    /// The end of a unit.
    Return,
    Fail(&'static str),
}

pub struct Block {
    pub unit: Arc<Unit>,
    pub line: u32,
    pub ops: Vec<Op>,
    pub ending: Ending,
    /// Where it starts and ends.
    pub spans: [Span; 2],
    /// The callees of a call, or the calls that a return has gone back to; the first few.
    pub seen: SmallVec<[BlockId; 4]>,
}

#[derive(Default)]
pub struct Code {
    pub blocks: Vec<Block>,
    /// The first block of each program, by its text.
    pub programs: FxHashMap<Box<str>, BlockId>,
    /// What has been spent on text that the program made itself.
    pub generated_bytes: usize,
    /// By the address of the unit, which the block keeps alive.
    line_starts: FxHashMap<(usize, u32), BlockId>,
}

impl std::ops::Index<BlockId> for Code {
    type Output = Block;

    #[inline]
    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }
}

impl std::ops::IndexMut<BlockId> for Code {
    #[inline]
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.0 as usize]
    }
}

/// What terms are bound to.
pub struct Binder<'a> {
    pub variables: &'a mut Variables,
    pub strings: &'a mut Strings,
}

impl Code {
    /// The block that starts a line, or ends the unit.
    pub fn line(&mut self, unit: &Arc<Unit>, line: u32) -> BlockId {
        let key = (Arc::as_ptr(unit).addr(), line);
        self.line_starts.get(&key).copied().unwrap_or_else(|| {
            let written = unit.lines.get(line as usize);
            let end = unit.tokens.last().map_or(0, |last| last.span.end);
            let span = written.map_or(Span { start: end, end }, |written| written.span);
            let id = self.add(unit, line, if written.is_some() { Ending::Untranslated } else { Ending::Return }, span);
            self.line_starts.insert(key, id);
            id
        })
    }

    pub fn add(&mut self, unit: &Arc<Unit>, line: u32, ending: Ending, span: Span) -> BlockId {
        self.generated_bytes += if unit.generated.is_some() { 2 * size_of::<Block>() } else { 0 };
        self.blocks.push(Block {
            unit: Arc::clone(unit),
            line,
            ops: Vec::new(),
            ending,
            spans: [span; 2],
            seen: SmallVec::new(),
        });
        BlockId(self.blocks.len() as u32 - 1)
    }

    #[cold]
    pub fn translate_line(&mut self, id: BlockId, binder: &mut Binder) {
        let bytes = self.fill(id, Reader::new(&self[id].unit, self[id].line).translate(), binder);
        self.generated_bytes += if self[id].unit.generated.is_some() { bytes } else { 0 };
    }

    /// A block for the rest of a line, after its `asCode`.
    pub fn continuation(
        &mut self,
        reader: Reader,
        translate: fn(Reader) -> Translation,
        binder: &mut Binder,
    ) -> BlockId {
        let id = self.add(&reader.unit, reader.line, Ending::Untranslated, reader.span);
        self.generated_bytes += 2 * size_of::<Block>() + self.fill(id, translate(reader), binder);
        id
    }

    /// Returns about how many bytes that has taken.
    fn fill(&mut self, id: BlockId, translation: Translation, binder: &mut Binder) -> usize {
        let unit = Arc::clone(&self[id].unit);
        let line = &unit.lines[self[id].line as usize];
        let ending = match translation.ending {
            translate::Ending::NextLine => Ending::Jump(self.line(&unit, line.next)),
            translate::Ending::Test(term) => Ending::Test(
                binder.bind(term),
                self.line(&unit, line.next),
                self.line(&unit, line.otherwise.unwrap_or(line.next)),
            ),
            translate::Ending::Expand(parts, reader) => {
                Ending::Expand(Box::new(Expansion::new(parts, reader, binder.variables)))
            }
            translate::Ending::Call => Ending::Call { after: self.line(&unit, line.next) },
            translate::Ending::Fail(message) => Ending::Fail(message),
        };
        let bind = |Operation { action, left, right, result, span }| {
            let result = Option::map(result, |register| binder.variables.register(register));
            let operation = Operation { action, left: binder.bind(left), right: binder.bind(right), result, span };
            Op { operation, met_integers: false, met_others: false, met_two_strings: false, missed_table: None }
        };
        let block = &mut self[id];
        (block.ops, block.spans[1]) = (translation.operations.into_iter().map(bind).collect(), translation.ending_span);
        block.ending = ending;
        size_of_val(&block.ops[..])
            + if matches!(block.ending, Ending::Expand(_)) { 2 * size_of::<Expansion>() } else { 0 }
    }
}

impl Binder<'_> {
    fn bind(&mut self, term: Term) -> Operand {
        match term {
            Term::Literal(value) => Operand::Constant(value),
            Term::Text(text) => Operand::Constant(self.strings.literal(&text)),
            Term::Name(name) => match self.variables.home(&name, true).0 {
                Home::Slot(slot) => Operand::Variable(slot),
                Home::Member(family, indexes) => Operand::Member(family, indexes),
            },
            Term::Register(register) => Operand::Register(self.variables.register(register)),
            Term::Element { family, mut indexes } => Operand::Element(
                family,
                std::array::from_fn(|_| indexes.next().map(|register| self.variables.register(register))),
            ),
            Term::Parts(_) => unreachable!("only `asCode` and `+` take parts"),
        }
    }
}
