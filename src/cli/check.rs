//! `anyjit check`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::loading::Loading;
use super::{Failure, console};
use crate::Message;

#[derive(Args)]
pub struct Arguments {
    /// The programs, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Exit with 2 if there is a hint
    #[arg(long)]
    deny_hints: bool,
    #[command(flatten)]
    loading: Loading,
}

pub fn check(arguments: &Arguments) -> Result<(), Failure> {
    // Every file is checked, also after one has failed.
    let failures = arguments.files.iter().filter_map(|file| arguments.check_file(file).err());
    failures.max().map_or(Ok(()), Err)
}

impl Arguments {
    fn check_file(&self, path: &Path) -> Result<(), Failure> {
        let analysis = self.loading.analyse(path)?;
        let (messages, hints) = (analysis.messages(), analysis.hints());
        let fails = messages.iter().any(Message::is_error) || (self.deny_hints && !hints.is_empty());
        console::show(&Message::merged(messages, hints));
        if fails { Err(Failure::USAGE) } else { Ok(()) }
    }
}
