//! What a language lowers one site with.
//!
//! A site is a tree of blocks: paths part at [`Builder::fork`], and meet only by jumping to a point.
//! The builder keeps three promises, so that a language need not:
//!
//! - Every access to an area is checked.
//! - A command is all or nothing. Its writes wait until the next [`Builder::checkpoint`], so a guard
//!   in the middle of it leaves with the state from before it.
//! - After a path has ended, everything is accepted and ignored until [`Builder::resume`].

mod access;
mod control;
mod io;

use std::ops::{Deref, DerefMut};

use super::{
    Bits, Block, BlockId, Call, Cause, Cell, Effect, Exit, Function, Place, Point, Slot, Space, Type, Value, Values,
};
use crate::runtime::{Helper, Routine};

/// A site that has made this many values and effects is left at its next checkpoint. Languages cut their places far
/// shorter, so this only bounds the work for one that has a way around its own limit.
const MAX_SITE_SIZE: usize = 30_000;

/// What the engine tells the builder about the site.
pub trait SiteContext {
    /// What is true of a slot whenever the site is reached. The code will rest on the answer.
    fn rely_on(&mut self, slot: Slot) -> Bits;
    /// Whether steps are counted.
    fn is_metered(&self) -> bool;
    /// Whether arrivals are counted for a profile, so that each must be a jump to its own site.
    fn counts_arrivals(&self) -> bool {
        false
    }
    /// Whether checks of this space must fail only where the program would leave it.
    fn is_cautious(&self, space: Space) -> bool;
}

/// A jump to another site, for the engine to connect.
#[derive(Debug)]
pub struct Outgoing {
    pub block: BlockId,
    pub target: Point,
    /// What is known of each slot that the path has written or learnt more about.
    pub slots: Vec<(Slot, Bits)>,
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
    changed: Vec<Slot>,
    /// Where the checks on this path stand.
    checks: Vec<(BlockId, usize)>,
}

pub struct Builder<'a> {
    function: &'a mut Function,
    context: &'a mut dyn SiteContext,
    place: Place,
    path: Path,
    outgoing: Vec<Outgoing>,
    /// How many values the function had before this site.
    older_values: usize,
    effect_count: usize,
}

impl<'a> Builder<'a> {
    /// Starts the site at `point` in `block`, which is emptied.
    pub fn new(function: &'a mut Function, context: &'a mut dyn SiteContext, block: BlockId, point: Point) -> Self {
        function[block] = Block { resume: Some(point), heat: function[block].heat, ..Block::default() };
        let path = Path { block: Some(block), checkpoint: Some(point), ..Path::default() };
        let older_values = function.values.count();
        Self { function, context, place: point.place, path, outgoing: Vec::new(), older_values, effect_count: 0 }
    }

    pub fn finish(self) -> Vec<Outgoing> {
        self.outgoing
    }

    pub fn effect_count(&self) -> usize {
        self.effect_count
    }

    /// Whether the current path can still be taken.
    pub fn is_live(&self) -> bool {
        self.path.block.is_some()
    }

    pub fn is_metered(&self) -> bool {
        self.context.is_metered()
    }

    #[allow(dead_code)]
    pub fn counts_arrivals(&self) -> bool {
        self.context.counts_arrivals()
    }

    /// Declares that the machine is now as the interpreter would have it at `point`.
    pub fn checkpoint(&mut self, point: Point) {
        self.commit();
        self.path.checkpoint = Some(point);
        if self.count() - self.older_values + self.effect_count > MAX_SITE_SIZE {
            self.exit(Cause::Leave);
        }
    }

    /// Pays for `count` steps, or leaves if there are not that many left.
    #[allow(dead_code)]
    pub fn charge(&mut self, count: u32) {
        let count = self.index(count.into());
        self.charge_computed(count);
    }

    /// The same for an `I64` count below 2^32.
    pub fn charge_computed(&mut self, count: Value) {
        if self.is_metered() {
            let fuel = self.read(Cell::FUEL, Type::I64);
            let left = self.sub(fuel, count);
            self.check(Space::Fuel, left);
            self.write(Cell::FUEL, left);
        }
    }

    /// Leaves at the checkpoint unless `condition` is true.
    pub fn guard(&mut self, condition: Value, cause: Cause) {
        match self.as_constant(condition) {
            Some(0) => self.exit(cause),
            Some(_) => {}
            None => self.emit_leaving(cause, |exit| Effect::Guard { condition, exit }),
        }
    }

    /// Calls a helper that is not mutating. After an effectful one the command cannot be undone, so
    /// no guard or new access to an area may follow before the next checkpoint.
    pub fn call<M: 'static>(&mut self, helper: &'static Helper<M>, arguments: &[Value], result: Type) -> Value {
        assert!(!matches!(helper.routine, Routine::Mutating(_)), "{} needs its clobbers", helper.name);
        self.emit_call(helper, arguments, result, None)
    }

    /// Calls a mutating helper, which sees the command's writes so far and may change `clobbers`.
    pub fn call_mutating<M: 'static>(
        &mut self,
        helper: &'static Helper<M>,
        arguments: &[Value],
        result: Type,
        clobbers: &[Slot],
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
        helper: &'static Helper<M>,
        arguments: &[Value],
        ty: Type,
        clobbers: Option<Vec<Slot>>,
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
                transfer: None,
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

impl Deref for Builder<'_> {
    type Target = Values;

    fn deref(&self) -> &Values {
        &self.function.values
    }
}

impl DerefMut for Builder<'_> {
    fn deref_mut(&mut self) -> &mut Values {
        &mut self.function.values
    }
}
