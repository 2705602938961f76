//! `anyjit fmt`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::{Failure, console, loading, rewriting};
use crate::lang::anypl;
use crate::runtime::process::{self, Phase};
use crate::source::{Diagnostic, Diagnostics, Severity, Source};
use crate::{Language, Message};

#[derive(Args)]
pub struct Arguments {
    /// AnyPL files to rewrite in place; `-` or none formats standard input to standard output
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    /// Change nothing, and exit with 1 if something would change
    #[arg(long)]
    check: bool,
}

pub fn fmt(arguments: &Arguments) -> Result<(), Failure> {
    let failures = arguments.files.iter().filter_map(|file| format_file(file, arguments.check).err());
    failures.max().map_or(Ok(()), Err)
}

fn format_file(path: &Path, only_checks: bool) -> Result<(), Failure> {
    let name = loading::name_of(path);
    if let Some(other) = Language::from_path(path).filter(|language| language.name() != anypl::DEFINITION.name) {
        return Err(console::fail(Failure::USAGE, format_args!("{name} is {other}, and only AnyPL can be formatted")));
    }
    let source = loading::read(path)?;
    refuse_stray_byte(&source)?;
    let mut diagnostics = Diagnostics::default();
    let formatted = anypl::format(&source, &mut diagnostics);
    let is_broken = diagnostics.has_errors();
    let messages: Vec<_> = diagnostics.into_sorted().into_iter().map(|found| Message::new(found, &source)).collect();
    console::show(&messages);
    // Encoding and line ends alone are no reason to touch a file.
    let changes = formatted != source.text();
    let whole = || source.shebang().to_owned() + &formatted;
    match (is_broken, only_checks) {
        (true, _) => Err(Failure::USAGE),
        (_, true) if changes => Err(console::fail(Failure::RUNTIME, format_args!("{name} is not formatted"))),
        (_, true) => Ok(()),
        _ if loading::is_standard_input(path) => console::print(|out| out.write_all(whole().as_bytes())),
        _ if changes => save(path, &source.with_saved_line_ends(whole()))
            .map_err(|error| console::fail(Failure::RUNTIME, format_args!("cannot write {name}: {error}"))),
        _ => Ok(()),
    }
}

/// Writing such a source back would garble its other characters for good.
fn refuse_stray_byte(source: &Arc<Source>) -> Result<(), Failure> {
    let Some((stray, span)) = source.stray_byte() else { return Ok(()) };
    let message = format!("the byte {:#04x} is not UTF-8, though other characters here are", stray.value);
    let mut refusal = Diagnostic::new(Severity::Error, span, message);
    refusal.help("remove or retype it; until then the file is left as it is");
    console::show(&[Message::new(refusal, source)]);
    Err(Failure::USAGE)
}

/// A signal waits until the file is whole, and no draft is left.
fn save(path: &Path, text: &str) -> io::Result<()> {
    process::enter(Phase::Finishing);
    let written = rewriting::rewrite(path, text.as_bytes());
    process::enter(Phase::Unbuffered);
    written
}
