//! `anyjit explain`.

use std::path::PathBuf;

use clap::Args;

use super::loading::Loading;
use super::{Failure, console};
use crate::tools::explain;

#[derive(Args)]
pub struct Arguments {
    /// The program, or `-` for standard input
    #[arg(required_unless_present = "commands")]
    file: Option<PathBuf>,
    /// Instead, list every command of the language given by --lang, as a Markdown table
    #[arg(long, requires = "lang", conflicts_with = "file")]
    commands: bool,
    #[command(flatten)]
    loading: Loading,
}

pub fn explain(arguments: &Arguments) -> Result<(), Failure> {
    match (&arguments.file, arguments.loading.lang) {
        (Some(file), _) => {
            let program = arguments.loading.load(file)?;
            console::print(|out| explain::write_program(&program, out))
        }
        (None, language) => {
            console::print(|out| language.map_or(Ok(()), |language| explain::write_commands(language, out)))
        }
    }
}
