//! `anyjit debug`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;

use super::loading::Loading;
use super::running::Running;
use super::{Failure, console};
use crate::runtime::process::signals;
use crate::tools::debug::{self, Debugger};

#[derive(Args)]
pub struct Arguments {
    /// The program. Without --input, its input is typed when it asks for some
    file: PathBuf,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    running: Running,
}

pub fn debug(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.running.options()?;
    let program = arguments.loading.load(&arguments.file)?;
    let input = arguments.running.whole_input()?;
    if !io::stdout().is_terminal() {
        return Err(console::fail(
            Failure::USAGE,
            "the debugger needs a terminal; `anyjit run --trace` works without one",
        ));
    }
    let alarm = signals::catch_all_endings();
    let debugger = Debugger::new(program, options, input, alarm.clone(), console::has_colour(&io::stdout()));
    debug::interact(debugger, &alarm)
        .map_err(|error| console::fail(Failure::RUNTIME, format_args!("the terminal failed: {error}")))?;
    alarm.check().map_err(|_| Failure(crate::Status::Interrupted.exit_code()))
}
