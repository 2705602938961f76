//! Checks the rules that passes and the code generator rely on.
//!
//! The last of them is what makes compiled code memory-safe: each access to an area comes after a
//! check that covers it, or that earlier ones imply.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BlockId, Cell, Cfg, Check, Effect, Exit, Function, Node, Space, Terminator, Value};

impl Function {
    /// Says which rule is broken, if one is.
    pub(super) fn verify(&self) -> Result<(), String> {
        let cfg = Cfg::of(self);
        let mut verifier = Verifier {
            function: self,
            cfg: &cfg,
            block: BlockId::ENTRY,
            defined: FxHashMap::default(),
            sound: FxHashSet::default(),
            checks: Vec::new(),
        };
        cfg.order.iter().try_for_each(|&block| verifier.block(block).map_err(|broken| format!("{block}: {broken}")))
    }
}

struct Verifier<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    block: BlockId,
    defined: FxHashMap<Value, BlockId>,
    /// Values already found usable in this block.
    sound: FxHashSet<Value>,
    checks: Vec<(BlockId, &'a Check)>,
}

impl<'a> Verifier<'a> {
    fn block(&mut self, id: BlockId) -> Result<(), String> {
        let block = &self.function[id];
        self.block = id;
        self.sound.clear();
        self.defined.extend(block.params.iter().map(|param| (param.value, id)));
        block.effects.iter().try_for_each(|effect| self.effect(effect))?;
        block.end.decider().iter().chain(block.end.arguments()).try_for_each(|&value| self.usable(value))?;
        let values = &self.function.values;
        match &block.end {
            Terminator::Open => Err("has no end".into()),
            Terminator::Exit(exit) => self.exit(exit),
            Terminator::Jump { target, arguments } => {
                let expected = self.function[*target].params.iter().map(|param| values.ty(param.value));
                let fits = expected.eq(arguments.iter().map(|&argument| values.ty(argument)));
                fits.then_some(()).ok_or_else(|| format!("its arguments do not fit {target}"))
            }
            end => {
                let is_private =
                    |arm: &BlockId| self.cfg.predecessors(*arm).len() == 1 && self.function[*arm].params.is_empty();
                end.successors().iter().all(is_private).then_some(()).ok_or_else(|| "an arm is shared".into())
            }
        }
    }

    fn effect(&mut self, effect: &'a Effect) -> Result<(), String> {
        let mut uses = Vec::new();
        effect.each_use(|value| uses.push(value));
        uses.into_iter().try_for_each(|value| self.usable(value))?;
        effect.exit().map_or(Ok(()), |exit| self.exit(exit))?;
        self.defined.extend(effect.result().map(|result| (result, self.block)));
        match effect {
            Effect::Check(check) => self.checks.push((self.block, check)),
            Effect::Discard { .. } => {}
            _ => effect.cell().map_or(Ok(()), |cell| self.in_range(cell))?,
        }
        Ok(())
    }

    fn exit(&mut self, exit: &Exit) -> Result<(), String> {
        exit.writes
            .iter()
            .try_for_each(|&(cell, value)| self.usable(cell.base).and(self.usable(value)).and(self.in_range(cell)))
    }

    fn usable(&mut self, value: Value) -> Result<(), String> {
        if !self.sound.insert(value) {
            return Ok(());
        }
        match self.function.values.node(value) {
            Node::Opaque if self.defined.get(&value).is_some_and(|&block| self.cfg.dominates(block, self.block)) => {
                Ok(())
            }
            Node::Opaque => Err(format!("v{} is used where it may not exist", value.index())),
            node => node.operands().try_for_each(|operand| self.usable(operand)),
        }
    }

    fn in_range(&self, cell: Cell) -> Result<(), String> {
        let Some(area) = cell.area() else { return Ok(()) };
        let space = Space::Area(area);
        let covers = |&(block, check): &(BlockId, &Check)| {
            (check.space, check.base) == (space, cell.base)
                && check.covers(cell.offset, cell.offset)
                && self.cfg.dominates(block, self.block)
        };
        // An index may have been proved small by a fact that later passes no longer see.
        let is_covered = area.min_len > 0 || self.checks.iter().rev().any(covers);
        is_covered.then_some(()).ok_or_else(|| format!("{cell:?} is not checked"))
    }
}
