//! AnyPL programs that press on a limit.

use crate::command::{TIERS, file, finish, rows, run_source, shell};

#[test]
fn any_source_loads_in_20_bytes_for_each_of_its_own() {
    const BYTES: usize = 2_000_000;
    let shortest_row = "........ 0001 Tkik Tkik Tkik Tkik Tkik Tkik 011i ........\n";
    for (line, status) in [(shortest_row, 0), ("broken\n", 2), ("no row at all\n", 2)] {
        let source = file(line.repeat(BYTES / line.len()));
        let script =
            format!("ulimit -d {}; exec \"$0\" check --lang anypl {:?}", 20 * BYTES / 1024 + 4096, source.path());
        let ran = finish(&mut shell(&script), b"");
        assert!(ran.status == status && !ran.errors.contains("memory"), "{line}: {}", ran.status);
    }
}

#[test]
fn the_largest_2d_runs_stop_when_told() {
    // m2, m4 and m6 are 255, so each run has 16 million commands.
    let source = rows("a 1 .< .i .k .m\nb 9999 . . . . . . 021l c\nc 9999 .7 .7 .7 .7 .7 .7 011L b");
    let states = TIERS.map(|tier| {
        run_source("anypl", &source, &[tier, &["--timeout", "0.1"]].concat(), "").assert_fails(3, "--timeout");
        run_source("anypl", &source, &[tier, &["--max-steps", "100000", "--dump-state"]].concat(), "").json()
    });
    assert!(states[0]["run_index"].is_u64() && states.iter().all(|state| *state == states[0]), "{states:?}");
}

#[test]
fn subroutines_that_call_one_another_twice_are_not_inlined_without_end() {
    // Level n pushes 2n + 1 and then 2n + 2 as it calls level n + 1. Inlined in full, the last would stand 2^14 times.
    let push = |address: usize| format!(". 9999 .i.I\n{}. 9999 ...m\n", ". 9999 .1\n".repeat(address));
    let (mut source, mut table) =
        (String::from("a 1\n. 9999 ...m . . . . . 011L f0\n"), String::from("table 9999 .i.I .i .u ..o . . ---.\n"));
    for level in 0..14 {
        source += &format!("f{level} 9999\n");
        for address in [2 * level + 1, 2 * level + 2] {
            source += &format!("{}. 9999 . . . . . . 011L f{}\nr{address} 9999\n", push(address), level + 1);
            table += &format!(". 9999 . . . . . . 011L r{address}\n");
        }
        source += ". 9999 ...1 . . . . . 011J table\n";
    }
    let source = rows(&format!("{source}f14 9999 ...1 . . . . . 011J table\n{table}"));
    let stats = run_source("anypl", source, &["--jit-threshold", "2000", "--stats=json"], "").assert_output("@").json();
    assert!((1..1 << 20).contains(&stats["code_bytes"].as_u64().unwrap()), "{stats}");
}
