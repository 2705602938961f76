//! Makes the likelier arm of each branch its `otherwise`, which the code generator places next, and
//! marks a cold arm to be placed out of the way. A lap of a loop then takes as few jumps as it can.

use crate::ir::{Cfg, Function, Terminator};

/// An arm out of the way takes two jumps, and spares the other arm one.
const COLD_ODDS: u64 = 4;

pub fn order_arms(function: &mut Function, cfg: &Cfg) {
    for &block in &cfg.order {
        // What only a cold arm leads to goes with it.
        if let sources @ [_, ..] = cfg.predecessors(block) {
            function[block].is_cold |= sources.iter().all(|&source| function[source].is_cold);
        }
        let Terminator::Branch { condition, then, otherwise } = function[block].end else { continue };
        let depths = [then, otherwise].map(|arm| cfg.loops_around(arm).count());
        // An arm that was not counted has been given half the heat, and the other then tells more.
        let (heat, [then_heat, other_heat]) = (function[block].heat, [then, otherwise].map(|arm| function[arm].heat));
        let knows_then = then_heat.abs_diff(heat / 2) >= other_heat.abs_diff(heat / 2);
        let then_heat = if knows_then { then_heat } else { heat.saturating_sub(other_heat) };
        let heats = [then_heat, heat.saturating_sub(then_heat)];
        for (arm, arm_heat) in [then, otherwise].into_iter().zip(heats) {
            function[arm].is_cold |= depths[0] == depths[1] && arm_heat < heat / COLD_ODDS;
        }
        if (depths[0], heats[0]) > (depths[1], heats[1]) {
            let condition = function.values.not(condition);
            function[block].end = Terminator::Branch { condition, then: otherwise, otherwise: then };
        }
    }
}
