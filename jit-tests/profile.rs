//! `--profile` counts what `--trace` shows, on random programs in every language and tier.

#[path = "support/command.rs"]
mod command;
mod generators;

use std::collections::BTreeMap;

use command::{TIERS, run_source};
use generators::{Dice, GENERATORS};

const PROGRAMS: usize = 12;
const FLAGS: [&str; 6] = ["--seed", "1", "--eof", "zero", "--max-steps", "3000"];

/// For each line, how often its busiest command ran.
fn from_trace(language: &str, trace: &str) -> BTreeMap<usize, u64> {
    let mut by_command = BTreeMap::<(usize, &str), u64>::new();
    for step in trace.lines() {
        let place = match language {
            // Every run of a row comes to its quadraset 8. A 2D run only borrows commands from other rows.
            "anypl" => {
                step.strip_prefix("row ").and_then(|step| step.split_once(", at 8:1 ")).map(|found| (found.0, ""))
            }
            _ => step.split(' ').next().and_then(|place| place.split_once(':')),
        };
        if let Some((Ok(line), column)) = place.map(|(line, column)| (line.parse(), column)) {
            *by_command.entry((line, column)).or_default() += 1;
        }
    }
    let mut by_line = BTreeMap::new();
    for ((line, _), count) in by_command {
        by_line.entry(line).and_modify(|most: &mut u64| *most = count.max(*most)).or_insert(count);
    }
    by_line
}

fn from_profile(profile: &str) -> BTreeMap<usize, u64> {
    let rows = profile.lines().skip_while(|row| !row.ends_with(" line")).skip(1);
    (1..).zip(rows).filter_map(|(line, row)| Some((line, row.split_whitespace().next()?.parse().ok()?))).collect()
}

fn compare(language: &str) {
    let generate = GENERATORS.iter().find(|generator| generator.0 == language).unwrap().1;
    let sources = (1..2000).map(|seed| generate(&mut Dice::new(seed)));
    // The trace of several players has the place of only one.
    let for_one_player = sources.filter(|source| source.matches(|letter| ('α'..='ω').contains(&letter)).count() <= 1);
    let traced = for_one_player
        .map(|source| (run_source(language, &source, &[&FLAGS[..], &["--trace"]].concat(), "12\n"), source));
    let ending: Vec<_> = traced.filter(|(traced, _)| traced.status == 0).take(PROGRAMS).collect();
    assert_eq!(ending.len(), PROGRAMS);
    for ((traced, source), tier) in ending.iter().flat_map(|program| TIERS.map(|tier| (program, tier))) {
        let profiled = run_source(language, source, &[&FLAGS[..], tier, &["--profile"]].concat(), "12\n");
        let mut counts = [from_trace(language, &traced.errors), from_profile(&profiled.errors)];
        // The trace shows generated code at the `asCode` that runs it.
        let lines: Vec<_> = source.lines().collect();
        counts.iter_mut().for_each(|counts| counts.retain(|line, _| !lines[line - 1].contains("asCode")));
        assert_eq!(counts[0], counts[1], "{tier:?}\n{}", profiled.errors);
    }
}

#[test]
fn anypl() {
    compare("anypl");
}

#[test]
fn addlad() {
    compare("addlad");
}

#[test]
fn everybodylang() {
    compare("everybodylang");
}

#[test]
fn leocode() {
    compare("leocode");
}

#[test]
fn anti_array() {
    compare("anti-array");
}
