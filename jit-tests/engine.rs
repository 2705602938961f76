//! When code is compiled and dropped, and the miscompiles that such engines are known for.

#[path = "support/command.rs"]
mod command;

use anyjit::{Jit, Language, Options, Program};
use command::{Ran, TIERS, rows, run_source};

/// Runs with a low threshold, after checking that each tier prints `expected`.
fn stats(language: &str, source: &str, expected: &str) -> serde_json::Value {
    TIERS.iter().for_each(|tier| _ = run_source(language, source, tier, "").assert_output(expected));
    run_source(language, source, &["--jit-threshold", "20", "--stats=json"], "").assert_output(expected).json()
}

fn in_each_tier(language: &str, source: &str, arguments: &[&str], input: &str, check: impl Fn(&Ran)) {
    TIERS.iter().for_each(|tier| check(&run_source(language, source, &[tier, arguments].concat(), input)));
}

#[test]
fn a_new_mask_drops_a_compiled_loop() {
    let source = rows(
        "a 1 .u\nspin 9999 .4 .1 . . . . 411=\nb 9999 .1o\nc 1 . . .8 .8 .8 .8 011L spin\nd 9999 . . . . . . ---.",
    );
    let stats = stats("anypl", &source, "AB");
    assert!(stats["invalidations"]["mask"].as_u64() >= Some(1), "{stats}");
}

#[test]
fn a_swap_drops_a_compiled_loop() {
    let source = rows(
        "a 1 .u .1 .k .1 .l\nb 9999 .p .i .2 .3\nspin 9999 .K .L .6 . . . 611=\nc 9999 ..o .I .<W\nd 1 . . . . . . 011L spin\ne 9999 . . . . . . ---.",
    );
    let stats = stats("anypl", &source, "BA");
    assert!(stats["invalidations"]["self_modification"].as_u64() >= Some(1), "{stats}");
}

#[test]
fn a_new_type_drops_a_compiled_loop() {
    let source = "x = 0\nloop round = 0 | round < 2 | round ++ |\nloop i = 0 | i < 100 | i ++ |\ny = ( x + i )\n}\nprint y\nx = \"{s}\"\n}";
    let stats = stats("anti-array", source, "99\ns99\n");
    assert!(stats["invalidations"]["other"].as_u64() >= Some(1), "{stats}");
}

#[test]
fn only_eager_compiles_a_program_without_a_loop() {
    let source = rows("a 1 .u .1o . . . . ---.");
    let regions = |tier| {
        run_source("anypl", &source, &["--jit", tier, "--stats=json"], "").assert_output("A").json()["regions_compiled"]
            .clone()
    };
    assert_eq!(["off", "auto", "eager"].map(regions), [0, 0, 1]);
}

#[test]
fn a_row_that_changes_on_every_lap_settles_in_a_general_form() {
    let source =
        rows("a 1 .p .i .1\nspin 9999 .4 .5 ..S . . . 411=\nb 9999 .6 . . . . . 611L spin\nc 9999 .u ..o . . . . ---.");
    let stats = stats("anypl", &source, "C");
    assert!(stats["regions_compiled"].as_u64() < Some(10) && stats["side_exits"].as_u64() < Some(1000), "{stats}");
}

#[test]
fn players_with_different_laps_run_in_machine_code() {
    let ring = |letter: char, blanks: usize| {
        format!("{letter}`30000`→00P)G(:?↓z\n        ↑{}←\n", " ".repeat(8))
            .replace("G(", &format!("G{}(", " ".repeat(blanks)))
            .replace(" ←", &format!("{} ←", " ".repeat(blanks)))
    };
    let source = [ring('α', 0), ring('β', 7), ring('γ', 19), ring('δ', 30)].concat();
    let ran = ["off", "auto"].map(|tier| {
        run_source("leocode", &source, &["--jit", tier, "--jit-threshold", "50", "--dump-state", "--stats=json"], "")
    });
    assert_eq!(ran[0].errors.lines().next(), ran[1].errors.lines().next());
    let stats = ran[1].json();
    assert!(stats["regions_compiled"].as_u64() > Some(0) && stats["side_exits"].as_u64() < Some(100_000), "{stats}");
}

#[test]
fn a_y_that_executes_nothing_takes_little_code() {
    let stats = run_source("leocode", "y", &["--jit-threshold", "5", "--max-steps", "999", "--stats=json"], "").json();
    assert!((1..800).contains(&stats["code_bytes"].as_u64().unwrap()), "{stats}");
}

#[test]
fn a_y_that_has_executed_nothing_still_knows_every_instruction() {
    for code in (-70_i64..200).chain(0x2150..0x21e0).chain([(1 << 32) + 49, (1 << 38) + 49]) {
        let start = format!("`{}`{}{}", code.abs(), if code < 0 { "m" } else { "" }, "0".repeat(12));
        let source = format!("{start}↓\n{}→y", " ".repeat(start.len()));
        let program = Program::load(Language::from_name("leocode").unwrap(), "y", source).unwrap();
        let options = Options::new().seed(1).keep_state(true).max_steps(400);
        let [interpreted, compiled] = [options.clone().jit(Jit::Off), options.jit_threshold(3)]
            .map(|options| program.run(&options, &b"7"[..], Vec::new()));
        assert!(compiled.stats().regions_compiled > 0);
        assert_eq!((compiled.status(), compiled.state()), (interpreted.status(), interpreted.state()), "{code}");
    }
}

#[test]
fn a_solved_loop_that_would_not_run_touches_no_cell() {
    let far = 200_000;
    let source = format!("={{50}}[>[-{}+{}]<-]:", ">".repeat(far), "<".repeat(far));
    in_each_tier("everybodylang", &source, &["--max-memory", "256K"], "", |ran| _ = ran.assert_output("0"));
}

#[test]
fn a_loop_with_output_is_not_solved() {
    stats("everybodylang", "={30}[-Q>+<]>:", &format!("{}30", "Q".repeat(30)));
    stats("anypl", &rows("a 1 .u\nb 9999 .4o . . . . . 411=\nc 9999 . . . . . . ---."), &"@".repeat(256));
}

#[test]
fn a_loop_that_must_never_end_does_not() {
    for source in ["-[-]", "+[+]", "+++[--]", "-[->+<]"] {
        in_each_tier("everybodylang", source, &["--timeout", "0.05"], "", |ran| _ = ran.assert_fails(3, "--timeout"));
    }
    in_each_tier(
        "anypl",
        &rows("a 1 .1\nb 9999 .1 .1 . . . . 111=\nc 9999 . . . . . . ---."),
        &["--timeout", "0.05"],
        "",
        |ran| _ = ran.assert_fails(3, "--timeout"),
    );
}

#[test]
fn a_solved_loop_overflows_exactly() {
    stats("everybodylang", "={70}>+<[>[->++<]>[-<+>]<<-]>:", "1180591620717411303424");
}

#[test]
fn big_strides_run_off_neither_end() {
    for way in ["i", "d"] {
        let source = rows(&format!(
            "a 1 .<\nb 9999 {way}..m {way}..p .4.m . . . 411=\nc 9999 .5 . . . . . 511L b\nd 9999 .i.I .i .u ..o . . ---."
        ));
        stats("anypl", &source, "@");
    }
}

#[test]
fn a_turn_that_stops_the_run_leaves_the_same_stack_in_every_tier() {
    for source in ["',y", "n'.y", "0\"a\"'Ry", "'by"] {
        let states = TIERS
            .map(|tier| run_source("leocode", source, &[tier, &["--eof", "halt", "--dump-state"]].concat(), "").json());
        assert!(states.iter().all(|state| *state == states[0]), "{source}: {states:?}");
    }
}

#[test]
fn a_loop_that_outgrows_31_bits_and_then_words_goes_on_in_machine_code() {
    let source = "={3000}[>>={4}@[-<+>]>={1}@////////[->+<]>+<<<<-]>#:";
    let stats = stats("everybodylang", source, "1");
    assert!(stats["side_exits"].as_u64() < Some(1500), "{stats}");
}

#[test]
fn a_tape_that_keeps_growing_does_not_keep_a_loop_leaving() {
    let stats = stats("everybodylang", "={100000}[-[->+<]+>]<[<]>:", "1");
    assert!(stats["side_exits"].as_u64() < Some(1000) && stats["regions_compiled"].as_u64() < Some(10), "{stats}");
}

#[test]
fn a_loop_too_large_for_one_region_runs_as_linked_ones() {
    let body = ". 9999 .5 . . . . . ----\n".repeat(2001);
    let source =
        rows(&format!("a 1 .u\nspin 9999 .4\n{body}c 9999 . . . . . . 411L spin\nd 9999 .L.. ..o . . . . ---."));
    let ran = run_source("anypl", &source, &["--jit-threshold", "4", "--stats=json"], "");
    let stats = ran.assert_output("\0").json();
    assert!(stats["regions_compiled"].as_u64() > Some(4), "{stats}");
    in_each_tier("anypl", &source.replace("411L", "011L"), &["--timeout", "0.3"], "", |ran| {
        ran.assert_fails(3, "--timeout");
    });
}

#[test]
fn a_loop_too_large_for_the_code_cache_is_not_compiled_on_every_lap() {
    let body = rows(". 9999 .").repeat(105_000);
    let ends = rows("a 1 .Q\nspin 9999 .<\nc 9999 . . . . . . 111L spin\nd 9999 .u ..o . . . . ---.");
    let source = ends.replacen("c.......", &format!("{body}c......."), 1);
    let stats = run_source("anypl", &source, &["--jit", "eager", "--stats=json"], "").assert_output("@").json();
    assert!((4096..6000).contains(&stats["regions_compiled"].as_u64().unwrap()), "{stats}");
}

#[test]
fn a_name_is_one_variable_however_many_strings_have_spelt_it() {
    let source = "loop i = 0 | i < 3000 | i ++ |\nname = ( \"{a}\" + ( i % 7 ) )\nasCode name = i\n}\nprint a3";
    stats("anti-array", source, "2999\n");
}

#[test]
fn a_piece_of_a_name_in_a_string_reaches_the_same_variables_as_the_whole() {
    let fill = |piece: &str, whole: &str, shown: &str| {
        format!("loop i = 0 | i < 300 | i ++ |\npiece = ( {piece} )\nasCode ( {whole} ) = i\n}}\nprint {shown}")
    };
    for (source, expected) in [
        (fill("\"{t}\" + i + \"{_}\"", "piece + ( i % 7 )", "t299_5 t299_4"), "299\nunset\n"),
        (fill("\"{t}\" + i", "piece + ( i % 7 )", "t2995"), "299\n"),
        (fill("i + \"{_}\" + i", "\"{t1}\" + piece", "t1299_299"), "299\n"),
        (fill("\"{t}\" + ( i / 200 + 1 % 2 ) + i", "piece", "t1199 t0299 t299"), "199\n299\nunset\n"),
        (fill("\"{t1_2_}\" + ( i * 10000 )", "piece", "t1_2_2990000"), "299\n"),
    ] {
        stats("anti-array", &source, expected);
    }
}

#[test]
fn a_hot_loop_after_a_long_cold_start_is_still_compiled() {
    let source = format!("{}={{60000000}}[>+s0<-]:", "={300}[>+s0<-]".repeat(3000));
    let stats = run_source("everybodylang", &source, &["--stats=json"], "").assert_output("0").json();
    assert!(stats["regions_compiled"].as_u64() > Some(0) && stats["side_exits"].as_u64() > Some(0), "{stats}");
}

#[test]
fn a_nest_of_many_loops_settles_into_one_region_under_eager() {
    // Squaring keeps the inner loops from being solved.
    let source = format!("={{100000}}[>{}<-]:", "={3}[>s<-]".repeat(100));
    let stats = run_source("everybodylang", source, &["--jit", "eager", "--stats=json"], "").assert_output("0").json();
    assert!(stats["side_exits"].as_u64() < Some(50_000), "{stats}");
}

#[test]
fn a_pointer_that_walks_far_and_writes_nothing_takes_no_memory() {
    let source = format!("{}:", format!("{}[H]", ">".repeat(1000)).repeat(200));
    in_each_tier("everybodylang", &source, &["--max-memory", "1K"], "", |ran| _ = ran.assert_output("0"));
    let walk = rows("a 1 .<\nb 9999 i... i... .4 . . . 411=\nc 9999 .I.. .u ..o . . . ---.");
    in_each_tier("anypl", &walk, &["--max-memory", "1K"], "", |ran| assert_eq!((ran.status, ran.bytes.len()), (0, 1)));
}

#[test]
fn a_reader_or_writer_that_panics_unwinds_in_every_tier() {
    struct Panics(usize);

    impl Panics {
        fn spend(&mut self, bytes: usize) -> std::io::Result<usize> {
            self.0 = self.0.checked_sub(1).unwrap_or_else(|| std::panic::panic_any(77_u8));
            Ok(bytes)
        }
    }

    impl std::io::Read for Panics {
        fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
            bytes.fill(b'a');
            self.spend(bytes.len())
        }
    }

    impl std::io::Write for Panics {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.spend(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    let cats = [
        ("anypl", rows("a 1 ..i. ..o. . . . . ----")),
        ("addlad", "-1,-2;-3,-1;".into()),
        ("everybodylang", ",[.,]".into()),
        ("leocode", ",.".into()),
        ("anti-array", "loop | true | |\nprint \"{abcdefgh}\"\n}".into()),
    ];
    for (language, source) in cats {
        let program = Program::load(Language::from_name(language).unwrap(), "cat", source).unwrap();
        for jit in [Jit::Off, Jit::Eager] {
            for (reads, writes) in
                [(usize::MAX, 3), (3, usize::MAX)].into_iter().take(if language == "anti-array" { 1 } else { 2 })
            {
                let run = || program.run(&Options::new().jit(jit), Panics(reads), Panics(writes));
                let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).unwrap_err();
                assert_eq!(payload.downcast_ref(), Some(&77_u8), "{language}, {jit:?}");
            }
        }
    }
}

#[test]
fn a_long_chain_of_arithmetic_compiles_on_a_small_stack() {
    let source = format!("300,-2;{}-1,300;", "301,300;300,[301];".repeat(6000));
    let expected = run_source("addlad", &source, &["--jit", "off"], "A").bytes;
    for listing in ["ir", "asm"] {
        let ran = run_source("addlad", &source, &["--jit", "eager", "--emit", listing], "A");
        assert!(ran.status == 0 && ran.bytes == expected && ran.errors.contains("(instruction 0)"));
    }
}

#[test]
fn loops_whose_back_edges_pass_their_headers_arrivals_settle_under_eager() {
    let source = include_str!("../examples/anypl/mandelbrot.anypl");
    let stats = run_source("anypl", source, &["--jit", "eager", "--max-steps", "300000000", "--stats=json"], "").json();
    assert!(stats["side_exits"].as_u64() < Some(100_000), "{stats}");
}
