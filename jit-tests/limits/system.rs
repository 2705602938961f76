//! A system that refuses memory, threads or executable pages.

use std::os::unix::process::CommandExt;

use crate::command::{anyjit, file, finish, shell};

#[test]
fn it_compiles_under_a_cap_on_address_space() {
    let script = "ulimit -v 2000000; exec \"$0\" -e 'o[-Q]' --lang everybodylang --jit eager --stats=json";
    let ran = finish(&mut shell(script), b"");
    assert_ne!(ran.assert_output(&"Q".repeat(999)).json()["regions_compiled"], 0);
}

#[test]
fn a_load_that_runs_out_of_memory_is_refused_by_every_command() {
    let (dense, huge) = (file("+>".repeat(25_000_000)), file(""));
    huge.as_file().set_len(200 << 20).unwrap();
    for (command, source) in [("run --lang everybodylang", &dense), ("check --lang addlad", &huge), ("fmt", &huge)] {
        let path = source.path().display();
        let ran = finish(&mut shell(&format!("ulimit -v 130000; exec \"$0\" {command} '{path}'")), b"");
        ran.assert_fails(2, &format!("there is not enough memory to load {path}"));
    }
    let endless_input = "ulimit -v 130000; exec \"$0\" bench examples/anypl/swap.anypl --input /dev/zero";
    finish(&mut shell(endless_input), b"").assert_fails(2, "not enough memory to hold the whole input");
}

#[test]
fn a_run_that_runs_out_of_memory_keeps_its_output() {
    for (language, source) in crate::runaways(true) {
        let path = file(&source);
        let script = format!("ulimit -v 100000; exec \"$0\" '{}' --lang {language} --no-jit", path.path().display());
        let ran = finish(&mut shell(&script), b"");
        assert!(ran.status == 3 && ran.output.trim_end() == "A", "{source}: {ran:?}");
    }
}

#[test]
fn nothing_but_compiling_needs_a_thread() {
    // No stack of this size can be had, and unlike a cap on processes that holds for root too.
    let without_threads = |code: &str, more: &[&str]| {
        let mut command = anyjit();
        command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
        finish(command.args(["--lang", "everybodylang", "-e", code]).args(more), b"")
    };
    without_threads("ossssssssssssssss#:", &[]).assert_output("1");
    assert_eq!(without_threads("Q+[]", &["--timeout", "0.5"]).assert_fails(3, "--timeout").output, "Q");
}

#[test]
fn without_executable_memory_the_run_goes_on_with_one_warning() {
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
