//! Standard streams that stall, fail, close or do not block.

use std::fs::File;
use std::io::{self, Read, Write};
use std::process::Stdio;

use rustix::fs::OFlags;

use crate::command::{Started, TIERS, anyjit, finish, run, shell, wait_until};
use crate::fifo;

#[test]
fn a_prompt_is_shown_before_a_read_in_every_tier() {
    for tier in TIERS {
        let mut run = Started::piped(anyjit().args(["-e", "+[Q,]", "--lang", "everybodylang"]).args(tier));
        for _ in 0..20 {
            run.expect("Q");
            run.0.stdin.as_mut().unwrap().write_all(b"x").unwrap();
        }
        drop(run.0.stdin.take());
        assert!(run.status().success());
    }
}

#[test]
fn input_that_does_not_block_is_waited_for() {
    let commands: [(&[&str], &str, &str); 5] = [
        (&["-e", ",[.,]", "--lang", "everybodylang"], "late", "late"),
        (&["-", "--lang", "everybodylang"], "Q", "Q"),
        (&["-", "--lang", "anti-array"], "print 7", "7"),
        (&["fmt"], "go 1", "go...... 0001"),
        (&["bench", "examples/addlad/shout.addlad", "--input", "-", "--runs", "1"], "a", "All outputs agree"),
    ];
    for (arguments, input, expected) in commands {
        let (reader, mut writer) = io::pipe().unwrap();
        rustix::fs::fcntl_setfl(&reader, OFlags::NONBLOCK).unwrap();
        let mut run = Started::new(anyjit().args(arguments).stdin(reader).stdout(Stdio::piped()));
        wait_until(|| run.is_waiting());
        writer.write_all(input.as_bytes()).unwrap();
        drop(writer);
        assert!(run.status().success() && run.output().contains(expected), "{arguments:?}");
    }
}

#[test]
fn output_and_messages_that_do_not_block_are_waited_for() {
    let commands: [&[&str]; 5] = [
        &["-e", "={20000}[H-]", "--lang", "everybodylang"],
        &["-e", "={9}[-Q]", "--lang", "everybodylang", "--trace"],
        &["explain", "examples/anypl/swap.anypl"],
        &["completions", "bash"],
        &["--help"],
    ];
    for arguments in commands {
        let (mut reader, mut writer) = io::pipe().unwrap();
        rustix::fs::fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
        let filling = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum::<usize>();
        let mut started = Started::new(anyjit().args(arguments).stdout(writer.try_clone().unwrap()).stderr(writer));
        wait_until(|| started.is_waiting());
        let (mut written, plain) = (Vec::new(), run(arguments, ""));
        reader.read_to_end(&mut written).unwrap();
        assert_eq!(written.len() - filling, plain.output.len() + plain.errors.len(), "{arguments:?}");
        assert!(started.status().success());
    }
}

#[test]
fn the_time_limit_covers_whatever_stalls() {
    let (_folder, fifo) = fifo("stalled.ebl");
    let fifo = fifo.to_str().unwrap();
    let commands: [&[&str]; 10] = [
        &["-e", ",", "--lang", "everybodylang"],
        &["-e", "+[H]", "--lang", "everybodylang"],
        &["-e", "H", "--lang", "everybodylang", "--input", fifo],
        &[fifo],
        &["-", "--lang", "anypl"],
        &["-", "--lang", "anti-array"],
        &["bench", fifo],
        &["bench", "examples/anypl/swap.anypl", "--input", "-"],
        &["debug", "examples/anypl/swap.anypl", "--input", fifo],
        &["-e", "+[]", "--lang", "everybodylang", "--trace"],
    ];
    let runs = commands.map(|arguments| Started::piped(anyjit().args(arguments).args(["--timeout", "300ms"])));
    for (mut run, arguments) in runs.into_iter().zip(commands) {
        assert_eq!(run.status().code(), Some(3), "{arguments:?}");
        assert!(arguments.contains(&"--trace") || run.errors().contains("time limit of 0.3 s"), "{arguments:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut run = Started::piped(anyjit().args(["-e", "+[H]", "--lang", "everybodylang"]));
    run.expect("H");
    drop(run.0.stdout.take());
    assert_eq!((run.status().code(), &*run.errors()), (Some(0), ""));
}

#[test]
fn a_trace_ends_when_its_reader_has_gone() {
    let mut run = Started::piped(anyjit().args(["-e", "+[]", "--lang", "everybodylang", "--trace"]));
    drop(run.0.stderr.take());
    assert_eq!(run.status().code(), Some(0));
}

#[test]
fn a_full_disk_is_reported_by_every_command() {
    let commands = [
        "-e H --lang everybodylang",
        "--version",
        "--help",
        "help run",
        "fmt < examples/anypl/swap.anypl",
        "explain examples/anypl/swap.anypl",
        "bench examples/anypl/swap.anypl --runs 1",
        "completions zsh",
    ];
    for command in commands {
        finish(&mut shell(&format!("\"$0\" {command} > /dev/full")), b"").assert_fails(1, "cannot write the output");
    }
    for report in ["--stats", "--dump-state", "--trace", "--profile"] {
        let mut command = anyjit();
        command.args(["-e", "+", "--lang", "everybodylang", report]).stderr(File::create("/dev/full").unwrap());
        assert_eq!(command.status().unwrap().code(), Some(1), "{report}");
    }
}
