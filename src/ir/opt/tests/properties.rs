//! No pass changes what a random function means.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::ir::opt::{Caution, optimise};
use crate::ir::testing::evaluate::evaluate;
use crate::ir::testing::random::Trial;

const SEEDS: u64 = 12_000;

/// How many of them each pass must change at least, or the functions would not be testing it.
const MIN_CHANGES: u32 = 20;

#[test]
fn each_pass_keeps_the_meaning_of_random_functions() {
    let mut changes: FxHashMap<String, u32> = FxHashMap::default();
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let Some(trial) = Trial::new(rng) else { continue };
        let mut function = trial.program.lower();
        let (mut before, alarm_at) = (function.to_string(), [rng.u64(1..20), u64::MAX][rng.usize(..2)]);
        let caution = Caution { everywhere: rng.u8(..10) == 0, ..Caution::default() };
        optimise(&mut function, &caution, &mut |pass, function| {
            let after = function.to_string();
            *changes.entry(format!("{pass:?}")).or_default() += u32::from(after != before);
            if after != before {
                let mut state = trial.start.clone();
                let exit =
                    evaluate(function, &mut state, alarm_at, 4 * Trial::MAX_BLOCKS).ok_or("it does not end".into());
                if let Err(wrong) = exit.and_then(|exit| trial.judge(exit.point, state)) {
                    panic!("seed {seed}: {pass:?} turns\n{before}into\n{after}{wrong}");
                }
                before = after;
            }
            true
        });
    }
    assert!(changes.values().all(|&count| count >= MIN_CHANGES), "{changes:?}");
}
