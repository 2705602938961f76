//! Runs, the prompt and the debugger on a pseudo-terminal.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::command::{anyjit, shell};
use crate::terminal::Terminal;

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const CTRL_Z: &str = "\x1a";
const MAIN_SCREEN: &str = "\x1b[?1049l";

fn command(arguments: &[&str]) -> Command {
    let mut command = anyjit();
    command.args(arguments);
    command
}

fn prompt(more: &[&str]) -> Terminal {
    let mut terminal = Terminal::start(command(&[&["-", "--lang", "anti-array"], more].concat()));
    terminal.expect("aa> ");
    terminal
}

fn debugger(start: fn(Command) -> Terminal, more: &[&str]) -> Terminal {
    let mut terminal = start(command(&[&["debug", "examples/anypl/churn.anypl"], more].concat()));
    terminal.expect("quit");
    terminal
}

#[test]
fn ctrl_c_says_where_the_run_was_and_dies_by_the_signal() {
    let mut terminal = Terminal::start(command(&["-e", "={10}Q.[]", "--lang", "everybodylang"]));
    terminal.expect("Q\r\n").press(CTRL_C).expect("\r\nerror: interrupted").expect("<-e>:1:");
    assert_eq!(terminal.finish().signal(), Some(libc::SIGINT));
}

#[test]
fn a_report_starts_on_a_line_of_its_own() {
    let shown = |code: &str| {
        let mut terminal = Terminal::start(command(&["-e", code, "--lang", "everybodylang", "--stats"]));
        assert!(terminal.finish().success());
        terminal.unseen()
    };
    assert!(["Q", "={10}Q."].map(shown).iter().all(|shown| shown.starts_with("Q\r\nregions")));
    assert!(shown("+").starts_with("regions"));
}

#[test]
fn lines_that_arrive_together_at_the_prompt_all_run() {
    let mut terminal = prompt(&[]);
    terminal.press("x = userInput\r6\rif x > 1\rx *= 7\r}\rprint x + 1000\r").expect("1042").expect("aa> ");
    assert!(terminal.press(CTRL_D).finish().success());
}

#[test]
fn ctrl_c_at_the_prompt_cancels_a_block_or_a_statement_and_keeps_the_variables() {
    let mut terminal = prompt(&[]);
    terminal.press("x = 6\rif true\r").expect("... ").press("x = 0\r").expect("... ").press(CTRL_C).expect("aa> ");
    terminal.press("loop | true | |\rif x == 6 | x ++ | print x * 1000 }\r}\r").expect("7000");
    terminal.press(CTRL_C).expect("interrupted").expect("aa> ");
    terminal.press("x = userInput\r").expect(">> ").press(CTRL_C).expect("aa> ");
    terminal.press("print x * 111\r").expect("777").expect("aa> ");
    assert!(terminal.press(CTRL_D).finish().success());
}

#[test]
fn repl_greets_shows_values_and_outlives_an_error() {
    let mut terminal = Terminal::start(command(&["repl"]));
    terminal.expect("Ctrl-D").expect("aa> ").press("x = 6\rx / 0\r").expect("division by zero").expect("aa> ");
    assert!(terminal.press("x * 7\r").expect("42").expect("aa> ").press(CTRL_D).finish().success());
}

#[test]
fn a_terminal_without_line_editing_has_a_prompt_too() {
    let mut command = command(&["-", "--lang", "anti-array"]);
    command.env("TERM", "dumb");
    let mut terminal = Terminal::start(command);
    terminal.expect("aa> ").press("x = 6\rif true\r").expect("... ").press(CTRL_C).expect("aa> ");
    assert!(terminal.press("print x * 7\r").expect("42").expect("aa> ").press(CTRL_D).finish().success());
}

#[test]
fn a_signal_restores_the_terminal() {
    for (mut terminal, reset) in [(prompt(&[]), "\x1b[?2004l"), (debugger(Terminal::start, &[]), MAIN_SCREEN)] {
        assert!(terminal.is_raw());
        terminal.process.signal(libc::SIGTERM);
        assert_eq!(terminal.expect(reset).finish().signal(), Some(libc::SIGTERM));
        assert!(!terminal.is_raw());
    }
}

#[test]
fn the_time_limit_ends_the_prompt_and_the_debugger() {
    let commands: [&[&str]; 2] = [&["-", "--lang", "anti-array"], &["debug", "examples/anypl/churn.anypl"]];
    for arguments in commands {
        let mut terminal = Terminal::start(command(&[arguments, &["--timeout", "0.3"]].concat()));
        assert_eq!(terminal.expect("--timeout").finish().code(), Some(3));
        assert!(!terminal.is_raw());
    }
}

#[test]
fn closing_the_terminal_ends_the_prompt_and_the_debugger() {
    assert_eq!(prompt(&[]).hang_up().signal(), Some(libc::SIGHUP));
    for (start, keys) in
        [(Terminal::start as fn(_) -> _, ""), (Terminal::start_uncontrolled, ""), (Terminal::start_uncontrolled, "r")]
    {
        let mut terminal = debugger(start, &[]);
        terminal.press(keys);
        assert_eq!(terminal.hang_up().signal(), Some(libc::SIGHUP), "{keys}");
    }
}

#[test]
fn ctrl_z_suspends_the_debugger() {
    let script = "set -m; \"$0\" debug examples/anypl/swap.anypl; echo stopped; read line; fg";
    let mut terminal = Terminal::start(shell(script));
    terminal.expect("quit").press(CTRL_Z).expect(MAIN_SCREEN).expect("stopped");
    assert!(!terminal.is_raw());
    assert!(terminal.press("\r").expect("quit").is_raw());
    assert!(terminal.press("q").finish().success());
}
