//! The examples, the workloads and the manual are true.

#[path = "support/command.rs"]
mod command;

use std::fs;
use std::path::{Path, PathBuf};

use anyjit::Language;
use command::{TIERS, rows, run, run_source};

/// Far too long for the interpreter.
const LONG_RUN: &str = "churn.anypl";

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
            for tier in TIERS.into_iter().filter(|tier| tier[1] != "off" || !program.ends_with(LONG_RUN)) {
                let ran = run(&[&[program.to_str().unwrap(), "--strict"], tier].concat(), &input);
                assert!(ran.status == 0 && ran.bytes == expected, "{program:?} with {tier:?}: {ran:?}");
            }
        }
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
        let page = fs::read_to_string(root().join(format!("docs/{language}.md"))).unwrap();
        assert!(table.lines().count() > 5 && page.contains(&table), "docs/{language}.md should hold\n{table}");
    }
}

#[test]
fn the_architectures_loop_is_compiled_and_invalidated_as_it_says() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let program = rows(page.split("```anypl\n").nth(1).unwrap().split("```").next().unwrap());
    let log = run_source("anypl", &program, &["--jit-threshold", "100", "--jit-log", "--emit", "ir"], "").errors;
    for shown in ["call write_byte(64)", "exit @2:0, slot3 = 0 (Boundary)", "the mask changed"] {
        assert!(page.contains(shown) && log.contains(shown), "{shown}\n{log}");
    }
}

#[test]
fn the_tutorials_programs_do_what_it_says() {
    let page = fs::read_to_string(root().join("docs/tutorial.md")).unwrap();
    let programs: Vec<String> =
        page.split("```anypl\n").skip(1).map(|rest| rows(rest.split("```").next().unwrap())).collect();
    assert_eq!(programs.len(), 3);
    for (program, expected) in programs.iter().zip(["A", "A", "AB"]) {
        run_source("anypl", program, &["--strict"], "").assert_output(expected);
    }
    let log = run_source("anypl", &programs[2], &["--jit-threshold", "100", "--jit-log"], "").errors;
    assert!(log.contains("jit: compiled") && log.contains("the mask changed"), "{log}");
}
