//! `anyjit check`.

use std::path::PathBuf;

use clap::Args;

use super::Failure;
use super::loading::Loading;

#[derive(Args)]
pub struct Arguments {
    /// The programs, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    loading: Loading,
}

pub fn check(arguments: &Arguments) -> Result<(), Failure> {
    // Every file is checked, also after one has failed.
    let failures: Vec<_> = arguments.files.iter().filter_map(|file| arguments.loading.load(file).err()).collect();
    failures.into_iter().next().map_or(Ok(()), Err)
}
