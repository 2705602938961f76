//! Limits, signals, terminals, and programs of extreme shape. What concerns one language alone is in its module.

mod addlad;
mod anti_array;
mod anypl;
#[path = "../support/command.rs"]
mod command;
mod everybodylang;
mod leocode;
mod signals;
mod streams;
mod system;
#[path = "../support/terminal.rs"]
mod terminal;
mod terminals;

use std::path::PathBuf;

use command::{TIERS, file, rows, run, run_source};

/// Each prints `A`, and then runs for ever: in steady memory, or else in growing.
fn runaways(grows: bool) -> Vec<(&'static str, String)> {
    if grows {
        return vec![
            ("anypl", rows("a 1 .u .1o\nb 9999 ...m . . . . . 011=")),
            ("anypl", rows("a 1 .u .1o\nb 9999 <=.. . . . . . 011=")),
            ("everybodylang", "={65}.[>+]".into()),
            ("everybodylang", "={65}.[s]".into()),
            ("leocode", "'A.→1↓\n   ↑ ←".into()),
            ("leocode", "'A.→`1e9`+::G↓\n   ↑         ←".into()),
            ("leocode", "'A.`→1↓\n    ↑ ←".into()),
            ("anti-array", "print \"{A}\"\nloop s = \"{x}\" | true | s += s |\n}".into()),
            (
                "anti-array",
                "print \"{A}\"\nloop i = 0 | true | i ++ |\nasCode ( \"{v}\" + ( i * 7919 ) ) = 1\n}".into(),
            ),
            ("anti-array", "print \"{A}\"\nf = \"{( asCode f}\"\nasCode f".into()),
        ];
    }
    vec![
        ("anypl", rows("a 1 .u .1o\nb 9999 .1 . . . . . 011=")),
        ("addlad", format!("1,-1;{}1,-1;-1,1;2,-1;3,2;-4,2;", "1,1;".repeat(6))),
        ("everybodylang", "={65}.[]".into()),
        ("leocode", "'A.→↓\n   ↑←".into()),
        ("anti-array", "print \"{A}\"\nloop | true | |\n}".into()),
        ("anti-array", "print \"{A}\"\nf = \"{asCode f}\"\nasCode f".into()),
    ]
}

fn assert_stops(grows: bool, flag: &str, value: &str) {
    for ((language, source), tier) in runaways(grows).iter().flat_map(|program| TIERS.map(|tier| (program, tier))) {
        let ran = run_source(language, source, &[tier, &[flag, value]].concat(), "");
        assert!(
            ran.status == 3 && ran.errors.contains(flag) && ran.output.trim_end() == "A",
            "{source} {tier:?}: {ran:?}"
        );
    }
}

/// A named pipe that nobody has opened, and the folder that holds it.
fn fifo(name: &str) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    rustix::fs::mkfifoat(rustix::fs::CWD, &path, rustix::fs::Mode::RWXU).unwrap();
    (folder, path)
}

#[test]
fn each_limit_names_its_flag_and_keeps_the_output() {
    assert_stops(false, "--max-steps", "5000");
    assert_stops(false, "--timeout", "0.5");
    assert_stops(true, "--max-memory", "256K");
}

#[test]
fn the_time_limit_ends_sleeps_and_giant_arithmetic() {
    run_source("leocode", "iZ", &["--timeout", "0.1"], "").assert_fails(3, "--timeout");
    run_source("everybodylang", format!("o{}:", "s".repeat(24)), &["--timeout", "0.1"], "")
        .assert_fails(3, "--timeout");
    let giant = format!("o{}:", "s".repeat(24));
    run(&["bench", "-", "--lang", "everybodylang", "--timeout", "0.1"], giant).assert_fails(3, "--timeout");
}

#[test]
fn deep_and_long_programs_work() {
    let depth = 100_000;
    let nested = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
    let programs = [
        ("everybodylang", format!("+{}", nested("[", "-:", "]")), "0"),
        ("everybodylang", format!("+{}", nested("(", ":", ")")), "1"),
        ("everybodylang", format!("v{}:", nested("{", "", "}")), "0"),
        ("anti-array", nested("if true\n", "print 1\n", "}\n"), "1\n"),
        ("anti-array", format!("print {}", nested("( 1 + ", "0", " )")), "100000\n"),
        ("anti-array", format!("x = \"{{x}}\"\nprint {}", nested("asCode ", "x", "")), "x\n"),
        ("anti-array", "n = 0\nf = \"{n ++ | if n < 200000 | asCode f }}\"\nasCode f\nprint n".into(), "200000\n"),
        ("leocode", format!("1{}#b\n{}", " ".repeat(depth * 10), "x\n".repeat(depth)), "1"),
    ];
    for (language, source, expected) in programs {
        run_source(language, source, &[], "").assert_output(expected);
    }
}

#[test]
fn generated_code_is_dropped_while_calls_are_running() {
    let source = "sum = 0\nf = \"{loop i = 0 | i < 40000 | i ++ |\\nasCode ( \"{sum += }\" + i + \"{ |}\" )\\n}}\"\ng = \"{asCode f | print sum}\"\nasCode g\nprint i";
    for tier in ["off", "auto"] {
        run_source("anti-array", source, &["--jit", tier, "--max-memory", "32M"], "")
            .assert_output("799980000\n40000\n");
    }
}

#[test]
fn a_source_past_the_limit_is_refused() {
    let huge = file("");
    huge.as_file().set_len((256 << 20) + 1).unwrap();
    run(&[huge.path().to_str().unwrap(), "--lang", "addlad"], "").assert_fails(2, "256 MiB");
}
