//! Checks the rules that passes and the code generator rely on. A debug build does so after each pass.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BlockId, Cfg, Effect, Exit, Function, Node, Terminator, Value, audit};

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
        };
        cfg.order.iter().try_for_each(|&block| verifier.block(block).map_err(|broken| format!("{block}: {broken}")))?;
        audit(self, &cfg).map(drop)
    }
}

struct Verifier<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    block: BlockId,
    defined: FxHashMap<Value, BlockId>,
    /// Values already found usable in this block.
    sound: FxHashSet<Value>,
}

impl Verifier<'_> {
    fn block(&mut self, id: BlockId) -> Result<(), String> {
        let block = &self.function[id];
        self.block = id;
        self.sound.clear();
        self.defined.extend(block.params.iter().map(|param| (param.value, id)));
        block.effects.iter().try_for_each(|effect| self.effect(effect))?;
        block.end.selector().iter().chain(block.end.arguments()).try_for_each(|&value| self.usable(value))?;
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

    fn effect(&mut self, effect: &Effect) -> Result<(), String> {
        let mut uses = Vec::new();
        effect.each_use(|value| uses.push(value));
        uses.into_iter().try_for_each(|value| self.usable(value))?;
        effect.exit().map_or(Ok(()), |exit| self.exit(exit))?;
        self.defined.extend(effect.result().map(|result| (result, self.block)));
        Ok(())
    }

    fn exit(&mut self, exit: &Exit) -> Result<(), String> {
        exit.writes.iter().try_for_each(|&(cell, value)| self.usable(cell.base).and(self.usable(value)))
    }

    fn usable(&mut self, value: Value) -> Result<(), String> {
        let mut waiting = vec![value];
        while let Some(value) = waiting.pop() {
            let is_defined = || self.defined.get(&value).is_some_and(|&block| self.cfg.dominates(block, self.block));
            match self.function.values.node(value) {
                Node::Opaque if !is_defined() => {
                    return Err(format!("v{} is used where it may not exist", value.index()));
                }
                node => waiting.extend(node.operands().filter(|&operand| self.sound.insert(operand))),
            }
        }
        Ok(())
    }
}
