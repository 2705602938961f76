//! Builds one site, with no regard for types. `typed::Builder` wraps this for the languages, and says what each
//! method promises.
//!
//! A path remembers what cells hold. Its writes are *pending* until the command is complete, and then *committed*
//! until something needs them in memory.

mod access;
mod control;
mod io;

use std::ops::{Deref, DerefMut};

use super::{
    Bits, Block, BlockId, Call, Cause, Cell, Effect, Exit, Function, Place, Point, SlotId, Space, Type, Value, Values,
};
use crate::runtime::{RawHelper, Routine};

/// A site that has made this many values and effects is left at its next checkpoint. Languages cut their places far
/// shorter, so this only bounds the work for one that has a way around its own limit.
const MAX_SITE_SIZE: usize = 30_000;

/// What the engine tells the builder about the site.
pub trait SiteContext {
    /// What is true of a slot whenever the site is reached. The code will rest on the answer.
    fn rely_on(&mut self, slot: SlotId) -> Bits;
    /// Whether steps are counted.
    fn is_metered(&self) -> bool;
    /// Whether checks of this space must fail only where the program would leave it.
    fn is_cautious(&self, space: Space) -> bool;
}

/// A jump to another site, for the engine to connect.
#[derive(Debug)]
pub struct Outgoing {
    pub block: BlockId,
    pub target: Point,
    /// What is known of each slot that the path has written or learnt more about.
    pub slots: Vec<(SlotId, Bits)>,
}

/// One path through the site, as far as it has been built.
#[derive(Clone, Debug, Default)]
pub struct Path {
    /// Absent when the path has ended, or cannot be taken.
    block: Option<BlockId>,
    /// Where an exit goes on. Absent after something that cannot be undone.
    checkpoint: Option<Point>,
    /// What cells hold, `pending` and `committed` included.
    known: Vec<(Cell, Value)>,
    /// Writes since the checkpoint. `None` discards the cell.
    pending: Vec<(Cell, Option<Value>)>,
    /// Earlier writes that nothing has needed in memory yet.
    committed: Vec<(Cell, Option<Value>)>,
    /// What slots hold in memory, so that writing a value back costs nothing.
    in_memory: Vec<(Cell, Value)>,
    /// The slots of which the context's answer is out of date.
    changed: Vec<SlotId>,
    /// Where the checks on this path stand.
    checks: Vec<(BlockId, usize)>,
}

pub struct SiteBuilder<'a> {
    function: &'a mut Function,
    context: &'a mut dyn SiteContext,
    place: Place,
    path: Path,
    outgoing: Vec<Outgoing>,
    /// How many values the function had before this site.
    older_values: usize,
    effect_count: usize,
}

impl<'a> SiteBuilder<'a> {
    /// Starts the site at `point` in `block`, which is emptied.
    pub fn new(function: &'a mut Function, context: &'a mut dyn SiteContext, block: BlockId, point: Point) -> Self {
        function[block] = Block { resume: Some(point), heat: function[block].heat, ..Block::default() };
        let path = Path { block: Some(block), checkpoint: Some(point), ..Path::default() };
        let older_values = function.values.count();
        Self { function, context, place: point.place, path, outgoing: Vec::new(), older_values, effect_count: 0 }
    }

    /// The jumps to other sites, and how many effects were made.
    pub fn finish(&mut self) -> (Vec<Outgoing>, usize) {
        (std::mem::take(&mut self.outgoing), self.effect_count)
    }

    pub fn is_live(&self) -> bool {
        self.path.block.is_some()
    }

    pub fn is_metered(&self) -> bool {
        self.context.is_metered()
    }

    pub fn checkpoint(&mut self, point: Point) {
        self.commit();
        self.path.checkpoint = Some(point);
        if self.count() - self.older_values + self.effect_count > MAX_SITE_SIZE {
            self.exit(Cause::Leave);
        }
    }

    pub fn charge(&mut self, count: Value) {
        if self.is_metered() {
            let fuel = self.read(Cell::FUEL, Type::I64);
            let left = self.sub(fuel, count);
            self.check(Space::Fuel, left);
            self.write(Cell::FUEL, left);
        }
    }

    pub fn guard(&mut self, condition: Value, cause: Cause) {
        match self.as_constant(condition) {
            Some(0) => self.exit(cause),
            Some(_) => {}
            None => self.emit_leaving(cause, |exit| Effect::Guard { condition, exit }),
        }
    }

    pub fn call<M: 'static>(&mut self, helper: &'static RawHelper<M>, arguments: &[Value], result: Type) -> Value {
        assert!(!matches!(helper.routine, Routine::Mutating(_)), "{} needs its clobbers", helper.name);
        self.emit_call(helper, arguments, result, None)
    }

    pub fn call_mutating<M: 'static>(
        &mut self,
        helper: &'static RawHelper<M>,
        arguments: &[Value],
        result: Type,
        clobbers: &[SlotId],
    ) -> Value {
        let checkpoint = self.path.checkpoint;
        self.commit();
        self.path.checkpoint = checkpoint;
        let result = self.emit_call(helper, arguments, result, Some(clobbers.to_vec()));
        self.path
            .known
            .retain(|(cell, _)| cell.area().is_none() && cell.as_slot().is_none_or(|slot| !clobbers.contains(&slot)));
        self.path.in_memory.clear();
        clobbers.iter().for_each(|&slot| self.mark_changed(slot));
        result
    }

    fn emit_call<M: 'static>(
        &mut self,
        helper: &'static RawHelper<M>,
        arguments: &[Value],
        ty: Type,
        clobbers: Option<Vec<SlotId>>,
    ) -> Value {
        let result = self.opaque(ty, Bits::UNKNOWN);
        let cause = if clobbers.is_some() { Cause::Delegate } else { Cause::Helper };
        self.emit_leaving(cause, |exit| {
            Effect::Call(Box::new(Call {
                name: helper.name,
                helper,
                arguments: arguments.into(),
                result,
                clobbers,
                stream_op: None,
                exit,
            }))
        });
        if !matches!(helper.routine, Routine::Repeatable(_)) {
            self.path.checkpoint = None;
        }
        result
    }

    fn emit(&mut self, effect: Effect) {
        if let Some(block) = self.path.block {
            self.function[block].effects.push(effect);
            self.effect_count += 1;
        }
    }

    fn emit_leaving(&mut self, cause: Cause, effect: impl FnOnce(Exit) -> Effect) {
        if self.is_live() {
            let exit = self.prepare_exit(cause);
            self.emit(effect(exit));
        }
    }

    fn prepare_exit(&mut self, cause: Cause) -> Exit {
        self.flush();
        let point = self.path.checkpoint.expect("a command is left only while it can be undone");
        Exit { from: self.place, ..Exit::new(point, cause) }
    }
}

impl Deref for SiteBuilder<'_> {
    type Target = Values;

    fn deref(&self) -> &Values {
        &self.function.values
    }
}

impl DerefMut for SiteBuilder<'_> {
    fn deref_mut(&mut self) -> &mut Values {
        &mut self.function.values
    }
}
