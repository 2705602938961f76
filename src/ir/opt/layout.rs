//! Makes the likelier arm of each branch its `otherwise`, which the code generator places next.
//!
//! A lap of a loop then takes one jump instead of two.

use crate::ir::{BlockId, Cfg, Function, Terminator};

pub fn order_arms(function: &mut Function) {
    let cfg = Cfg::of(function);
    for &block in &cfg.order {
        let Terminator::Branch { condition, then, otherwise } = function[block].end else { continue };
        let likelihood = |arm: BlockId| (cfg.loops_around(arm).count(), function[arm].heat);
        if likelihood(then) > likelihood(otherwise) {
            function[block].end =
                Terminator::Branch { condition: function.values.not(condition), then: otherwise, otherwise: then };
        }
    }
}
