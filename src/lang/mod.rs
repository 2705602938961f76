//! The languages, one folder each, with the same files for the same jobs. `docs/adding-a-language.md` lists them.

mod addlad;
mod anti_array;
pub mod anypl;
mod everybodylang;
pub mod hints;
mod inspect;
mod leocode;
mod lifecycle;
mod outline;
mod session;
#[cfg(test)]
mod toy;

use std::sync::Arc;

pub use self::inspect::{Explanation, Inspect, Overlay, Reference, StackView, TapeView, View};
pub use self::lifecycle::Lifecycle;
pub use self::outline::{Outline, Role, Symbol, Token};
pub use self::session::{Session, Supervisor};
use crate::runtime::Eof;
use crate::source::{Diagnostics, Source};

pub static LANGUAGES: &[&Definition] = &[
    &anypl::DEFINITION,
    &addlad::DEFINITION,
    &everybodylang::DEFINITION,
    &leocode::DEFINITION,
    &anti_array::DEFINITION,
];

pub type Streamer = fn(name: &str, strict: bool) -> Box<dyn Session>;

pub struct Definition {
    /// What `--lang` calls it.
    pub name: &'static str,
    pub title: &'static str,
    /// In lower case, without the dot.
    pub endings: &'static [&'static str],
    pub default_eof: Eof,
    /// If an error was reported, the result is good only for its outline and hints.
    pub parse: fn(&Source, &Settings, &mut Diagnostics) -> Arc<dyn Parsed>,
    /// For a language that can run as it is typed: a session that reads its program from its input.
    pub stream: Option<Streamer>,
    /// Every command, as the manual lists them.
    pub reference: fn() -> Vec<Reference>,
}

/// What a program's meaning depends on, besides its text.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The length of a tape that has one.
    pub tape_size: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tape_size: 100_000 }
    }
}

/// A decoded program. It never changes, so any number of runs can share it.
pub trait Parsed: Send + Sync {
    fn start(self: Arc<Self>) -> Box<dyn Session>;

    /// Each command in words, in the order of the text.
    fn explain(&self, source: &Source) -> Vec<Explanation>;

    /// The source may have errors.
    fn outline(&self, _source: &Source) -> Outline {
        Outline::default()
    }

    /// Adds the hints that are this language's own. The source may have errors.
    fn hint(&self, _source: &Source, _hints: &mut Diagnostics) {}
}
