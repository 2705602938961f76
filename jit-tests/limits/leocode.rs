//! Leocode programs that press on a limit.

use crate::command::{TIERS, file, run, run_source};

/// Pushes a string of 2^`doublings` times `a`.
fn long_string(doublings: usize) -> String {
    format!("{}0\"a\"{}", "0\"aa\"0\"a\"".repeat(doublings), "N".repeat(doublings))
}

/// A player that runs `start`, repeats `body` until that leaves a 0, and then runs `end`.
fn looping(start: &str, body: &str, end: &str) -> String {
    let [indent, length] = [start, body].map(|code| " ".repeat(code.chars().count()));
    format!("{start}→{body}?↓{end}\n{indent}↑{length} ←\n")
}

/// Two players that count for ever, one on its stack and one in a cell, beside one that counts down to `end`.
fn race(end: &str) -> String {
    [looping("α`30000`", "(:", end), looping("β1", "):    ", ""), looping("γ", "55P)G1      ", "")].concat()
}

#[test]
fn players_that_have_run_ahead_leave_no_trace() {
    let endings =
        [("b", "", 0), ("n.", "", 1), (",", "--eof=halt", 0), ("5P#b", "", 0), ("z", "--max-steps=500003", 3)];
    for (end, option, status) in endings {
        let ran = TIERS.map(|tier| {
            let options: Vec<&str> =
                tier.iter().copied().chain(option.split_terminator(' ')).chain(["--dump-state"]).collect();
            let ran = run_source("leocode", race(end), &options, "");
            (ran.status, ran.json(), ran.output)
        });
        assert!(ran[0].0 == status && ran.iter().all(|other| *other == ran[0]), "{end}: {ran:#?}");
    }
}

#[test]
fn a_player_that_runs_ahead_does_not_use_up_the_memory() {
    // The second starts to push just before the first ends the program.
    let pusher = looping("β`20000`", "(:  ", "↓") + &format!("{}→{}\n", " ".repeat(15), "1".repeat(200));
    let source = looping("α`25000`", "(:", "7#b") + &pusher;
    for tier in TIERS {
        run_source("leocode", &source, &[tier, &["--max-memory", "1M"]].concat(), "").assert_output("7");
    }
}

#[test]
fn what_one_stack_no_longer_needs_is_there_for_another() {
    let fill = |start: &str, end: &str| looping(start, ":(:", end);
    let source = fill("α`100000`", "a11Gz") + &looping("β", "1P~", "↓") + &fill("       →`100000`", "l#z");
    for tier in TIERS {
        run_source("leocode", &source, &[tier, &["--max-memory", "1200K"]].concat(), "").assert_output("100001");
    }
}

#[test]
fn the_copies_that_a_string_instruction_makes_count_as_memory() {
    // The string takes 8 MB, and so does its copy.
    let source = format!("0\"b\"0\"a\"{}NL#b", long_string(20));
    for tier in TIERS {
        run_source("leocode", &source, &[tier, &["--max-memory", "15M"]].concat(), "").assert_fails(3, "--max-memory");
        run_source("leocode", &source, &[tier, &["--max-memory", "20M"]].concat(), "").assert_output("1048576");
    }
}

#[test]
fn a_bound_cuts_a_replacement_that_would_not_fit_any_memory() {
    let source = format!("{0}0\"a\"{0}`300000`hN;l#b", long_string(17));
    run_source("leocode", source, &["--max-memory", "16M"], "").assert_output("299999");
}

#[test]
fn the_time_limit_is_looked_at_between_slow_instructions() {
    for slow in ["r", "g", "nf;", "uLu;", "uvu;"] {
        let source = format!("{}{}b", long_string(20), slow.repeat(50_000));
        for tier in TIERS {
            run_source("leocode", &source, &[tier, &["--timeout", "0.1"]].concat(), "").assert_fails(3, "--timeout");
        }
    }
}

#[test]
fn open_files_count_as_memory() {
    let dir = tempfile::tempdir().unwrap();
    let options = ["--dir", dir.path().to_str().unwrap(), "--max-memory", "1M"];
    run_source("leocode", looping("`100`", ":wW(:", "b"), &options, "").assert_fails(3, "--max-memory");
    run_source("leocode", looping("`100`", ":wWX(:", "7#b"), &options, "").assert_output("7");
}

#[test]
fn a_field_that_is_nearly_all_padding_is_checked_in_linear_time() {
    // Its ways pass 20 billion cells.
    let source = file(format!("{}\n{}", "↕".repeat(100_000), "1\n".repeat(100_000)));
    run(&["check", "--lang", "leocode", source.path().to_str().unwrap()], "").assert_output("");
}
