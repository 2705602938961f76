//! A decoded program. It takes about nine bytes for each command.

use super::number::Literal;
use super::transfer::Transfers;
use crate::ir::Point;
use crate::runtime::{BitSet, RankedSet};
use crate::source::Span;

/// A jump's operand is the index of the command at which it lands, or [`UNMATCHED`].
///
/// The first four stand for the whole run of the same command that starts with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Nothing(u32),
    Add(i32),
    Move(i32),
    Halve(u32),
    Square,
    Sign,
    Fetch,
    Set(u32),
    /// To one of the program's literals.
    SetLiteral(u32),
    Randomise,
    ReadCharacter,
    ReadNumber,
    Print(Printed),
    PrintCounter(u32),
    PrintCounterCharacter(u32),
    StoreCell,
    /// One of the program's strings.
    StoreString(u32),
    StoreLine,
    Jump(u32),
    JumpIfZero(u32),
    JumpUnlessZero(u32),
    /// The `[` of one of the program's transfer loops.
    Transfer(u32),
    IgnoreOnce,
    IgnoreCellOnce,
    PrintAndIgnore,
    End,
    Malformed(Flaw),
}

const _: () = assert!(size_of::<Command>() == 8);

impl Command {
    /// How many commands of the text it stands for.
    #[inline]
    pub fn run(self) -> u32 {
        match self {
            Self::Nothing(count) | Self::Halve(count) => count,
            Self::Add(sum) | Self::Move(sum) => sum.unsigned_abs(),
            _ => 1,
        }
    }

    /// The first of its run alone.
    #[inline]
    pub fn once(self) -> Self {
        match self {
            Self::Nothing(_) => Self::Nothing(1),
            Self::Halve(_) => Self::Halve(1),
            Self::Add(sum) => Self::Add(sum.signum()),
            Self::Move(sum) => Self::Move(sum.signum()),
            _ => self,
        }
    }

    pub fn may_jump(self) -> bool {
        matches!(
            self,
            Self::Jump(_) | Self::JumpIfZero(_) | Self::JumpUnlessZero(_) | Self::Transfer(_) | Self::PrintAndIgnore
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printed {
    Hello,
    Q,
    You,
    Song,
    Source,
    Character,
    Number,
    Register,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    OpenString,
    BadNumber,
}

pub const UNMATCHED: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Program {
    /// One for each command of the text, and then an `End`.
    pub commands: Vec<Command>,
    /// The commands that it is an arrival to fall into.
    pub joins: BitSet,
    /// The first command of each place but place 0.
    pub places: RankedSet,
    /// The offsets in `source` at which commands start, and at which they end.
    pub starts: RankedSet,
    pub ends: RankedSet,
    pub literals: Vec<Literal>,
    pub strings: Strings,
    pub transfers: Transfers,
    pub source: String,
    pub has_fetch: bool,
}

impl Program {
    #[inline]
    pub fn command(&self, at: u32) -> Command {
        self.commands[at as usize]
    }

    /// The index of the `End` that follows the text.
    #[inline]
    pub fn end(&self) -> u32 {
        self.commands.len() as u32 - 1
    }

    /// The command `count` after `at`, or the end.
    pub fn after(&self, at: u32, count: u64) -> u32 {
        u64::from(at).saturating_add(count).min(self.end().into()) as u32
    }

    #[inline]
    pub fn arrival(&self, at: u32) -> Point {
        Point::arrival(self.places.rank(at), at)
    }

    pub fn first_of_place(&self, place: u32) -> u32 {
        place.checked_sub(1).and_then(|number| self.places.select(number)).unwrap_or(0)
    }

    pub fn span(&self, at: u32) -> Span {
        self.starts.select(at).zip(self.ends.select(at)).map_or_else(
            || Span::new(self.source.trim_end().len()..self.source.trim_end().len()),
            |(start, end)| Span { start, end },
        )
    }

    pub fn spelling(&self, at: u32) -> &str {
        &self.source[self.span(at).range()]
    }

    /// What goes wrong when the command at `at` fails by its own fault.
    pub fn complaint(&self, at: u32) -> String {
        match (self.command(at), self.spelling(at)) {
            (Command::Malformed(Flaw::OpenString), _) => "this `v{` is never closed".into(),
            (Command::Malformed(Flaw::BadNumber), _) => "`=` must be followed by `{`, digits and `}`".into(),
            (_, bracket) => format!("this `{bracket}` has no partner to jump to"),
        }
    }
}

/// The texts of all `v{...}`, one after another.
#[derive(Debug, Default)]
pub struct Strings {
    text: String,
    ends: Vec<u32>,
}

impl Strings {
    pub fn add(&mut self, spelling: &str) -> u32 {
        self.text.extend(composed(spelling));
        self.ends.push(self.text.len() as u32);
        self.ends.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, index: u32) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.text[start as usize..self.ends[index as usize] as usize]
    }
}

pub const DECOMPOSED: &str = "a\u{301}";

/// The pieces of `text`, with each `a` joined to an acute accent after it.
pub fn composed(text: &str) -> impl Iterator<Item = &str> {
    text.split(DECOMPOSED).flat_map(|piece| ["á", piece]).skip(1)
}
