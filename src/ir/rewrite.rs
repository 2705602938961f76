//! Replaces opaque values, and folds whatever was computed from them afresh.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Cell, Effect, Exit, Function, Node, Terminator, Value, Values};

/// A table with more entries is indexed directly.
const MAX_SPARSE_ENTRIES: usize = 56;

#[derive(Clone, Copy, Default)]
enum Entry {
    #[default]
    Untouched,
    /// By a value that has to be rewritten in turn.
    Replaced(Value),
    Finished(Value),
}

/// Most rewriters work on one small loop, and a few on the whole function.
enum Table {
    Sparse(FxHashMap<Value, Entry>),
    Dense(Vec<Entry>),
}

impl Default for Table {
    fn default() -> Self {
        Self::Sparse(FxHashMap::default())
    }
}

impl Table {
    #[inline]
    fn get(&self, value: Value) -> Entry {
        match self {
            Self::Sparse(entries) => entries.get(&value),
            Self::Dense(entries) => entries.get(value.index()),
        }
        .copied()
        .unwrap_or_default()
    }

    fn set(&mut self, value: Value, entry: Entry) {
        match self {
            Self::Sparse(entries) if entries.len() < MAX_SPARSE_ENTRIES => _ = entries.insert(value, entry),
            Self::Sparse(entries) => {
                let entries = std::mem::take(entries);
                *self = Self::Dense(Vec::new());
                entries.into_iter().chain([(value, entry)]).for_each(|(value, entry)| self.set(value, entry));
            }
            Self::Dense(entries) => {
                entries.resize(entries.len().max(value.index() + 1), Entry::Untouched);
                entries[value.index()] = entry;
            }
        }
    }
}

/// A replacement must be entered before anything that uses the replaced value is rewritten.
#[derive(Default)]
pub struct Rewriter {
    table: Table,
    /// Nothing before the oldest replaced value can be computed from one.
    oldest: Option<Value>,
}

impl Rewriter {
    /// `new` is rewritten in turn, so replacements may lead to one another, but not in a circle.
    pub fn replace(&mut self, old: Value, new: Value) {
        self.enter(old, Entry::Replaced(new));
    }

    /// `new` is final, even if it is computed from values that are replaced.
    pub fn bind(&mut self, old: Value, new: Value) {
        self.enter(old, Entry::Finished(new));
    }

    fn enter(&mut self, old: Value, entry: Entry) {
        self.oldest = Some(self.oldest.map_or(old, |oldest| oldest.min(old)));
        self.table.set(old, entry);
    }

    #[inline]
    pub fn value(&mut self, values: &mut Values, value: Value) -> Value {
        self.finished(values, value).unwrap_or_else(|| self.rewrite(values, value))
    }

    #[inline]
    fn finished(&self, values: &Values, value: Value) -> Option<Value> {
        if self.oldest.is_none_or(|oldest| value < oldest) {
            return Some(value);
        }
        match self.table.get(value) {
            Entry::Finished(finished) => Some(finished),
            Entry::Replaced(_) => None,
            Entry::Untouched => matches!(values.node(value), Node::Const(_) | Node::Opaque).then_some(value),
        }
    }

    /// With a stack of its own, since chains of operands and replacements are as long as the function.
    fn rewrite(&mut self, values: &mut Values, root: Value) -> Value {
        let (mut path, mut rewritten) = (SmallVec::<[Value; 16]>::from_slice(&[root]), root);
        while let Some(&value) = path.last() {
            let result = match self.table.get(value) {
                Entry::Replaced(new) => self.finished(values, new).ok_or(new),
                _ => match values.node(value).operands().find(|&operand| self.finished(values, operand).is_none()) {
                    Some(operand) => Err(operand),
                    None => {
                        Ok(values.rebuild(value, |values, operand| self.finished(values, operand).unwrap_or(operand)))
                    }
                },
            };
            match result {
                Ok(result) => {
                    rewritten = result;
                    self.table.set(value, Entry::Finished(result));
                    path.pop();
                }
                Err(needed) => path.push(needed),
            }
        }
        rewritten
    }

    #[inline]
    pub fn cell(&mut self, values: &mut Values, cell: Cell) -> Cell {
        let base = self.value(values, cell.base);
        if base == cell.base {
            return cell;
        }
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
