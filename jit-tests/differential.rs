//! Random programs from fixed seeds must behave the same in every tier. `soak.rs` runs fresh seeds.

mod generators;
#[path = "support/trial.rs"]
mod trial;

use generators::GENERATORS;
use trial::Coverage;

const SEEDS: u64 = 600;

fn agree(language: &str) -> Coverage {
    let generator = GENERATORS.into_iter().find(|generator| generator.0 == language).unwrap();
    let mut coverage = Coverage { long_run_period: 5, ..Coverage::default() };
    (0..SEEDS).for_each(|seed| trial::try_seed(generator, seed, &mut coverage));
    assert!(coverage.ended > SEEDS / 5 && coverage.compiled > 2 * SEEDS, "{coverage:?}");
    assert!(coverage.long > 0, "{coverage:?}");
    coverage
}

#[test]
fn anypl() {
    let coverage = agree("anypl");
    assert!(coverage.masks > 0 && coverage.self_modifications > 0 && coverage.other_invalidations > 0, "{coverage:?}");
}

#[test]
fn addlad() {
    assert!(agree("addlad").other_invalidations > 0);
}

#[test]
fn everybodylang() {
    assert!(agree("everybodylang").other_invalidations > 0);
}

#[test]
fn leocode() {
    agree("leocode");
}

#[test]
fn anti_array() {
    assert!(agree("anti-array").other_invalidations > 0);
}
