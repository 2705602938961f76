//! A machine that uses what is in this folder must do just what one without it does.

use std::sync::Arc;

use crate::engine::{Config, Jit};
use crate::lang::anti_array::machine::Machine;
use crate::lang::anti_array::parse::parse;
use crate::lang::{Inspect, Session};
use crate::runtime::{Alarm, Limit, Stop};
use crate::source::{Diagnostics, Source};
use crate::{Language, Options};

#[allow(dead_code)]
#[path = "../../../../jit-tests/generators/mod.rs"]
mod generators;

const SEEDS: u64 = 600;
const MAX_STEPS: u64 = 30_000;

/// Whether the run has ended within its steps, and all that can be seen of it.
fn run(source: &str, is_plain: bool, steps: Option<u64>) -> (bool, String) {
    let unit = parse(&Source::new("generated", source), &mut Diagnostics::default());
    let mut machine = Machine { is_plain, ..Machine::new(Arc::new(unit), None) };
    let (language, mut output) = (Language::from_name("anti-array").unwrap(), Vec::new());
    let mut env = Options::new().max_memory(64 << 20).env(language, &b""[..], &mut output, Alarm::default());
    env.fuel = steps.unwrap_or(u64::MAX);
    let config = Config { jit: Jit::Off, metered: steps.is_some(), ..Config::default() };
    let (stop, _) = machine.run(&mut env, &config, &mut |_| {});
    env.output.flush().unwrap();
    drop(env);
    let seen = match stop {
        // It stops anywhere.
        Stop::Limit(Limit::Memory) => String::new(),
        _ => format!(
            "{stop:?} at {:?}, `{}`\n{:?}\n{}\n{}",
            machine.location(),
            machine.next_command(),
            machine.view().stacks,
            machine.dump(),
            output.escape_ascii()
        ),
    };
    (!matches!(stop, Stop::Limit(Limit::Steps | Limit::Memory)), seen)
}

#[test]
fn random_programs_run_as_they_do_without_fast_paths() {
    let generate = generators::GENERATORS.into_iter().find(|generator| generator.0 == "anti-array").unwrap().1;
    let mut ended = 0;
    for seed in 0..SEEDS {
        let mut dice = generators::Dice::new(seed);
        let source = generate(&mut dice);
        let agree = |plain: &(bool, String), steps| {
            let fast = run(&source, false, steps);
            assert!(
                plain.1.is_empty() || fast == *plain,
                "seed {seed}\n{source}\nplain: {}\nfast: {}",
                plain.1,
                fast.1
            );
        };
        let cut = Some(dice.rng.u64(..MAX_STEPS >> (seed % 6)));
        agree(&run(&source, true, cut), cut);
        let whole = run(&source, true, Some(MAX_STEPS));
        if whole.0 {
            agree(&whole, None);
            ended += 1;
        }
    }
    assert!(ended > SEEDS / 2, "only {ended} programs have ended");
}
