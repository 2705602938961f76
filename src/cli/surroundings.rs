//! A program's input and limits, as options of every command that runs one.

use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::{Failure, console, loading, values};
use crate::runtime::process::{self, signals};
use crate::{Eof, Options, api};

#[derive(Args)]
#[command(next_help_heading = "Input and limits")]
pub struct Surroundings {
    /// Read the program's input from FILE
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// What a read gives at the end of input [default: by language]
    #[arg(long, value_name = "MODE")]
    eof: Option<EofMode>,
    /// Fix every random choice
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = values::seed)]
    seed: Option<u64>,
    /// The one folder whose files Leocode may read and write
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,
    /// Stop after N steps, in the same state in every tier
    #[arg(long, value_name = "N", value_parser = values::count)]
    max_steps: Option<u64>,
    /// Stop after this much wall time, as in 2, 500ms or 1m
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    timeout: Option<Duration>,
    /// Cap the program's own data, as in 64M or 2G
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = values::size)]
    max_memory: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum EofMode {
    Halt,
    Zero,
    MinusOne,
}

impl Surroundings {
    /// Starts the clock, so that the time limit covers the loading too.
    pub fn start(&self) -> Result<Options, Failure> {
        if let Some(timeout) = self.timeout {
            signals::limit_time(timeout, console::error_line(api::describe_time_limit(timeout)) + "\n");
        }
        if let Some(dir) = self.dir.as_ref().filter(|dir| !dir.is_dir()) {
            return Err(console::fail(Failure::USAGE, format_args!("--dir {} is not a folder", dir.display())));
        }
        let eof = self.eof.map(|mode| match mode {
            EofMode::Halt => Eof::Halt,
            EofMode::Zero => Eof::Zero,
            EofMode::MinusOne => Eof::MinusOne,
        });
        let options = Options { eof, seed: self.seed, timeout: self.timeout, dir: self.dir.clone(), ..Options::new() };
        Ok(self.max_steps.into_iter().fold(options.max_memory(self.max_memory), Options::max_steps))
    }

    /// The file given for input, unless that is standard input.
    pub fn input_file(&self) -> Result<Option<std::fs::File>, Failure> {
        self.input.as_deref().filter(|path| !loading::is_standard_input(path)).map(loading::open).transpose()
    }

    /// All of `--input`, for a command that runs the program more than once.
    pub fn whole_input(&self) -> Result<Option<Vec<u8>>, Failure> {
        let Some(path) = &self.input else { return Ok(None) };
        process::name_task("hold the whole input");
        let mut bytes = Vec::new();
        loading::reader(path)?.read_to_end(&mut bytes).map_err(|error| loading::unreadable(path, &error))?;
        Ok(Some(bytes))
    }
}
