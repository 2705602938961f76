//! Instructions for effects.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::Emitter;
use crate::codegen::Context;
use crate::ir::{Check, Effect, Exit, Sides};

/// A value that takes more operations than this is computed before the exit that writes it. Otherwise
/// a long chain of arithmetic would be repeated in every exit along it.
const MAX_EXIT_COST: usize = 3;

/// How many of the last exits are searched for one that is the same.
const MAX_SHARED_EXITS: usize = 4;

impl Emitter<'_> {
    pub(super) fn effect(&mut self, effect: &Effect) {
        for &(_, value) in effect.exit().iter().flat_map(|exit| &exit.writes) {
            if self.cost(value, MAX_EXIT_COST + 1) > MAX_EXIT_COST {
                self.value(value);
            }
        }
        match effect {
            &Effect::Load { result, cell } => {
                let loaded = self.load(cell, self.function.values.ty(result));
                self.define(result, loaded);
            }
            &Effect::Store { cell, value } => self.store(cell, value),
            Effect::Discard { .. } | Effect::Check(Check { is_implied: Sides::BOTH, .. }) => {}
            Effect::Check(check) => self.check(check),
            Effect::Guard { condition, exit } => {
                self.leave_unless(exit, |emitter, stay, leave| emitter.branch(*condition, stay, leave))
            }
            Effect::Call(call) => self.call(call),
            &Effect::Scan { result, start, stride } => {
                let found = self.scan(start, stride);
                self.define(result, found);
            }
            Effect::Poll { exit } => self.poll(exit),
        }
    }

    fn poll(&mut self, exit: &Exit) {
        let address = self.builder.ins().iconst(types::I64, self.linkage.alarm as i64);
        // Cranelift neither merges nor moves this load while its optimiser is off.
        let alarm = self.builder.ins().load(types::I32, MemFlagsData::trusted(), address, 0);
        let mut leaves = self.compare_with(IntCC::NotEqual, alarm, 0);
        if self.function.counts_laps {
            let laps = self.context_field(offset_of!(Context, laps));
            let laps = self.plus(laps, -1);
            self.builder.ins().store(MemFlagsData::trusted(), laps, self.context, offset_of!(Context, laps) as i32);
            let has_none = self.compare_with(IntCC::Equal, laps, 0);
            leaves = self.builder.ins().bor(leaves, has_none);
        }
        self.leave_if(leaves, exit);
    }

    /// `decide` ends the current block with a branch to the first block, to stay, or to the second.
    pub(super) fn leave_unless(&mut self, exit: &Exit, decide: impl FnOnce(&mut Self, clif::Block, clif::Block)) {
        let made = self.exit_blocks.iter().rev().take(MAX_SHARED_EXITS).find(|made| made.0 == *exit).map(|made| made.1);
        let (stay, leave) = (self.builder.create_block(), made.unwrap_or_else(|| self.builder.create_block()));
        decide(self, stay, leave);
        if made.is_none() {
            self.builder.set_cold_block(leave);
            self.builder.switch_to_block(leave);
            self.leave(exit);
            self.exit_blocks.push((exit.clone(), leave));
        }
        self.builder.switch_to_block(stay);
    }

    pub(super) fn leave_if(&mut self, condition: clif::Value, exit: &Exit) {
        self.leave_unless(exit, |emitter, stay, leave| {
            emitter.builder.ins().brif(condition, leave, &[], stay, &[]);
        });
    }
}
