//! `anyjit debug`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;

use super::loading::Loading;
use super::surroundings::Surroundings;
use super::{Failure, console, report};
use crate::Outcome;
use crate::runtime::process::{self, Phase, signals};
use crate::tools::debug::{self, Debugger};

#[derive(Args)]
pub struct Arguments {
    /// The program. Without --input, its input is typed when it asks for some
    file: PathBuf,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    surroundings: Surroundings,
}

pub fn debug(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.surroundings.start()?;
    let program = arguments.loading.load(&arguments.file)?;
    let input = arguments.surroundings.whole_input()?;
    if !io::stdout().is_terminal() {
        return Err(console::fail(
            Failure::USAGE,
            "the debugger needs a terminal; `anyjit run --trace` works without one",
        ));
    }
    let (source, colour) = (program.source().clone(), console::has_colour(&io::stdout()));
    let mut debugger = Debugger::new(program, &options, input, signals::alarm().clone(), colour).map_err(|error| {
        console::fail(Failure::RUNTIME, format_args!("cannot make a private copy of --dir: {error}"))
    })?;
    process::enter(Phase::Running);
    let served = debug::interact(&mut debugger);
    let closed = debugger.timeline.close();
    process::enter(Phase::Finishing);
    served.map_err(|error| console::fail(Failure::RUNTIME, format_args!("the terminal failed: {error}")))?;
    closed.and(signals::alarm().check()).or_else(|stop| report::conclude(&Outcome::new(stop, None, &source, &options)))
}
