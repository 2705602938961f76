//! Signals: the output is written, and then the process ends as it was told to.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::command::{Started, anyjit, file, shell, wait_until};
use crate::{fifo, runaways};

#[test]
fn a_request_to_terminate_writes_the_output_first_in_every_language() {
    let signals = [libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1].into_iter().cycle();
    for ((language, source), signal) in runaways(false).into_iter().zip(signals) {
        let source = file(source);
        let mut run = Started::piped(anyjit().arg(source.path()).args(["--lang", language, "--dump-state"]));
        // Only the endless loop takes so long, so the `A` before it is in the buffer.
        wait_until(|| run.ticks_used() >= 10);
        // `timeout` sends its signal twice.
        run.signal(signal).signal(signal);
        assert_eq!((run.status().signal(), run.output().trim_end()), (Some(signal), "A"), "{language}");
        assert_eq!(run.errors(), "");
    }
}

#[test]
fn a_request_to_terminate_writes_leocode_s_files_too() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["-e", "1#0\"a\"W7#,", "--lang", "leocode", "--dir"];
    let mut run = Started::piped(anyjit().args(arguments).arg(folder.path()));
    run.expect("1");
    assert_eq!(run.signal(libc::SIGTERM).status().signal(), Some(libc::SIGTERM));
    assert_eq!(std::fs::read_to_string(folder.path().join("a.txt")).unwrap(), "7");
}

#[test]
fn a_reader_that_has_stopped_does_not_keep_a_signal_from_working() {
    let mut run = Started::piped(anyjit().args(["-e", "+[H]", "--lang", "everybodylang"]));
    run.expect("H");
    assert_eq!(run.signal(libc::SIGTERM).status().signal(), Some(libc::SIGTERM));
}

#[test]
fn sigint_from_a_program_says_where_the_run_was_and_exits_with_130() {
    let mut run = Started::piped(anyjit().args(["-e", "Q,+[]", "--lang", "everybodylang"]));
    run.expect("Q");
    drop(run.0.stdin.take());
    assert_eq!(run.signal(libc::SIGINT).status().code(), Some(130));
    assert!(run.errors().contains("<-e>:1:"));
}

#[test]
fn every_command_ends_on_a_signal_while_it_waits_for_its_source() {
    for command in ["run", "check", "explain", "bench", "debug", "fmt"] {
        for (signal, expected) in [(libc::SIGINT, (Some(130), None)), (libc::SIGTERM, (None, Some(libc::SIGTERM)))] {
            let (_folder, path) = fifo("stalled.anypl");
            let mut run = Started::piped(anyjit().arg(command).arg(&path));
            // This returns once the other side has opened it too.
            let _writer = std::fs::File::create(&path).unwrap();
            let status = run.signal(signal).status();
            assert_eq!((status.code(), status.signal()), expected, "{command}");
        }
    }
}

#[test]
fn a_signal_that_was_inherited_as_ignored_stays_ignored() {
    let mut run = Started::piped(&mut shell("trap '' INT HUP; exec \"$0\" -e 'Q,.' --lang everybodylang"));
    run.expect("Q");
    run.signal(libc::SIGINT).signal(libc::SIGHUP);
    run.0.stdin.as_mut().unwrap().write_all(b"x").unwrap();
    assert_eq!((run.status().code(), &*run.output()), (Some(0), "x"));
}

#[test]
fn bench_stops_on_a_signal_and_reports_the_files_that_it_has_done() {
    let folder = tempfile::tempdir().unwrap();
    let (done, endless) = (file("1#b"), file("0\"a\"WiZ"));
    let mut command = anyjit();
    command.args(["bench", "--lang", "leocode", "--runs", "1", "--dir"]).args([
        folder.path(),
        done.path(),
        endless.path(),
    ]);
    let mut run = Started::new(command.stdout(Stdio::piped()).stderr(Stdio::null()));
    wait_until(|| folder.path().join("a.txt").exists());
    assert_eq!(run.signal(libc::SIGINT).status().code(), Some(130));
    assert!(run.output().contains("All outputs agree"));
}
