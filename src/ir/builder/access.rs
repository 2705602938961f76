//! Reading and writing slots and areas.

use super::SiteBuilder;
use crate::ir::{AreaShape, BinaryOp, Bits, Cause, Cell, Check, Effect, Sides, SlotId, Space, Type, Value};

/// How many elements of areas a path remembers, which keeps lowering linear.
const MAX_KNOWN: usize = 96;

impl SiteBuilder<'_> {
    pub fn get(&mut self, slot: SlotId, ty: Type) -> Value {
        self.read(Cell::slot(slot), ty)
    }

    pub fn set(&mut self, slot: SlotId, value: Value) {
        self.mark_changed(slot);
        self.write(Cell::slot(slot), value);
    }

    pub fn assume(&mut self, slot: SlotId, ty: Type, mask: u64, bits: u64) {
        let value = self.get(slot, ty);
        let rest = self.binary_with(BinaryOp::And, value, !mask);
        let refined = self.binary_with(BinaryOp::Or, rest, bits & mask);
        self.mark_changed(slot);
        self.remember(Cell::slot(slot), refined);
    }

    pub fn load(&mut self, area: AreaShape, index: Value) -> Value {
        self.check(Space::Area(area), index);
        self.read(Cell::element(self, area, index), area.element)
    }

    pub fn store(&mut self, area: AreaShape, index: Value, value: Value) {
        debug_assert_eq!(self.ty(value), area.element);
        self.check(Space::Area(area), index);
        self.write(Cell::element(self, area, index), value);
    }

    pub fn discard(&mut self, area: AreaShape, index: Value) {
        self.discard_cell(Cell::element(self, area, index));
    }

    pub fn discard_slot(&mut self, slot: SlotId) {
        self.mark_changed(slot);
        self.path.in_memory.retain(|(other, _)| *other != Cell::slot(slot));
        self.discard_cell(Cell::slot(slot));
    }

    fn discard_cell(&mut self, cell: Cell) {
        self.path.known.retain(|(other, _)| *other != cell);
        log(&mut self.path.pending, cell, None);
    }

    pub fn check(&mut self, space: Space, value: Value) {
        let Some(block) = self.path.block else { return };
        let space = if self.context.is_cautious(space) { space.promise() } else { space };
        let (base, offset) = self.split_offset(value);
        if Check::is_needless(self, space, base, offset, offset) {
            return;
        }
        let may_widen = !self.context.is_cautious(space);
        for &(earlier, index) in self.path.checks.iter().rev().take(MAX_KNOWN) {
            if let Effect::Check(check) = &mut self.function[earlier].effects[index]
                && (check.space.promise(), check.base) == (space.promise(), base)
                && (check.covers(offset, offset) || (may_widen && earlier == block && check.widen(offset, offset)))
            {
                return;
            }
        }
        self.emit_leaving(Cause::OutOfRange(space), |exit| {
            Effect::Check(Check { space, base, low: offset, high: offset, exit, is_implied: Sides::default() })
        });
        self.path.checks.push((block, self.function[block].effects.len() - 1));
    }

    pub fn keep_checks_inside(&mut self) {
        if let Some(block) = self.path.block {
            self.function[block].keeps_checks = true;
        }
    }

    pub fn commit(&mut self) {
        self.path.checkpoint = None;
        for (cell, value) in self.path.pending.drain(..) {
            log(&mut self.path.committed, cell, value);
        }
        if self.path.committed.len() > MAX_KNOWN {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        for (cell, value) in std::mem::take(&mut self.path.committed) {
            if let (Some(value), Some(held)) = (value, self.path.in_memory.iter_mut().find(|held| held.0 == cell))
                && std::mem::replace(&mut held.1, value) == value
            {
                continue;
            }
            self.emit(value.map_or(Effect::Discard { cell }, |value| Effect::Store { cell, value }));
        }
    }

    pub(super) fn read(&mut self, cell: Cell, ty: Type) -> Value {
        if let Some(value) = self.recall(cell) {
            return value;
        }
        let bits = match cell.as_slot() {
            Some(slot) if self.is_live() && !self.path.changed.contains(&slot) => self.context.rely_on(slot).within(ty),
            _ => Bits::UNKNOWN,
        };
        let value = match bits.constant() {
            Some(constant) => self.constant(ty, constant),
            None => self.load_afresh(cell, ty, bits),
        };
        if cell.as_slot().is_some() {
            self.path.in_memory.push((cell, value));
        }
        self.remember(cell, value);
        value
    }

    pub(super) fn write(&mut self, cell: Cell, value: Value) {
        if self.recall(cell) != Some(value) {
            self.path.known.retain(|(other, _)| !other.may_overlap(cell));
            self.remember(cell, value);
            log(&mut self.path.pending, cell, Some(value));
        }
    }

    pub(super) fn recall(&self, cell: Cell) -> Option<Value> {
        self.path.known.iter().rev().find(|(other, _)| *other == cell).map(|known| known.1)
    }

    pub(super) fn mark_changed(&mut self, slot: SlotId) {
        if !self.path.changed.contains(&slot) {
            self.path.changed.push(slot);
        }
    }

    fn load_afresh(&mut self, cell: Cell, ty: Type, bits: Bits) -> Value {
        let may_be_it = |other: Cell| other == cell || other.may_overlap(cell);
        if self.path.committed.iter().any(|write| may_be_it(write.0)) {
            self.flush();
        }
        let result = self.opaque(ty, bits);
        self.emit(Effect::Load { result, cell });
        // The command's own writes are not in memory yet, and any of them may be to this cell.
        let mut value = result;
        for (other, written) in self.path.pending.clone() {
            if let Some(written) = written.filter(|_| may_be_it(other)) {
                let (index, other_index) = (self.offset(cell.base, cell.offset), self.offset(other.base, other.offset));
                let is_same = self.binary(BinaryOp::Equal, index, other_index);
                value = self.select(is_same, written, value);
            }
        }
        value
    }

    fn remember(&mut self, cell: Cell, value: Value) {
        let known = &mut self.path.known;
        if let Some(entry) = known.iter_mut().rev().find(|(other, _)| *other == cell) {
            entry.1 = value;
            return;
        }
        if known.len() >= MAX_KNOWN
            && let Some(oldest) = known.iter().position(|(other, _)| other.area().is_some())
        {
            known.remove(oldest);
        }
        known.push((cell, value));
    }
}

/// Appends a write, and drops the one that it overwrites.
fn log(writes: &mut Vec<(Cell, Option<Value>)>, cell: Cell, value: Option<Value>) {
    writes.retain(|(other, _)| *other != cell);
    writes.push((cell, value));
}
