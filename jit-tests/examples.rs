//! The examples, the workloads and the manual are true.

#[path = "support/command.rs"]
mod command;

use std::fs;
use std::path::{Path, PathBuf};

use anyjit::Language;
use command::{TIERS, rows, run, run_source};

/// The examples that run for seconds, and so far too long for the interpreter.
const LONG_RUNS: [&str; 4] = [
    "examples/anypl/churn.anypl",
    "examples/anypl/mandelbrot.anypl",
    "examples/everybodylang/pi.ebl",
    "examples/addlad/queens.addlad",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Runs each program below `folder` on its `.in` and compares with its `.out`, both after `infix`.
fn check_programs(folder: &str, infix: &str) {
    for language in Language::all() {
        let paths = fs::read_dir(root().join(folder).join(language.name())).unwrap().map(|entry| entry.unwrap().path());
        let programs: Vec<PathBuf> = paths.filter(|path| Language::from_path(path) == Some(language)).collect();
        assert!(programs.len() >= 2);
        for program in programs {
            let input = fs::read(program.with_extension(format!("{infix}in"))).unwrap_or_default();
            let expected = fs::read(program.with_extension(format!("{infix}out"))).unwrap();
            let is_long = LONG_RUNS.iter().any(|path| program.ends_with(path));
            for tier in TIERS.into_iter().filter(|tier| tier[1] != "off" || !is_long) {
                let ran = run(&[&[program.to_str().unwrap(), "--strict"], tier].concat(), &input);
                assert!(ran.status == 0 && ran.bytes == expected, "{program:?} with {tier:?}: {ran:?}");
            }
        }
    }
}

fn page(name: &str) -> String {
    fs::read_to_string(root().join(format!("docs/{name}.md"))).unwrap()
}

/// Each program in `text`, with the lines of output that the paragraph after it quotes after "prints".
fn listings<'a>(text: &'a str, language: &str) -> Vec<(&'a str, Vec<&'a str>)> {
    let listing = |rest: &'a str| {
        let (program, after) = rest.split_once("```\n\n").unwrap();
        let paragraph = after.split("\n\n").next().unwrap();
        let (_, claim) = paragraph.split_once("prints").expect("the page should say what the program prints");
        let sentence = claim.split('.').next().unwrap();
        (program, sentence.split('`').skip(1).step_by(2).collect())
    };
    text.split(&format!("```{language}\n")).skip(1).map(listing).collect()
}

#[track_caller]
fn assert_prints(language: &str, program: &str, lines: &[&str]) {
    for tier in TIERS {
        let ran = run_source(language, program, &[&["--strict"], tier].concat(), "");
        let is_right = ran.status == 0 && ran.output.lines().eq(lines.iter().copied());
        assert!(is_right, "{program}with {tier:?} should print {lines:?}: {ran:?}");
    }
}

#[test]
fn each_example_prints_what_it_should() {
    check_programs("examples", "");
}

#[test]
fn each_workload_is_right_on_its_small_input() {
    check_programs("benches/workloads", "small.");
}

#[test]
fn each_page_has_the_parsers_table_of_commands() {
    for language in Language::all().map(Language::name) {
        let table = run(&["explain", "--commands", "--lang", language], "").output;
        let page = page(language);
        assert!(table.lines().count() > 5 && page.contains(&table), "docs/{language}.md should hold\n{table}");
    }
}

#[test]
fn each_pages_opening_program_prints_what_it_says() {
    for language in Language::all().map(Language::name) {
        let page = page(language);
        let opening = page.split("\n## ").next().unwrap();
        let (program, lines) = &listings(opening, language)[0];
        assert_prints(language, program, lines);
    }
}

#[test]
fn each_anypl_recipe_prints_what_it_says() {
    let page = page("anypl");
    let recipes = listings(page.split_once("\n## Recipes\n").unwrap().1, "anypl");
    assert_eq!(recipes.len(), 5);
    for (program, lines) in recipes {
        assert_prints("anypl", &rows(program), &lines);
    }
}

#[test]
fn the_architectures_loop_is_compiled_and_invalidated_as_it_says() {
    let page = page("architecture");
    let program = rows(page.split("```anypl\n").nth(1).unwrap().split("```").next().unwrap());
    let log = run_source("anypl", &program, &["--jit-threshold", "100", "--jit-log", "--emit", "ir"], "").errors;
    for shown in ["call write_byte(64)", "exit @2:0, slot3 = 0 (Boundary)", "the mask changed"] {
        assert!(page.contains(shown) && log.contains(shown), "{shown}\n{log}");
    }
}

#[test]
fn the_tutorials_programs_do_what_it_says() {
    let page = page("tutorial");
    let programs: Vec<String> =
        page.split("```anypl\n").skip(1).map(|rest| rows(rest.split("```").next().unwrap())).collect();
    assert_eq!(programs.len(), 3);
    for (program, expected) in programs.iter().zip(["A", "A", "AB"]) {
        run_source("anypl", program, &["--strict"], "").assert_output(expected);
    }
    let log = run_source("anypl", &programs[2], &["--jit-threshold", "100", "--jit-log"], "").errors;
    assert!(log.contains("jit: compiled") && log.contains("the mask changed"), "{log}");
}
