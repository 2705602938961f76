//! The tiers: interprets cold code, has hot code compiled, and drops it when it no longer fits.

mod assumptions;
mod cache;
mod config;
pub mod digest;
mod dispatch;
mod entry;
mod lowering;
mod machine;
mod pipeline;
mod place_map;
mod planner;
mod profile;
mod scope;
mod stats;
mod supervisor;
mod survey;
mod tallies;
mod tuning;
mod worker;

use std::time::Instant;

pub use self::config::{Config, Event, Jit};
use self::dispatch::Engine;
pub use self::machine::{Location, Machine, Speculation};
pub use self::stats::Stats;
use self::supervisor::Breakpoints;
pub use self::supervisor::Supervisor;
pub use self::tallies::Tally;
use self::tuning::Tuning;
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
        machine.keep_arrivals_exact();
    }
    let (Err(stop), mut stats) = match (config.jit, config.tallies, config.metered) {
        (Jit::Off, false, false) => (interpret_all::<M, false>(machine, env), Stats::default()),
        (Jit::Off, false, true) => (interpret_all::<M, true>(machine, env), Stats::default()),
        (.., metered) => {
            let tuning = Tuning::new(config);
            let mut engine = Engine::new(config, &tuning, &env.alarm, observer);
            let ended = if metered { engine.run::<true>(machine, env) } else { engine.run::<false>(machine, env) };
            (ended, engine.finish(env))
        }
    };
    stats.close(start.elapsed());
    (stop, stats)
}

/// Runs `machine` with its steps counted, and lets `supervisor` have it at a breakpoint and when the fuel is used up.
pub fn supervise<M: Machine>(
    machine: &mut M,
    env: &mut Env,
    config: &Config,
    supervisor: &mut dyn Supervisor<M>,
) -> Stop {
    machine.keep_arrivals_exact();
    let config = Config { metered: true, ..config.clone() };
    let (tuning, mut observer) = (Tuning { max_sampling_period: 1, ..Tuning::new(&config) }, |_| {});
    let Err(stop) = Engine::new(&config, &tuning, &env.alarm, &mut observer).run_supervised(
        machine,
        env,
        Breakpoints::new(supervisor),
    );
    stop
}

/// A run only ever ends by a [`Stop`].
enum Never {}

fn interpret_all<M: Machine, const METERED: bool>(machine: &mut M, env: &mut Env) -> Result<Never, Stop> {
    loop {
        machine::interpret::<METERED>(machine, env, u64::MAX)?;
    }
}
