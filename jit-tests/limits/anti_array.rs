//! Anti-Array programs that press on a limit.

use crate::command::{TIERS, run_source};

/// Sets `name` to `piece`, doubled so many times.
fn doubled(name: &str, piece: &str, times: u32) -> String {
    format!("{name} = \"{{{piece}}}\"\nloop i = 0 | i < {times} | i ++ |\n{name} += {name}\n}}\n")
}

#[test]
fn a_long_line_is_cut_but_stays_one_step() {
    let chain = format!("x = ( 0{} )\nprint x\nprint 0", " + 1".repeat(1000));
    let nest = format!("x = {}0{}\nprint x\nprint 0", "( 1 + ".repeat(1000), " )".repeat(1000));
    for (source, tier) in [chain, nest].iter().flat_map(|source| TIERS.map(|tier| (source, tier))) {
        let ran = run_source("anti-array", source, &[tier, &["--max-steps", "2"]].concat(), "");
        assert_eq!((ran.status, &*ran.output), (3, "1000\n"), "{tier:?}");
    }
}

#[test]
fn a_timeout_ends_a_line_of_slow_operations() {
    let strings = doubled("a", "x", 23) + &doubled("b", "x", 23);
    for operation in [" ( a == b )", " ( \"{y}\" + a == 1 )"] {
        let source = format!("{strings}print{}", operation.repeat(500_000));
        run_source("anti-array", source, &["--timeout", "0.3"], "").assert_fails(3, "--timeout");
    }
}

#[test]
fn a_long_line_that_as_code_has_made_runs_in_every_tier() {
    let source = doubled("s", " + 1", 12) + "print asCode ( 1 + s + \"{ asCode \"{* 2}\"}\" )";
    for tier in TIERS {
        run_source("anti-array", &source, tier, "").assert_output("8194\n");
    }
}

#[test]
fn text_that_is_too_long_to_parse_meets_the_memory_limit() {
    let source = doubled("s", "a | ", 19) + "asCode s";
    run_source("anti-array", source, &["--max-memory", "16M"], "").assert_fails(3, "--max-memory");
}

#[test]
fn a_program_with_more_names_than_slots_keeps_them_apart() {
    let name =
        |number: u32| format!("{number:05}").bytes().map(|digit| (digit + b'a' - b'0') as char).collect::<String>();
    let lines: String = (0..20_000).map(|number| format!("{} = {number}\n", name(number))).collect();
    let source = format!("{lines}print {} asCode \"{{{}}}\"", name(7), name(19_999));
    run_source("anti-array", source, &[], "").assert_output("7\n19999\n");
}

/// Each text has a pattern of its own, and a long string in it.
const EVER_NEW_TEXT: &str = "tail = ( \"{ | b = \"{a long string}\" | sum += }\" + level + \"{ |}\" )
    loop i = 0 | i < 6000 | i ++ |
      text = \"{loop | false | | } sum += ( 0}\"
      loop rest = i | rest > 0 | rest /= 2 | text += ( asCode ( \"{piece}\" + ( rest % 2 ) ) ) }
      asCode ( text + \"{ )}\" + tail )
    }";

fn with_ever_new_text(program: &str) -> String {
    let function = EVER_NEW_TEXT.replace('\n', "\\n");
    format!(
        "piece0 = \"{{ * 1}}\" | piece1 = \"{{ + 1}}\" | sum = 0 | level = 1\nchurn = \"{{{function}}}\"\n{program}"
    )
}

#[test]
fn arguments_and_pending_strings_live_through_a_flush() {
    let source = with_ever_new_text(
        "body = \"{ | asCode churn | print sum b | print }\"\nasCode ( \"{level = }\" + 2 + body + -77 + \"{ \"{and the rest}\"}\" )",
    );
    let expected = (0..6000_u32).map(u32::count_ones).sum::<u32>() + 2 * 6000;
    for tier in TIERS {
        run_source("anti-array", &source, &[tier, &["--max-memory", "2M"]].concat(), "")
            .assert_output(&format!("{expected}\na long string\n-77\nand the rest\n"));
    }
}

#[test]
fn a_flush_of_text_that_runs_once_keeps_the_compiled_program() {
    let source = with_ever_new_text(
        "loop round = 0 | round < 2 | round ++ |\nloop j = 0 | j < 2000 | j ++ |\nsum += j\n}\nasCode churn\n}",
    );
    let ran = run_source("anti-array", source, &["--jit-threshold", "500", "--jit-log"], "");
    let count = |event| ran.errors.lines().filter(|line| line.contains(event) && line.contains(":4:14:")).count();
    assert_eq!(count("compiled"), 1 + count("invalidated") + count("replaced"), "{}", ran.errors);
}
