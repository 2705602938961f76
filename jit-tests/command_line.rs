//! The commands and flags besides a plain run.

#[path = "support/command.rs"]
mod command;

use std::fs;

use command::{file, rows, run, run_source};

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in\n{text}"));
}

#[test]
fn check_reports_every_error_with_its_place_and_runs_nothing() {
    let source = file(rows("a 1 .uo X\nb 9999 . . ..z"));
    let ran = run(&["check", "--lang", "anypl", source.path().to_str().unwrap()], "");
    assert_holds(&ran.assert_fails(2, "").errors, &[":1:20", "^ 3:1", "allowed at 3:1: < >", ":2:27", "^ 4:3"]);
    assert!(ran.output.is_empty() && !ran.errors.contains('\x1b'));
}

#[test]
fn code_may_start_with_a_minus() {
    run(&["-e", "--:", "--lang", "everybodylang"], "").assert_output("-2");
}

#[test]
fn fmt_pads_splits_and_repairs_and_then_rests() {
    let row = rows("go 1 .u ..0 [ a remark ]");
    assert_eq!(row, format!("go...... 0001 .u.. ..o. .... .... .... .... ---- ........ [ {:28} ]\n", "a remark"));
    let two = row.clone() + &row.replace("go", "on");
    assert_eq!([rows(&two), rows(&two.replacen('\n', " ", 1))], [two.clone(), two]);
}

#[test]
fn fmt_works_in_place_and_loses_no_text() {
    let (long, source) = ("x".repeat(40), file(""));
    let path = source.path().to_str().unwrap();
    fs::write(path, format!("go 1 [ {long} ]")).unwrap();
    run(&["fmt", "--check", path], "").assert_fails(1, "not formatted");
    run(&["fmt", path], "").assert_fails(0, "only 28 fit");
    run(&["fmt", "--check", path], "").assert_output("");
    assert_holds(&fs::read_to_string(path).unwrap(), &["go...... 0001", &long]);
    fs::write(path, "go 1 toolong").unwrap();
    run(&["fmt", path], "").assert_fails(2, "7 characters");
    assert_eq!(fs::read_to_string(path).unwrap(), "go 1 toolong");
}

#[test]
fn explain_gives_meanings_targets_and_sure_failures() {
    let explain = |language: &str, source: &str| run(&["explain", "-", "--lang", language], source).output;
    assert_holds(
        &explain("anypl", &rows("a 1 . .A . . . . 0--<\nb 9999")),
        &["3:2 A  m1 += cell", "(row 2", "sure to fail"],
    );
    assert_holds(&explain("addlad", "300,-1;\n-4,300;"), &["1:1 300,-1;  cell 300 += 1", "to 1:1"]);
    assert_holds(&explain("everybodylang", "++[-](Q"), &["cell += 1, 2 times", "(to 1:6)", "sure to fail"]);
    assert_holds(&explain("leocode", "'a?b.b words"), &["1:2 a  push 97", "(to 1:5)"]);
    assert_holds(&explain("anti-array", "if 1 2\nx ++\n}"), &["2:3 ++  add 1", "false: to the end", "sure to fail"]);
}

#[test]
fn trace_shows_each_step_with_its_changes() {
    let trace = |language: &str, source: &str| run_source(language, source, &["--trace"], "").errors;
    assert_holds(&trace("anypl", &rows("a 1 .p.m . . . . . ---.")), &["=> m1 = 2", "=> stack = [2]"]);
    assert_holds(&trace("addlad", "7,-1;"), &["=> cell 7 = 1"]);
    assert_holds(&trace("everybodylang", ">+"), &["=> pointer = 1", "=> cell 1 = 1"]);
    assert_holds(&trace("leocode", "25Gb"), &["=> stack α = [2 5]", "cell 2 = 5"]);
    assert_holds(&trace("anti-array", "x = 4"), &["1:1     x = 4", "=> x = 4"]);
}

#[test]
fn profile_counts_each_line_in_each_tier() {
    let ran =
        run_source("anti-array", "x = 0\nloop | x < 500 | |\nx ++\n}", &["--profile", "--jit-threshold", "10"], "");
    let counts: Vec<u64> =
        ran.errors.lines().nth(3).unwrap().split_whitespace().map_while(|count| count.parse().ok()).collect();
    assert!(counts[0] == 500 && counts[1] + counts[2] == 500 && counts[2] > 400, "{}", ran.errors);
}

#[test]
fn each_stage_can_be_shown() {
    for (stage, mark) in [("ir", "= call "), ("clif", "call_indirect"), ("asm", "block0:")] {
        assert_holds(
            &run_source("everybodylang", "Q", &["--jit", "eager", "--emit", stage, "--jit-log"], "").errors,
            &["jit: compiled", mark],
        );
    }
}

#[test]
fn bench_times_each_tier() {
    let arguments = ["bench", "examples/anti-array/gcd.aa", "--input", "examples/anti-array/gcd.in", "--runs", "2"];
    assert_holds(&run(&arguments, "").output, &["spread", "speed-up", "compile time", "eager", "All outputs agree"]);
    let report: serde_json::Value =
        serde_json::from_str(&run(&[&arguments[..], &["--json"]].concat(), "").output).unwrap();
    assert_eq!((&report["runs"], &report["outputs_agree"]), (&2.into(), &true.into()));
    for (index, name) in ["off", "auto", "eager"].into_iter().enumerate() {
        let tier = &report["tiers"][index];
        assert_eq!(tier["tier"], name);
        assert!(["seconds", "spread_seconds", "speed_up", "compile_seconds"].iter().all(|key| tier[key].is_f64()));
    }
    assert!(report["tiers"][0]["native_share"] == 0.0 && report["tiers"][2]["native_share"].as_f64() > Some(0.0));
}

#[test]
fn bench_takes_tiers_a_budget_and_several_files() {
    let files = ["examples/anypl/swap.anypl", "examples/anti-array/sieve.aa"];
    let bench =
        |more: &[&str]| run(&[&["bench", "--tiers", "eager,3", "--budget", "0"], &files[..], more].concat(), "");
    let report: serde_json::Value = serde_json::from_str(&bench(&["--json"]).output).unwrap();
    assert!(report[1]["file"] == files[1] && report[1]["runs"] == 1, "{report}");
    assert!(report[1]["tiers"][1]["tier"] == "threshold=3" && report[1]["tiers"][1]["regions_compiled"] != 0);
    assert_holds(&bench(&["--markdown"]).output, &["| examples/anypl/swap.anypl | eager |", "| --- |"]);
    bench(&["--tiers", "fast"]).assert_fails(2, "off, auto, eager");
}

#[test]
fn bench_keeps_what_it_measured_before_a_failure() {
    let (good, bad) = (file("print 1"), file("print 1 / 0"));
    let [good, bad] = [&good, &bad].map(|source| source.path().to_str().unwrap());
    let ran = run(&["bench", good, bad, "--lang", "anti-array", "--runs", "1"], "");
    assert_holds(&ran.assert_fails(1, "division by zero").output, &["auto compiled nothing"]);
}

#[test]
fn anti_array_runs_as_it_arrives() {
    let stream = |text: &str| run(&["run", "-", "--lang", "anti-array"], text);
    stream("x = userInput\n5\nloop i = 0 | i < 2 | i ++ |\nprint userInput + x\n}\n1\n2\nprint x\n")
        .assert_output("6\n7\n5\n");
    assert_eq!(stream("print userInput\n1\nprint \"{open\nprint 2\n").assert_fails(2, "<stdin>:3:7").output, "1\n");
    assert_eq!(stream("print 1\na b\nprint 2").assert_fails(0, "<stdin>:2:3").output, "1\n2\n");
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    assert_holds(&run(&["--help"], "").output, &["Examples:", "debug"]);
    assert_holds(&run(&["completions", "bash"], "").output, &["--jit-threshold"]);
    run(&["debug", "examples/anypl/swap.anypl"], "").assert_fails(2, "needs a terminal");
}

#[test]
fn repl_shows_the_value_of_a_bare_expression_and_a_piped_program_does_not() {
    let typed = "x = 6\nx * 7\nx ++\nif true\nx\n}\n( x > 1 )\n( asCode \"{x}\" )\nx x\n";
    run(&["repl"], typed).assert_output("42\ntrue\n7\n");
    run(&["-", "--lang", "anti-array"], typed).assert_output("");
}

#[test]
fn a_misspelt_command_gets_a_suggestion() {
    run(&["chekc", "f.aa"], "").assert_fails(2, "'check'");
    run(&["zzz"], "").assert_fails(2, "cannot read zzz");
}

#[test]
fn limits_take_units_and_exponents() {
    let ran = run(&["-e", "+[]", "--lang", "everybodylang", "--timeout", "1m", "--max-steps", "1e3"], "");
    ran.assert_fails(3, "1000 steps");
}

#[test]
fn emit_says_when_nothing_was_compiled() {
    run_source("everybodylang", "Q", &["--emit", "asm"], "").assert_fails(0, "nothing was compiled");
}

#[test]
fn bash_completes_files_and_flags_without_the_word_run() {
    let script = run(&["completions", "bash"], "").output;
    let complete = |words: &str| {
        let call = "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _anyjit anyjit \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"";
        let session = format!("{script}\nCOMP_WORDS=(anyjit {words}); {call}; echo \"${{COMPREPLY[@]}}\"");
        let mut bash = std::process::Command::new("bash");
        command::finish(bash.current_dir(env!("CARGO_MANIFEST_DIR")), session.as_bytes()).output
    };
    assert_holds(&complete("ex"), &["explain", "examples"]);
    assert_eq!(
        ["a.ebl --jit-t", "--lang le", "fmt --c"].map(complete),
        ["--jit-threshold\n", "leocode\n", "--check\n"]
    );
}
