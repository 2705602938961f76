//! The choice of a language.

use std::fmt;
use std::path::Path;

use crate::lang::{Definition, LANGUAGES};

/// One of the languages that anyjit runs. It displays as its title, such as `AnyPL`.
#[derive(Clone, Copy)]
pub struct Language(pub(crate) &'static Definition);

impl Language {
    /// Every language.
    pub fn all() -> impl Iterator<Item = Self> {
        LANGUAGES.iter().copied().map(Self)
    }

    /// The language with this [`name`](Self::name), in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's ending stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let ending = path.as_ref().extension()?;
        Self::all().find(|language| language.endings().iter().any(|known| ending.eq_ignore_ascii_case(known)))
    }

    /// What `--lang` calls it, such as `anypl`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The endings of its files, without the dot.
    pub fn endings(self) -> &'static [&'static str] {
        self.0.endings
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Language {}

impl fmt::Debug for Language {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.title)
    }
}
