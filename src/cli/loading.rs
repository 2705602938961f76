//! Finding, reading and parsing the program that a command is about.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Failure, console, values};
use crate::api::{self, Analysis};
use crate::runtime::process::{self, Stream};
use crate::source::{MAX_SOURCE_BYTES, Source, printable};
use crate::{Language, LoadOptions, Message, Program};

#[derive(Args)]
#[command(next_help_heading = "Source")]
pub struct Loading {
    /// The language, when the file ending does not tell
    #[arg(long, value_name = "LANG", ignore_case = true, value_parser = language_parser())]
    pub lang: Option<Language>,
    /// Make every warning a source error
    #[arg(long)]
    pub strict: bool,
    /// The number of cells on AddLad's tape [default: 100000]
    #[arg(short = 's', long, value_name = "N", value_parser = values::positive_count)]
    tape_size: Option<u64>,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::all().map(Language::name))
        .try_map(|name| Language::from_name(&name).ok_or("no such language"))
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub fn name_of(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() }
}

pub fn open(path: &Path) -> Result<File, Failure> {
    let opened = if path.is_dir() { Err(io::Error::other("it is a folder")) } else { File::open(path) };
    opened.map_err(|error| unreadable(path, &error))
}

pub fn unreadable(path: &Path, error: &io::Error) -> Failure {
    console::fail(Failure::USAGE, format_args!("cannot read {}: {error}", name_of(path)))
}

/// The file, or standard input.
pub fn reader(path: &Path) -> Result<Box<dyn Read>, Failure> {
    Ok(if is_standard_input(path) { Box::new(Stream::INPUT) } else { Box::new(open(path)?) })
}

pub fn read(path: &Path) -> Result<Arc<Source>, Failure> {
    let name = name_of(path);
    process::name_task(&printable(&format!("load {name}")));
    // One byte past the limit is enough to refuse it.
    let most = MAX_SOURCE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(path.metadata().map_or(0, |metadata| metadata.len()).min(most) as usize);
    reader(path)?.take(most).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    decode(&name, bytes.into())
}

pub fn decode(name: &str, bytes: Cow<[u8]>) -> Result<Arc<Source>, Failure> {
    api::decode(name, bytes).map_err(|error| {
        console::show(error.messages());
        Failure::USAGE
    })
}

/// Shows the complaints, and refuses a source with errors.
pub fn admit(analysis: Analysis) -> Result<Program, Failure> {
    let hints = if shows_hints_unasked() { analysis.hints() } else { Vec::new() };
    console::show(&Message::merged(analysis.messages(), hints));
    Program::admit(analysis).map_err(|_| Failure::USAGE)
}

/// A script that reads standard error has not asked for hints, but a person may be glad of them.
pub fn shows_hints_unasked() -> bool {
    io::stderr().is_terminal()
}

impl Loading {
    pub fn load(&self, path: &Path) -> Result<Program, Failure> {
        admit(self.analyse(path)?)
    }

    pub fn analyse(&self, path: &Path) -> Result<Analysis, Failure> {
        if !is_standard_input(path) && (path.is_dir() || !path.exists()) && self.lang.is_none() {
            // That it is missing, or a folder, says more than that its ending is unknown.
            open(path)?;
        }
        let language = self.language(path)?;
        Ok(self.parse(language, read(path)?))
    }

    pub fn language(&self, path: &Path) -> Result<Language, Failure> {
        self.lang.or_else(|| Language::from_path(path)).ok_or_else(|| {
            let describe = |language: Language| format!("{} (.{})", language.name(), language.endings().join(", ."));
            let known = Language::all().map(describe).collect::<Vec<_>>().join(", ");
            console::fail(
                Failure::USAGE,
                format_args!("no file ending tells the language of {}; give --lang, one of: {known}", name_of(path)),
            )
        })
    }

    pub fn parse(&self, language: Language, source: Arc<Source>) -> Analysis {
        Analysis::new(language, source, &self.options())
    }

    pub fn options(&self) -> LoadOptions {
        self.tape_size.into_iter().fold(LoadOptions::new().strict(self.strict), LoadOptions::tape_size)
    }
}
