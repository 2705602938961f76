//! EverybodyLang programs that press on a limit.

use crate::command::{TIERS, file, finish, run_source, shell};

fn assert_stops(source: &str, arguments: &[&str], input: &str, flag: &str) {
    for tier in TIERS {
        run_source("everybodylang", source, &[tier, arguments].concat(), input).assert_fails(3, flag);
    }
}

/// 3 to the power of 2^`squarings`.
fn power(squarings: usize) -> String {
    format!("={{3}}{}", "s".repeat(squarings))
}

#[test]
fn any_source_loads_in_20_bytes_for_each_of_its_own() {
    const BYTES: usize = 2_000_000;
    for piece in ["+>", "[-]", "[->+<]", "()", "D", "v{}", "={99999999999}"] {
        let source = file(piece.repeat(BYTES / piece.len()));
        let script = format!(
            "ulimit -d {}; exec \"$0\" check --lang everybodylang {:?}",
            20 * BYTES / 1024 + 4096,
            source.path()
        );
        let ran = finish(&mut shell(&script), b"");
        assert_eq!(ran.status, 0, "{piece}: {}", ran.errors);
    }
}

#[test]
fn the_scratch_memory_of_a_big_number_counts() {
    // The number takes 52 KB, its digits 125 KB, and working them out several times that.
    let limit = ["--max-memory", "600K"];
    run_source("everybodylang", power(18) + "#:", &limit, "").assert_output("1");
    for command in ["v", ":", "s"] {
        assert_stops(&(power(18) + command), &limit, "", "--max-memory");
    }
    assert_stops(";", &limit, &"7".repeat(125_000), "--max-memory");
    assert_stops(&format!("={{{}}}", "7".repeat(125_000)), &limit, "", "--max-memory");
}

#[test]
fn a_number_that_meets_the_memory_limit_stays_as_it_was() {
    let source = format!("={{{}}}[>={{0}}@+]", u128::MAX);
    for tier in TIERS {
        let ran = run_source("everybodylang", &source, &[tier, &["--max-memory", "64K", "--dump-state"]].concat(), "");
        let cells = ran.assert_fails(3, "--max-memory").json()["tape"]["cells"].take();
        assert_eq!([&cells[0], &cells[1]], [&u128::MAX.to_string(), "340282366920938463463374607431768211456"]);
    }
}

#[test]
fn a_long_loop_body_is_cut_into_places() {
    // It would be solved, but that it never ends.
    let source = format!("-[-{}]", ">+-<".repeat(100_000));
    let ran = run_source("everybodylang", source, &["--jit", "eager", "--jit-log", "--max-steps", "20000"], "");
    ran.assert_fails(3, "--max-steps");
    assert!(ran.errors.matches("jit: compiled").count() > 3, "{}", ran.errors);
}

#[test]
fn the_time_limit_ends_a_place_full_of_slow_commands() {
    let ran =
        run_source("everybodylang", power(17) + &"v".repeat(100) + "Q", &["--timeout", "0.02", "--jit", "off"], "");
    assert_eq!(ran.assert_fails(3, "--timeout").output, "");
}
