//! Hints: what draws one, what does not, and when they are shown.

#[path = "support/command.rs"]
mod command;
#[path = "support/terminal.rs"]
mod terminal;

use std::path::Path;

use anyjit::Language;
use command::{anyjit, rows, run, run_source};
use terminal::Terminal;

fn check(language: &str, source: impl AsRef<[u8]>) -> String {
    run(&["check", "-", "--lang", language], source).errors
}

/// Each source draws one hint, which holds all the parts.
#[track_caller]
fn assert_hints(language: &str, cases: &[(&str, &[&str])]) {
    for (source, parts) in cases {
        let shown = check(language, source);
        let hints: Vec<_> = shown.split("\n\n").filter(|message| message.starts_with("hint: ")).collect();
        assert!(hints.len() == 1 && parts.iter().all(|part| hints[0].contains(part)), "{source}\n{shown}");
    }
}

#[track_caller]
fn assert_no_hints(language: &str, sources: &[&str]) {
    for source in sources {
        let shown = check(language, source);
        assert!(!shown.contains("hint: "), "{source}\n{shown}");
    }
}

#[test]
fn only_deny_hints_makes_a_hint_fail() {
    let check = |flag: &str| run(&["check", "-", "--lang", "everybodylang", flag], "+\u{200b}");
    check("--strict").assert_fails(0, "hint: ");
    check("--deny-hints").assert_fails(2, "hint: ");
}

#[test]
fn a_run_shows_hints_on_a_terminal_or_after_an_error() {
    assert_eq!(run_source("everybodylang", "\u{200b}Q", &["--strict"], "").assert_output("Q").errors, "");
    let failed = run_source("everybodylang", "\u{200b}-.", &["--stats=json"], "");
    assert!(failed.assert_fails(1, "hint: ").json()["side_exits"].is_u64());
    let mut command = anyjit();
    command.args(["--lang", "everybodylang", "-e", "\u{200b}-."]);
    let mut terminal = Terminal::start(command);
    assert_eq!(terminal.expect("U+200B").expect("error: ").finish().code(), Some(1));
    assert!(!terminal.unseen().contains("hint: "));
}

#[test]
fn no_example_or_workload_draws_a_hint() {
    for folder in ["examples", "benches/workloads"].map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name)) {
        let files = Language::all().flat_map(|language| folder.join(language.name()).read_dir().unwrap());
        let programs = files.map(|entry| entry.unwrap().path()).filter(|path| Language::from_path(path).is_some());
        let ran = command::finish(anyjit().args(["check", "--deny-hints"]).args(programs), b"");
        assert!(ran.status == 0 && ran.errors.is_empty(), "{}", ran.errors);
    }
}

#[test]
fn pasted_characters_are_named_by_their_code_points() {
    assert_hints(
        "everybodylang",
        &[("+\u{200b}:", &["U+200B", ":1:2"]), ("–:", &["U+2013", "`-`"]), ("Н", &["Cyrillic", "`H`"])],
    );
    assert_no_hints("everybodylang", &["{it’s – fine}v{“привет”}^", "мир"]);
    assert_hints("addlad", &[("1,−1;", &["U+2212"]), ("1,-1；", &["full-width", "`;`"]), ("# \u{202e}", &["U+202E"])]);
    assert_no_hints("addlad", &["1,\u{a0}-1; # it’s 👩‍🔧"]);
    assert_hints(
        "leocode",
        &[("1⟶#b", &["U+27F6", "`→`"]), ("0\"’\".b", &["curly quote"]), ("1→\u{fe0f}b", &["U+FE0F"])],
    );
    assert_no_hints("leocode", &["1#b\nit’s a remark"]);
    assert_hints("anypl", &[("start… 1 .u . . . . . ---.", &["U+2026", "`...`"])]);
    assert_hints("anti-array", &[("total = 1\nprint tоtal", &["U+043E", ":2:8"]), ("print “a", &["U+201C"])]);
    assert_no_hints("anti-array", &["счёт\u{a0}= \"{“a”}\"\nprint счёт"]);
    assert!(check("everybodylang", ["{é}".as_bytes(), b"\xff"].concat()).contains("hint: the byte 0xff"));
}

#[test]
fn what_is_sure_to_fail_draws_one_complaint() {
    assert_hints("anypl", &[(&rows("a 1 . . . . . . 0--<\nb 9999 . . . . . . ---."), &["sure to fail"])]);
    assert_hints("anti-array", &[("if 1\n}", &["sure to fail", "integer"])]);
    run(&["check", "-", "--lang", "addlad", "-s", "2"], "1,-1;1,1;1,1;-3,[1];")
        .assert_fails(0, "hint: this is sure to fail");
    assert_no_hints("everybodylang", &["[+"]);
}

#[test]
fn anti_array_names_that_were_meant_as_something_else() {
    assert_hints(
        "anti-array",
        &[
            ("x=5\nprint x", &["`x=5` is one name", "`x = 5`"]),
            ("x = 1\nprint (x + 1 )", &["`( x`"]),
            ("i = 0\ni++", &["`i ++`"]),
            ("x = 1\nx*=-2;", &["`x *= -2`"]),
            ("print 1.5", &["no fractions"]),
            ("print 1 >= 2", &["no `>=`", "== false"]),
            ("print true and false", &["no `and`"]),
            ("if true\n} else", &["no `else`"]),
            ("print True", &["write `true`"]),
            ("x = 1 # the first one", &["no comment"]),
            ("total = 1\nprint totl + totl", &["`totl` is read, but never set", "`total`"]),
            ("total = 1\nasCode \"{sum = 2}\"\nprint sum + totl", &["`totl`"]),
            ("count += 1", &["never set", "`unset`"]),
        ],
    );
    assert_no_hints(
        "anti-array",
        &[
            "a-b = 1\nend = a-b\nprint end",
            "cell = 0\nasCode ( \"{cell}\" + 1 ) = 5\nprint cell1",
            "f = \"{n = 1\\nsum = 2}\"\nasCode f\nprint sum",
            "asCode userInput\nprint answer",
            "print seen == \"{unset}\"\nprint x != unset",
            "this line is a remark, and has a warning",
        ],
    );
}

#[test]
fn anypl_blocks_that_stand_in_the_wrong_place() {
    let early = "start 1 .u .1o . . . ---.";
    let remark = "start 1 .u .1o . . . . ---. # note";
    for (short, part) in [(early, "put 1 more `....`"), (remark, "the row's target")] {
        run(&["fmt"], short).assert_fails(0, part);
        assert_hints("anypl", &[(short, &[part]), (&rows(short), &[part])]);
    }
    assert_hints(
        "anypl",
        &[("a 1 .4 . 411=\nb 9999 . . . . . . ---.", &["as quadraset 4"]), ("a 1 .u ..o", &["no way to end"])],
    );
    assert_no_hints("anypl", &["a 1 ..i ..o", "#a 1 411= .4 . . . . ---. #a"]);
}

#[test]
fn an_unformatted_file_gets_one_message() {
    let shown = check("anypl", "a 1 .u\n\nb 9999 ..o\nc 9999 . . . . . . ---.");
    assert!(shown.matches("-->").count() == 1 && shown.starts_with("error") && shown.contains("anyjit fmt"), "{shown}");
}

#[test]
fn leocode_signs_that_were_meant_as_arrows() {
    assert_hints(
        "leocode",
        &[
            (">1#b", &["`>` is no arrow", "`→`"]),
            ("1 v\n  #\n  b", &["`↓`"]),
            ("1?v2#b\n  →#b", &["`↓`"]),
            ("1 ↓\nb#<", &["`←`"]),
            (" b\nα^", &["`↑`"]),
        ],
    );
    assert_no_hints("leocode", &["12<#23^#0\"7\"v#21>#b\na remark with > and v", "\"v>\"b"]);
}

#[test]
fn addlad_numbers_that_run_together() {
    assert_hints(
        "addlad",
        &[("1,-1 # one\n2,-1;", &["`;` seems", ":1:5"]), ("1,2 [3],4;", &["`;` seems"]), ("1 2,3;", &["one number"])],
    );
    assert_no_hints("addlad", &["1 , -1 ;\n[ 2 ],\n3;"]);
}

#[test]
fn the_prompt_gives_hints() {
    let mut command = anyjit();
    command.args(["repl", "--strict"]);
    let mut terminal = Terminal::start(command);
    terminal.expect("aa> ").press("x=5\r").expect("write `x = 5`").expect("aa> ");
    assert!(terminal.press("\x04").finish().success() && !terminal.unseen().contains("error"));
}

#[test]
fn explain_and_trace_agree_on_comments_and_places() {
    let explained = run(&["explain", "-", "--lang", "everybodylang"], "{Does a sum}+a{Q}e you").output;
    assert_eq!(explained.matches("a comment").count(), 2, "{explained}");
    assert!(explained.contains("write Q") && !explained.contains("square"), "{explained}");
    let traced = run_source("anypl", rows("a 1 .u . . . . . ---."), &["--trace"], "").errors;
    assert!(traced.starts_with("row 1, at 2:2 u"), "{traced}");
}
