//! Runs each case of `cases/` in every tier.
//!
//! A case is one line of JSON with `name`, `source`, `stdout` and `exit`, and perhaps `stdin`, `args`
//! and `warns`. `stdin_hex` and `stdout_hex` hold bytes that are not UTF-8. A run that succeeds must
//! leave standard error empty, unless `warns` is true (it must not) or null (either will do).

#[path = "support/command.rs"]
mod command;

use serde_json::Value;

fn stream(case: &Value, key: &str) -> Vec<u8> {
    match case[format!("{key}_hex")].as_str() {
        Some(hex) => (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect(),
        None => case[key].as_str().unwrap_or_default().into(),
    }
}

fn check(language: &str) {
    let text =
        std::fs::read_to_string(format!("{}/jit-tests/cases/{language}.jsonl", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert!(!text.is_empty());
    for case in text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        for tier in command::TIERS {
            let own = case["args"].as_array().into_iter().flatten().map(|argument| argument.as_str().unwrap());
            let arguments: Vec<&str> = tier.iter().copied().chain(own).collect();
            let ran = command::run_source(language, stream(&case, "source"), &arguments, stream(&case, "stdin"));
            let context = format!("{} with {tier:?}: {}", case["name"], ran.errors);
            assert_eq!(ran.status, case["exit"], "{context}");
            assert_eq!(
                ran.bytes.escape_ascii().to_string(),
                stream(&case, "stdout").escape_ascii().to_string(),
                "{context}"
            );
            let complains =
                if ran.status == 0 { case.get("warns").map_or(Some(false), Value::as_bool) } else { Some(true) };
            assert!(complains.is_none_or(|complains| complains != ran.errors.is_empty()), "{context}");
        }
    }
}

#[test]
fn anypl() {
    check("anypl");
}

#[test]
fn addlad() {
    check("addlad");
}

#[test]
fn everybodylang() {
    check("everybodylang");
}

#[test]
fn leocode() {
    check("leocode");
}

#[test]
fn anti_array() {
    check("anti-array");
}
