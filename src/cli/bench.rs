//! `anyjit bench`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::loading::Loading;
use super::running::Running;
use super::{Failure, console};
use crate::tools::bench::{self, Halted};

#[derive(Args)]
pub struct Arguments {
    /// The program. Its input is --input, or else empty; `--input -` reads standard input
    file: PathBuf,
    /// How often each tier runs
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    running: Running,
}

pub fn bench(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.running.options()?;
    let program = arguments.loading.load(&arguments.file)?;
    let input = arguments.running.whole_input()?.unwrap_or_default();
    let show_progress = |text: &str| {
        if io::stderr().is_terminal() {
            let _ = write!(io::stderr(), "\r{text:<40}\r");
        }
    };
    let measured = bench::measure(&program, &options, &input, arguments.runs, &mut |tier, run| {
        show_progress(&format!("--jit {tier}: run {run} of {}", arguments.runs));
    });
    show_progress("");
    match measured {
        Ok(report) if arguments.json => console::print(|out| writeln!(out, "{}", report.to_json())),
        Ok(report) => console::print(|out| write!(out, "{report}")),
        Err(Halted::Disagreement(tier)) => Err(console::fail(
            Failure::RUNTIME,
            format_args!("the output under --jit {tier} differs from that of the first run under --jit off"),
        )),
        Err(Halted::Failed(outcome)) => {
            console::show(outcome.error().cloned().as_slice());
            Err(Failure(outcome.status().exit_code()))
        }
    }
}
