//! `anyjit fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::{Failure, console, loading};
use crate::lang::anypl;
use crate::source::Diagnostics;
use crate::{Language, Message, api};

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
    let bytes = loading::read(path)?;
    let source = api::decode(&name, &bytes).map_err(|error| {
        console::show(error.messages());
        Failure::USAGE
    })?;
    let mut diagnostics = Diagnostics::default();
    let formatted = anypl::format(&source, &mut diagnostics);
    let is_broken = diagnostics.has_errors();
    let messages: Vec<_> = diagnostics.into_sorted().into_iter().map(|found| Message::new(found, &source)).collect();
    console::show(&messages);
    // Encoding and line ends alone are no reason to touch a file.
    let changes = formatted != source.text();
    match (is_broken, only_checks) {
        (true, _) => Err(Failure::USAGE),
        (_, true) if changes => Err(console::fail(Failure::RUNTIME, format_args!("{name} is not formatted"))),
        (_, true) => Ok(()),
        _ if loading::is_standard_input(path) => console::print(|out| out.write_all(formatted.as_bytes())),
        _ if changes => replace(path, &with_line_ends_of(&bytes, formatted))
            .map_err(|error| console::fail(Failure::RUNTIME, format_args!("cannot write {name}: {error}"))),
        _ => Ok(()),
    }
}

fn with_line_ends_of(original: &[u8], text: String) -> String {
    if memchr::memmem::find(original, b"\r\n").is_some() { text.replace('\n', "\r\n") } else { text }
}

/// Writes beside the file and renames, so that it is always whole. A link keeps pointing at it.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(text.as_bytes())?;
    draft.as_file().set_permissions(permissions)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
