//! Lets a guard leave by the exit of an earlier one, which then needs its code only once.
//!
//! While nothing has been stored or called in between, the earlier exit still describes a state that the program was
//! in. The interpreter does the few commands since then again, and so comes to the same guard.

use crate::ir::{Cfg, Effect, Exit, Function};

/// An exit with more writes would keep too many old values alive.
const MAX_WRITES: usize = 2;

pub fn share_exits(function: &mut Function, cfg: &Cfg) {
    for &block in &cfg.order {
        let mut earlier: Vec<&Exit> = Vec::new();
        for effect in &mut function[block].effects {
            match effect {
                Effect::Guard { exit, .. } => match earlier.iter().find(|earlier| earlier.cause == exit.cause) {
                    Some(&shared) => exit.clone_from(shared),
                    None if exit.writes.len() <= MAX_WRITES && !exit.is_conditional => earlier.push(exit),
                    None => {}
                },
                Effect::Store { .. } | Effect::Call(_) => earlier.clear(),
                _ => {}
            }
        }
    }
}
