//! The command line: one file a command.

mod bench;
mod check;
mod completions;
mod console;
mod debug;
mod driver;
mod explain;
mod fmt;
mod loading;
mod lsp;
mod repl;
mod report;
mod rewriting;
mod run;
mod surroundings;
mod typing;
mod values;

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{Parser, Subcommand};

use crate::runtime::process::{self, signals};

const EXAMPLES: &str = "\
Examples:
  anyjit primes.anypl                      run a program; the ending tells the language
  anyjit run --no-jit --stats primes.anypl interpret it, and see where the time went
  anyjit -e H --lang everybodylang         run code from the command line
  anyjit bench primes.anypl                time the tiers against one another
  anyjit debug primes.anypl                step through it
  anyjit repl                              try Anti-Array a line at a time
  anyjit run --help                        every option of a run

Exit status: 0 done, 1 run-time error, 2 source or usage error, 3 stopped by a limit, 130 Ctrl-C.";

/// A JIT-compiling runtime for AnyPL, AddLad, EverybodyLang, Leocode and Anti-Array
#[derive(Parser)]
#[command(name = "anyjit", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(override_usage = "anyjit [run] <FILE> [OPTIONS]\n       anyjit <COMMAND> ...")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program (the word `run` may be left out)
    Run(run::Arguments),
    /// Open the Anti-Array prompt
    Repl(repl::Arguments),
    /// Report every error, warning and hint, and run nothing
    Check(check::Arguments),
    /// Time each tier on the same input, and check that their outputs agree
    Bench(bench::Arguments),
    /// Rewrite AnyPL into its exact 90 columns
    Fmt(fmt::Arguments),
    /// Say in words what each command does
    Explain(explain::Arguments),
    /// Step through a program in the terminal
    Debug(debug::Arguments),
    /// Serve an editor, by the Language Server Protocol
    Lsp(lsp::Arguments),
    /// Print the completions for a shell
    Completions(completions::Arguments),
}

/// The exit status of a command that has already said what went wrong.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Failure(u8);

impl Failure {
    const RUNTIME: Self = Self(1);
    const USAGE: Self = Self(2);
    const LIMIT: Self = Self(3);
}

/// The whole of the `anyjit` binary.
pub fn main() -> ExitCode {
    signals::catch();
    let done = match Cli::try_parse_from(with_implied_run(std::env::args_os().collect())) {
        Ok(Cli { command }) => command.perform(),
        Err(answer) => answer_without_command(&answer),
    };
    process::die_if_signalled();
    done.map_or_else(|Failure(status)| ExitCode::from(status), |()| ExitCode::SUCCESS)
}

impl Command {
    fn perform(&self) -> Result<(), Failure> {
        match self {
            Self::Run(arguments) => run::run(arguments),
            Self::Repl(arguments) => repl::repl(arguments),
            Self::Check(arguments) => check::check(arguments),
            Self::Bench(arguments) => bench::bench(arguments),
            Self::Fmt(arguments) => fmt::fmt(arguments),
            Self::Explain(arguments) => explain::explain(arguments),
            Self::Debug(arguments) => debug::debug(arguments),
            Self::Lsp(arguments) => lsp::lsp(arguments),
            Self::Completions(arguments) => completions::completions(arguments),
        }
    }
}

/// Prints the help, the version, or what is wrong with the command line.
fn answer_without_command(answer: &clap::Error) -> Result<(), Failure> {
    let text = |colour: bool| if colour { answer.render().ansi().to_string() } else { answer.render().to_string() };
    if answer.use_stderr() {
        console::note(text(console::has_colour(&io::stderr())).trim_end_matches('\n'));
        return Err(Failure::USAGE);
    }
    console::print(|out| out.write_all(text(console::has_colour(&io::stdout())).as_bytes()))
}

fn with_implied_run(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_for_root = |first: &OsString| {
        first.to_str().is_some_and(|first| {
            ["help", "-h", "--help", "-V", "--version"].contains(&first)
                || Command::has_subcommand(first)
                || is_misspelt_command(first)
        })
    };
    if arguments.get(1).is_some_and(|first| !is_for_root(first)) {
        arguments.insert(1, "run".into());
    }
    arguments
}

/// Whether `word` names no file, and is so like a command that the parser would suggest that.
fn is_misspelt_command(word: &str) -> bool {
    let suggests = |error: clap::Error| error.get(ContextKind::SuggestedSubcommand).is_some();
    word.chars().all(char::is_alphabetic)
        && !Path::new(word).exists()
        && Cli::try_parse_from(["anyjit", word]).is_err_and(suggests)
}
