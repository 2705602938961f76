//! Range checks.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Emitter;
use crate::ir::{AreaKind, AreaShape, Check, Effect, Side, Space, WORD_LIMIT};
use crate::runtime::{Extent, RawView, SLACK};

impl Emitter<'_> {
    pub(super) fn check(&mut self, check: &Check) {
        let base = self.value(check.base);
        let fails = match check.space {
            Space::Area(area) if let Some(side) = check.only_tested_side() => {
                self.is_past(area, base, check.end(side), side)
            }
            Space::Area(area) => {
                let Some(Extent { first, len }) = self.linkage.extents.of(area) else {
                    return self.check_view(area, base, check);
                };
                let distance = self.plus(base, check.low.wrapping_sub(first));
                let room = (len as u64).saturating_sub(check.high.wrapping_sub(check.low) as u64);
                self.compare_with(IntCC::UnsignedGreaterThanOrEqual, distance, room as i64)
            }
            Space::Fuel => {
                let lowest = self.plus(base, check.low);
                self.compare_with(IntCC::SignedLessThan, lowest, 0)
            }
            Space::Word | Space::Uint31 => {
                let raised = self.plus(base, check.low.wrapping_add(WORD_LIMIT / 2));
                self.compare_with(IntCC::UnsignedGreaterThanOrEqual, raised, WORD_LIMIT)
            }
        };
        self.leave_if(fails, &check.exit);
    }

    /// Whether `base + offset` lies outside the area on that side, given that it does not on the other. It may say so
    /// early.
    fn is_past(&mut self, area: AreaShape, mut base: clif::Value, offset: i64, side: Side) -> clif::Value {
        let comparison = if side == Side::Low { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
        if let Some(Extent { first, len }) = self.linkage.extents.of(area) {
            let bound = if side == Side::Low { first } else { first + len as i64 - 1 };
            return self.compare_with(comparison, base, bound - offset);
        }
        if offset.unsigned_abs() > SLACK as u64 {
            base = self.plus(base, offset);
        }
        let bound = self.roomy_bound(area, side);
        self.builder.ins().icmp(comparison, base, bound)
    }

    fn roomy_bound(&mut self, area: AreaShape, side: Side) -> clif::Value {
        let field = if side == Side::Low { offset_of!(RawView, roomy_first) } else { offset_of!(RawView, roomy_last) };
        self.bounds.get(&(area, side)).copied().unwrap_or_else(|| self.view_field(area, field))
    }

    /// Loads the bounds that one-sided checks need once, for all that follows.
    pub(super) fn keep_bounds(&mut self) {
        for effect in self.function.effects() {
            if let Effect::Check(check @ Check { space: Space::Area(area), .. }) = effect
                && let Some(side) = check.only_tested_side()
                && self.linkage.extents.of(*area).is_none()
            {
                let bound = self.roomy_bound(*area, side);
                self.bounds.insert((*area, side), bound);
            }
        }
    }

    /// Checks against the area's bounds as they are at run time.
    fn check_view(&mut self, area: AreaShape, base: clif::Value, check: &Check) {
        let mut lowest = self.plus(base, check.low);
        if matches!(area.kind, AreaKind::Tape | AreaKind::Window) {
            let first = self.view_field(area, offset_of!(RawView, first));
            lowest = self.builder.ins().isub(lowest, first);
        }
        let span = check.high.wrapping_sub(check.low);
        let keeps_room = matches!(area.kind, AreaKind::Tape | AreaKind::Stack);
        let len = self.view_field(
            area,
            if keeps_room && span > 0 { offset_of!(RawView, roomy_len) } else { offset_of!(RawView, len) },
        );
        self.leave_unless(&check.exit, |emitter, stay, leave| {
            let mut tested = lowest;
            if span > 0 && !keeps_room {
                let next = emitter.builder.create_block();
                let is_inside = emitter.builder.ins().icmp(IntCC::UnsignedLessThan, lowest, len);
                emitter.builder.ins().brif(is_inside, next, &[], leave, &[]);
                emitter.builder.switch_to_block(next);
                tested = emitter.plus(lowest, span);
            }
            let is_inside = emitter.builder.ins().icmp(IntCC::UnsignedLessThan, tested, len);
            emitter.builder.ins().brif(is_inside, stay, &[], leave, &[]);
        });
    }

    pub(super) fn compare_with(&mut self, comparison: IntCC, value: clif::Value, constant: i64) -> clif::Value {
        let ty = self.builder.func.dfg.value_type(value);
        let constant = self.builder.ins().iconst(ty, constant);
        self.builder.ins().icmp(comparison, value, constant)
    }
}
