//! `anyjit completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Failure, console};

#[derive(Args)]
#[command(after_help = "Example:\n  anyjit completions bash > ~/.local/share/bash-completion/completions/anyjit")]
pub struct Arguments {
    shell: Shell,
}

pub fn completions(arguments: &Arguments) -> Result<(), Failure> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "anyjit", &mut script);
    console::print(|out| out.write_all(&script))
}
