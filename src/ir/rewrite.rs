//! Replaces opaque values, and folds whatever was computed from them afresh.

use rustc_hash::FxHashMap;

use super::{Cell, Effect, Exit, Function, Terminator, Value, Values};

/// A replacement must be entered before anything that uses the replaced value is rewritten.
#[derive(Default)]
pub struct Rewriter {
    replacements: FxHashMap<Value, Value>,
    finished: FxHashMap<Value, Value>,
    /// Nothing before the oldest replaced value can be computed from one.
    oldest: Option<Value>,
}

impl Rewriter {
    /// `new` is rewritten in turn, so replacements may lead to one another, but not in a circle.
    pub fn replace(&mut self, old: Value, new: Value) {
        self.oldest = Some(self.oldest.map_or(old, |oldest| oldest.min(old)));
        self.replacements.insert(old, new);
    }

    /// `new` is final, even if it is computed from values that are replaced.
    pub fn bind(&mut self, old: Value, new: Value) {
        self.oldest = Some(self.oldest.map_or(old, |oldest| oldest.min(old)));
        self.finished.insert(old, new);
    }

    pub fn value(&mut self, values: &mut Values, value: Value) -> Value {
        if self.oldest.is_none_or(|oldest| value < oldest) || values.as_constant(value).is_some() {
            return value;
        }
        if let Some(&finished) = self.finished.get(&value) {
            return finished;
        }
        let rewritten = match self.replacements.get(&value) {
            Some(&new) => self.value(values, new),
            None => values.rebuild(value, |values, operand| self.value(values, operand)),
        };
        self.finished.insert(value, rewritten);
        rewritten
    }

    pub fn cell(&mut self, values: &mut Values, cell: Cell) -> Cell {
        let base = self.value(values, cell.base);
        let (base, offset) = values.split_offset(base);
        Cell { base, offset: cell.offset.wrapping_add(offset), ..cell }
    }

    pub fn effect(&mut self, values: &mut Values, effect: &mut Effect) {
        match effect {
            Effect::Load { cell, .. } | Effect::Discard { cell } | Effect::Scan { start: cell, .. } => {
                *cell = self.cell(values, *cell)
            }
            Effect::Store { cell, value } => (*cell, *value) = (self.cell(values, *cell), self.value(values, *value)),
            Effect::Check(check) => {
                let base = self.value(values, check.base);
                let (base, offset) = values.split_offset(base);
                check.base = base;
                (check.low, check.high) = (check.low.wrapping_add(offset), check.high.wrapping_add(offset));
            }
            Effect::Guard { condition, .. } => *condition = self.value(values, *condition),
            Effect::Call(call) => {
                call.arguments.iter_mut().for_each(|argument| *argument = self.value(values, *argument))
            }
            Effect::Poll { .. } => {}
        }
        if let Some(exit) = effect.exit_mut() {
            self.exit(values, exit);
        }
    }

    pub fn terminator(&mut self, values: &mut Values, end: &mut Terminator) {
        match end {
            Terminator::Open => {}
            Terminator::Jump { arguments, .. } => {
                arguments.iter_mut().for_each(|argument| *argument = self.value(values, *argument))
            }
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                *value = self.value(values, *value)
            }
            Terminator::Exit(exit) => self.exit(values, exit),
        }
    }

    pub fn apply(mut self, function: &mut Function) {
        if self.oldest.is_none() {
            return;
        }
        let Function { values, blocks, .. } = function;
        for block in blocks {
            block.params.iter_mut().for_each(|param| param.cell = self.cell(values, param.cell));
            block.effects.iter_mut().for_each(|effect| self.effect(values, effect));
            self.terminator(values, &mut block.end);
        }
    }

    fn exit(&mut self, values: &mut Values, exit: &mut Exit) {
        for (cell, value) in &mut exit.writes {
            (*cell, *value) = (self.cell(values, *cell), self.value(values, *value));
        }
    }
}
