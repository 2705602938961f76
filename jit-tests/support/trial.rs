//! Runs one program in every tier, and shrinks it if they differ.

use std::time::Duration;

use anyjit::{Eof, Jit, Language, LoadOptions, Options, Program, Stats, Status};
use fastrand::Rng;

use crate::generators::Dice;

/// A program that needs more steps is only compared up to a cut.
const MAX_STEPS: u64 = 20_000;

/// A long run has up to this many steps, which gives the compiler's thread time to catch up with it.
const MAX_LONG_STEPS: u64 = 2_000_000;

const INPUT: &[u8] = b"12\n-7 3.5\nabc\xc3\xa9\x00\x01\x02\xff\n0\n99999999999999999999\n";

/// All that must be the same in every tier.
#[derive(Debug, PartialEq)]
struct Behaviour {
    status: Status,
    error: Option<String>,
    output: String,
    state: String,
}

/// What some trials have exercised.
#[derive(Debug, Default)]
pub struct Coverage {
    /// One seed in so many may have long runs.
    pub long_run_period: u64,
    pub programs: u64,
    pub ended: u64,
    /// The runs under `auto` that were long enough to enter compiled code.
    pub long: u64,
    pub compiled: u64,
    pub masks: u64,
    pub self_modifications: u64,
    pub other_invalidations: u64,
}

/// Panics with a small program if the tiers differ on the one that `seed` gives.
pub fn try_seed((language, generate): (&str, fn(&mut Dice) -> String), seed: u64, coverage: &mut Coverage) {
    let (language, source) = (Language::from_name(language).unwrap(), generate(&mut Dice::new(seed)));
    assert!(
        Program::load(language, "generated", &source).is_ok(),
        "seed {seed} gives a program that does not load:\n{source}"
    );
    if let Err(difference) = compare(language, &source, seed, coverage) {
        let fails = |source: &str| compare(language, source, seed, &mut Coverage::default()).err();
        let small = shrink(source, language, |source| fails(source).is_some());
        panic!("{language}, seed {seed}: {}\n{small}", fails(&small).unwrap_or(difference));
    }
}

fn compare(language: Language, source: &str, seed: u64, coverage: &mut Coverage) -> Result<(), String> {
    let mut rng = Rng::with_seed(!seed);
    let small_tape = LoadOptions::new().tape_size(1256);
    let Ok(program) = Program::load_with(language, "generated", source, &small_tape) else { return Ok(()) };
    let eof = [Eof::Zero, Eof::MinusOne, Eof::Zero, Eof::Halt][rng.usize(..4)];
    let base =
        Options::new().seed(seed).eof(eof).keep_state(true).max_memory(64 << 20).timeout(Duration::from_secs(20));
    let threshold = rng.u64(2..12);
    let mut agree = |options: Options, expected: Option<&Behaviour>, what: &str| {
        let (interpreted, _) = run(&program, &options.clone().jit(Jit::Off))?;
        // These two stop anywhere.
        if matches!(interpreted.status, Status::MemoryLimit | Status::TimeLimit) && expected.is_none() {
            return Ok(());
        }
        let tiers = [
            ("off".to_owned(), None),
            ("eager".into(), Some(options.clone().jit(Jit::Eager))),
            (format!("threshold {threshold}"), Some(options.jit_threshold(threshold))),
        ];
        for (tier, options) in tiers {
            let ran = options.map(|options| run(&program, &options)).transpose()?;
            ran.iter().for_each(|(_, stats)| coverage.add(stats));
            let (found, expected) = (ran.as_ref().map_or(&interpreted, |ran| &ran.0), expected.unwrap_or(&interpreted));
            if found != expected {
                return Err(format!("{what}, {eof:?}, {tier} differs\nexpected {expected:?}\n   found {found:?}"));
            }
        }
        Ok(())
    };
    let cut = rng.u64(..MAX_STEPS >> rng.clone().u32(..7));
    agree(base.clone().max_steps(cut), None, &format!("cut at {cut} steps"))?;
    let (whole, _) = run(&program, &base.clone().max_steps(MAX_STEPS).jit(Jit::Off))?;
    let has_ended = matches!(whole.status, Status::Finished | Status::RuntimeError);
    // A solved loop may end a run that has far too many steps to be counted.
    let hurried = base.clone().timeout(Duration::from_millis(1)).jit(Jit::Off);
    if has_ended || language.name() == "everybodylang" && run(&program, &hurried)?.0.status == Status::Finished {
        agree(base.clone(), has_ended.then_some(&whole), "without a limit")?;
    }
    let is_picked = rng.u64(..coverage.long_run_period.max(1)) == 0;
    if whole.status == Status::StepLimit && is_picked {
        compare_long_runs(&program, base, rng.u64(MAX_LONG_STEPS / 2..MAX_LONG_STEPS), coverage)?;
    }
    coverage.programs += 1;
    coverage.ended += u64::from(has_ended);
    Ok(())
}

/// Holds `auto`, which compiles in the background, to the interpreter: up to a cut, and then without counting steps.
fn compare_long_runs(program: &Program, base: Options, cut: u64, coverage: &mut Coverage) -> Result<(), String> {
    let metered = base.clone().max_steps(cut).timeout(Duration::from_secs(1));
    let (expected, _) = run(program, &metered.clone().jit(Jit::Off))?;
    if matches!(expected.status, Status::MemoryLimit | Status::TimeLimit) {
        return Ok(());
    }
    let (found, stats) = run(program, &base.clone().max_steps(cut))?;
    coverage.long += u64::from(stats.side_exits > 0);
    if found != expected {
        return Err(format!("cut at {cut} steps, auto differs\nexpected {expected:?}\n   found {found:?}"));
    }
    // Of a run that goes on, only the first part of the output can be compared.
    let goes_on = expected.status == Status::StepLimit;
    let (found, _) = run(program, &if goes_on { base.timeout(Duration::from_millis(15)) } else { base })?;
    let agrees = match goes_on {
        true => found.output.bytes().zip(expected.output.bytes()).all(|(one, other)| one == other),
        false => found == expected,
    };
    agrees
        .then_some(())
        .ok_or_else(|| format!("without a limit, auto differs\nexpected {expected:?}\n   found {found:?}"))
}

fn run(program: &Program, options: &Options) -> Result<(Behaviour, Stats), String> {
    let mut output = Vec::new();
    let outcome = program.run(options, INPUT, &mut output);
    if let Some(warning) = outcome.warnings().first() {
        return Err(warning.to_string());
    }
    let (error, state) = (outcome.error().map(ToString::to_string), outcome.state().unwrap().into());
    Ok((
        Behaviour { status: outcome.status(), error, output: output.escape_ascii().to_string(), state },
        outcome.stats().clone(),
    ))
}

impl Coverage {
    fn add(&mut self, stats: &Stats) {
        self.compiled += stats.regions_compiled;
        self.masks += stats.mask_invalidations;
        self.self_modifications += stats.self_modification_invalidations;
        self.other_invalidations += stats.other_invalidations;
    }
}

/// Cuts out lines and then characters, and blanks those that cannot go, while `fails` holds.
fn shrink(mut source: String, language: Language, fails: impl Fn(&str) -> bool) -> String {
    let blank = if language.name() == "anypl" { "." } else { " " };
    loop {
        let before = source.clone();
        let lines = source.split_inclusive('\n').map(String::from).collect();
        source = replace_runs(lines, "", &fails);
        for replacement in ["", blank] {
            source = replace_runs(source.chars().map(String::from).collect(), replacement, &fails);
        }
        if source == before {
            return source;
        }
    }
}

fn replace_runs(mut pieces: Vec<String>, replacement: &str, fails: impl Fn(&str) -> bool) -> String {
    for length in [64, 16, 8, 4, 3, 2, 1] {
        for start in (0..pieces.len()).step_by(length.max(4) / 4) {
            let mut changed = pieces.clone();
            changed
                .iter_mut()
                .skip(start)
                .take(length)
                .filter(|piece| !piece.is_empty())
                .for_each(|piece| *piece = replacement.into());
            if changed != pieces && fails(&changed.concat()) {
                pieces = changed;
            }
        }
    }
    pieces.concat()
}
