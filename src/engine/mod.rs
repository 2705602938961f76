//! The tiers: interprets cold code, has hot code compiled, and drops it when it no longer fits.

mod assumptions;
mod cache;
mod config;
mod dispatch;
mod entry;
mod lowering;
mod machine;
mod planner;
mod profile;
mod region;
mod stats;
mod tallies;
mod tuning;
mod worker;

use std::time::Instant;

pub use self::config::{Config, Event, Jit};
use self::dispatch::Engine;
pub use self::machine::{Location, Machine, Speculation};
pub use self::stats::Stats;
pub use self::tallies::Tally;
use crate::runtime::{Env, Stop};

/// Runs `machine` until it stops.
pub fn run<M: Machine>(
    machine: &mut M,
    env: &mut Env,
    config: &Config,
    observer: &mut dyn FnMut(Event),
) -> (Stop, Stats) {
    let start = Instant::now();
    if config.tallies {
        machine.keep_in_step();
    }
    let (Err(stop), mut stats) = match (config.jit, config.tallies, config.metered) {
        (Jit::Off, false, false) => (interpret_all::<M, false>(machine, env), Stats::default()),
        (Jit::Off, false, true) => (interpret_all::<M, true>(machine, env), Stats::default()),
        (.., metered) => {
            let mut engine = Engine::new(config, env.alarm.clone(), observer);
            let ended = if metered { engine.run::<true>(machine, env) } else { engine.run::<false>(machine, env) };
            (ended, engine.finish(env))
        }
    };
    stats.close(start.elapsed());
    (stop, stats)
}

/// A run only ever ends by a [`Stop`].
enum Never {}

fn interpret_all<M: Machine, const METERED: bool>(machine: &mut M, env: &mut Env) -> Result<Never, Stop> {
    loop {
        interpret::<M, METERED>(machine, env, u64::MAX)?;
    }
}

/// Interprets with nothing counted, and no region entered.
#[inline(never)]
fn interpret<M: Machine, const METERED: bool>(machine: &mut M, env: &mut Env, arrivals: u64) -> Result<(), Stop> {
    for _ in 0..arrivals {
        env.alarm.check()?;
        machine.advance::<METERED>(env)?;
    }
    Ok(())
}
