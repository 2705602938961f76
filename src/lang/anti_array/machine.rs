//! The state of a running program.

use std::cell::RefCell;
use std::sync::Arc;

use super::code::{Binder, BlockId, Code};
use super::lower;
use super::stream::Stream;
use super::strings::Strings;
use super::token::{Term, Word};
use super::unit::Unit;
use super::value::Value;
use super::variables::{DEPTH, Role, Variables};
use crate::engine::{self, Location, Speculation};
use crate::ir::{Area, AreaKind, Builder, Place, Point, Reason, Slot, Type};
use crate::runtime::{Env, Exposed, Exposure, MAX_AREAS, Stack, Stop};
use crate::source::{Span, abridged};

pub const MAX_DEPTH: u64 = 200_000;

pub const CALLS: Area = Area { number: 0, kind: AreaKind::Stack, element: Type::I32, min_len: 0 };

/// Compiled code reaches the tables of the first families, and has the interpreter reach the others.
pub fn table_area(family: u32) -> Option<Area> {
    (family + 1 < MAX_AREAS as u32).then(|| Area {
        number: family as u8 + 1,
        kind: AreaKind::Table,
        element: Type::I64,
        min_len: 0,
    })
}

pub struct Machine {
    /// Inside a block the offset counts its ops. One past its ending, the program goes on at `NEXT`.
    pub point: Point,
    pub code: Code,
    pub variables: Variables,
    pub strings: RefCell<Strings>,
    /// The blocks whose calls are running.
    pub calls: Stack<u32>,
    pub stream: Option<Stream>,
    /// How often the code has been started afresh.
    pub epoch: u32,
    /// That is done again when `Code::generated_bytes` passes this.
    pub code_ceiling: usize,
    /// What the budget has been charged for names and generated code.
    pub charged_bytes: usize,
    /// Room to build a text in.
    pub scratch: String,
}

impl Machine {
    pub fn new(unit: Arc<Unit>, stream: Option<Stream>) -> Self {
        let (mut code, mut variables) = (Code::default(), Variables::default());
        for token in &unit.tokens {
            if let Word::Term(Term::Name(name)) = &token.word {
                variables.home(name, true);
            }
        }
        Self {
            point: Point::arrival(code.line(&unit, 0).0, 0),
            charged_bytes: variables.bytes,
            code,
            variables,
            strings: RefCell::default(),
            calls: Stack::default(),
            stream,
            epoch: 0,
            code_ceiling: super::interpret::MIN_CODE_CEILING,
            scratch: String::new(),
        }
    }

    pub fn depth(&self) -> u64 {
        self.variables.slots[DEPTH.index()]
    }

    pub fn translate(&mut self, id: BlockId) {
        self.code.translate_line(id, &mut Binder { variables: &mut self.variables, strings: self.strings.get_mut() });
    }

    /// Where `point` is in the text of its own unit.
    pub fn span(&self, point: Point) -> Span {
        let block = &self.code[BlockId(point.place.0)];
        if point.inside {
            block.ops.get(point.offset as usize).map_or(block.spans[1], |op| op.operation.span)
        } else {
            block.spans[0]
        }
    }
}

impl Exposed for Machine {
    #[inline]
    fn expose<'a>(&'a mut self, exposure: &mut Exposure<'a>) {
        exposure.slots(&mut self.variables.slots);
        exposure.stack(&mut self.calls);
        self.variables.families.iter_mut().take(MAX_AREAS - 1).for_each(|family| exposure.table(&mut family.table));
    }
}

impl engine::Machine for Machine {
    #[inline]
    fn point(&self) -> Point {
        self.point
    }

    fn resume_at(&mut self, point: Point) {
        self.point = point;
    }

    #[inline]
    fn advance<const METERED: bool>(&mut self, env: &mut Env) -> Result<(), Stop> {
        self.finish_block::<METERED>(env)
    }

    fn lower(&mut self, point: Point, builder: &mut Builder) {
        lower::lower(self, point, builder);
    }

    fn slots(&self) -> &[u64] {
        &self.variables.slots
    }

    fn speculation(&self, slot: Slot) -> Speculation {
        match self.variables.roles[slot.index()] {
            Role::Control => Speculation::NEVER,
            Role::Width => Speculation::IF_STEADY,
            role => Speculation { structure: Some((Value::TAG, Reason::Type)), value: role == Role::Variable },
        }
    }

    fn prepare(&mut self, env: &mut Env) {
        self.calls.make_room(self.depth(), &mut env.memory);
    }

    fn epoch(&self) -> u32 {
        self.epoch
    }

    /// Generated text has no place in the source, so the outermost `asCode` stands for it.
    fn locate(&self, point: Point) -> Location {
        let block = &self.code[BlockId(point.place.0)];
        let Some(text) = &block.unit.generated else { return Location { span: self.span(point), name: None } };
        let line = block.unit.lines.get(block.line as usize).map_or("", |line| &text[line.span.range()]);
        let outermost = self.calls.items(self.depth()).first().map(|&call| self.code[BlockId(call)].spans[1]);
        Location {
            span: outermost.unwrap_or_default(),
            name: Some(format!("in the generated line `{}`", abridged(line))),
        }
    }

    fn extent(&self, place: Place) -> Vec<Span> {
        let block = self.code.blocks.get(place.index()).filter(|block| block.unit.generated.is_none());
        let line = block
            .and_then(|block| block.unit.lines.get(block.line as usize).filter(|line| line.span == block.spans[0]));
        line.map(|line| line.span).into_iter().collect()
    }
}
