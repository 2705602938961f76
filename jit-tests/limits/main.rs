//! Limits, and programs of extreme shape. What concerns one language alone is in its module.

mod addlad;
mod anti_array;
mod anypl;
#[path = "../support/command.rs"]
mod command;
mod everybodylang;
mod leocode;

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use command::{TIERS, anyjit, file, finish, rows, run, run_source};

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

fn start(arguments: &[&str]) -> Child {
    anyjit().args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn next_byte(child: &mut Child) -> u8 {
    let mut byte = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
    byte[0]
}

#[test]
fn each_limit_names_its_flag_and_keeps_the_output() {
    assert_stops(false, "--max-steps", "5000");
    assert_stops(false, "--timeout", "0.5");
    assert_stops(true, "--max-memory", "256K");
}

#[test]
fn the_time_limit_ends_sleeps_reads_and_giant_arithmetic() {
    run_source("leocode", "iZ", &["--timeout", "0.1"], "").assert_fails(3, "--timeout");
    run_source("everybodylang", format!("o{}:", "s".repeat(24)), &["--timeout", "0.1"], "")
        .assert_fails(3, "--timeout");
    let mut child = start(&["-e", ",", "--lang", "everybodylang", "--timeout", "0.1"]);
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_prompt_is_shown_before_a_read_in_every_tier() {
    for tier in TIERS {
        let mut child = start(&[&["-e", "+[Q,]", "--lang", "everybodylang"], tier].concat());
        for _ in 0..20 {
            assert_eq!(next_byte(&mut child), b'Q');
            child.stdin.as_mut().unwrap().write_all(b"x").unwrap();
        }
        assert!(child.wait_with_output().unwrap().status.success());
    }
}

#[test]
fn ctrl_c_says_where_the_program_was() {
    let mut child = start(&["-e", "Q,+[]", "--lang", "everybodylang"]);
    assert_eq!(next_byte(&mut child), b'Q');
    drop(child.stdin.take());
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("<-e>:1:"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = start(&["-e", "+[H]", "--lang", "everybodylang"]);
    assert_eq!(next_byte(&mut child), b'H');
    drop(child.stdout.take());
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr.len()), (Some(0), 0));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let ended = anyjit()
        .args(["-e", "H", "--lang", "everybodylang"])
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("cannot write the output"));
}

#[cfg(target_os = "linux")]
#[test]
fn it_compiles_under_a_cap_on_address_space() {
    let script = "ulimit -v 2000000; exec \"$0\" -e 'o[-Q]' --lang everybodylang --jit eager --stats=json";
    let ran = finish(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_anyjit")]), b"");
    assert_ne!(ran.assert_output(&"Q".repeat(999)).json()["regions_compiled"], 0);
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

#[test]
#[cfg(target_os = "linux")]
fn without_executable_memory_the_run_goes_on_with_one_warning() {
    use std::os::unix::process::CommandExt;
    // SAFETY: asking changes nothing.
    if unsafe { libc::prctl(libc::PR_GET_MDWE, 0_u64, 0_u64, 0_u64, 0_u64) } < 0 {
        return eprintln!("skipped: only Linux 6.3 and later can be told to refuse executable memory");
    }
    let mut refused = anyjit();
    // SAFETY: the child makes one system call, and touches no memory.
    unsafe {
        refused.pre_exec(|| {
            libc::prctl(libc::PR_SET_MDWE, u64::from(libc::PR_MDWE_REFUSE_EXEC_GAIN), 0_u64, 0_u64, 0_u64);
            Ok(())
        })
    };
    let ran = finish(refused.args(["--lang", "everybodylang", "--jit", "eager", "-e", "={9}[:-]"]), b"");
    assert_eq!(ran.assert_output("987654321").errors.matches("warning").count(), 1, "{ran:?}");
}
