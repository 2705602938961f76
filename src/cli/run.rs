//! `anyjit run`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Failure;
use super::driver::Driver;
use super::loading::{self, Loading};
use super::typing::Echo;
use crate::{Language, Program};

const EXAMPLES: &str = "\
Examples:
  anyjit run primes.anypl --input limit.txt
  anyjit run primes.anypl --jit-threshold 100 --jit-log
  anyjit run stranger.leo --timeout 2 --max-memory 64M
  anyjit run - --lang anti-array";

#[derive(Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    /// The program, or `-` for standard input
    #[arg(required_unless_present = "code")]
    file: Option<PathBuf>,
    /// Run CODE instead of a file
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true, conflicts_with = "file")]
    code: Option<OsString>,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    driver: Driver,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.driver.start()?;
    match arguments.streamed_language() {
        Some(language) => arguments.driver.run_stream(language, arguments.loading.strict, Echo::WhenTyped, &options),
        None => arguments.driver.run_program(&arguments.program()?, &options),
    }
}

impl Arguments {
    /// The language, if the program and its input are one stream that it can run as that arrives.
    fn streamed_language(&self) -> Option<Language> {
        let is_one_stream =
            self.file.as_deref().is_some_and(loading::is_standard_input) && self.driver.reads_standard_input();
        self.loading.lang.filter(|language| is_one_stream && language.0.stream.is_some())
    }

    fn program(&self) -> Result<Program, Failure> {
        if let Some(file) = &self.file {
            return self.loading.load(file);
        }
        let language = self.loading.language(Path::new("-e"))?;
        let bytes = self.code.as_ref().map_or(&[][..], |code| code.as_encoded_bytes());
        loading::admit(self.loading.parse(language, loading::decode("<-e>", bytes.into())?))
    }
}
