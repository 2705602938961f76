//! What each pass alone makes of a few functions. The cases are the files in `cases/`, each named for its pass.
//!
//! A case is a title after `#`, a function as `--emit ir` prints it, a line `=>`, and then the result or `unchanged`.
//! With `ANYJIT_BLESS=1` the results are written anew, to be read before they are committed.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use crate::ir::opt::{Caution, Pass};
use crate::ir::testing::evaluate::evaluate;
use crate::ir::testing::parse::parse;
use crate::ir::testing::state::State;
use crate::ir::{Cause, Cfg, Function};

const FILES: [(Pass, &str); 18] = [
    (Pass::SimplifyCfg, "simplify_cfg"),
    (Pass::ForwardLoads, "forward_loads"),
    (Pass::Params, "params"),
    (Pass::DeadCode, "dead_code"),
    (Pass::Checks, "checks"),
    (Pass::Guards, "guards"),
    (Pass::Ranges, "ranges"),
    (Pass::ClosedForm, "closed_form"),
    (Pass::Scans, "scans"),
    (Pass::Unroll, "unroll"),
    (Pass::IfConversion, "if_conversion"),
    (Pass::Uint31Ranges, "uint31_ranges"),
    (Pass::Polls, "polls"),
    (Pass::Recurrences, "recurrences"),
    (Pass::DelayStores, "delay_stores"),
    (Pass::Implied, "implied"),
    (Pass::Exits, "exits"),
    (Pass::Layout, "layout"),
];

#[test]
fn each_pass_gives_what_its_cases_show() {
    for (pass, name) in FILES {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("src/ir/opt/tests/cases/{name}.ir"));
        let expected = fs::read_to_string(&path).unwrap();
        let found: Vec<String> = expected.split("\n\n").map(|case| run(pass, case)).collect();
        if std::env::var_os("ANYJIT_BLESS").is_some() {
            fs::write(&path, found.join("\n")).unwrap();
        } else {
            assert!(found.len() >= 2 && found.join("\n") == expected, "{name}.ir should be\n{}", found.join("\n"));
        }
    }
}

/// The case with the result that the pass gives.
fn run(pass: Pass, case: &str) -> String {
    let (given, _) = case.split_once("=>").unwrap();
    let (title, text) = given.split_once('\n').unwrap();
    let (before, mut after) = (parse(text), parse(text));
    before.verify().expect(title);
    pass.run(&mut after, &mut Cfg::of(&before), &Caution::default());
    (0..200).for_each(|seed| assert_same_meaning(&before, &after, seed, title));
    let result = renumber(&after.to_string());
    format!("{given}=>\n{}", if result == renumber(&before.to_string()) { "unchanged\n" } else { &result })
}

/// Unless the function now leaves early, it leaves at the same point and in the same state.
fn assert_same_meaning(before: &Function, after: &Function, seed: u64, title: &str) {
    let mut states = [(); 2].map(|()| State::random(&mut Rng::with_seed(seed)));
    let Some(expected) = evaluate(before, &mut states[0], u64::MAX, 1000) else { return };
    let found = evaluate(after, &mut states[1], u64::MAX, 1000).expect(title);
    let is_early = matches!(found.cause, Cause::OutOfRange(_) | Cause::Hoisted);
    if !is_early && (found.cause != Cause::Rare || found.point >= expected.point) {
        assert_eq!((found.point, states[1].outcome()), (expected.point, states[0].outcome()), "{title}, seed {seed}");
    }
}

/// Numbers the values in the order of the text.
fn renumber(text: &str) -> String {
    let mut names: Vec<&str> = Vec::new();
    let rename = |piece| {
        let name = str::trim_end_matches(piece, |last: char| !last.is_alphanumeric());
        if name.strip_prefix('v').is_none_or(|number| number.parse::<u32>().is_err()) {
            return piece.to_owned();
        }
        let number = names.iter().position(|&known| known == name).unwrap_or_else(|| {
            names.push(name);
            names.len() - 1
        });
        format!("v{}{}", number + 1, &piece[name.len()..])
    };
    text.split_inclusive(|letter: char| !letter.is_alphanumeric()).map(rename).collect()
}
