//! `anyjit lsp`.

use std::io::{BufReader, BufWriter};

use clap::Args;

use super::loading::Loading;
use super::{Failure, console};
use crate::runtime::process::Stream;
use crate::tools::lsp::{Ending, Server};

#[derive(Args)]
pub struct Arguments {
    /// Some editors always pass this
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    loading: Loading,
}

pub fn lsp(arguments: &Arguments) -> Result<(), Failure> {
    let server = Server::new(arguments.loading.lang, arguments.loading.options());
    match server.serve(&mut BufReader::new(Stream::INPUT), &mut BufWriter::new(Stream::OUTPUT)) {
        Ok(Ending::Orderly) => Ok(()),
        Ok(Ending::Abrupt) => Err(console::fail(Failure::RUNTIME, "the editor left without asking to shut down")),
        Err(error) => Err(console::fail(Failure::RUNTIME, format_args!("cannot talk to the editor: {error}"))),
    }
}
