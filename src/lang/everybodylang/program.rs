//! A decoded program.

use std::ops::Range;

use super::number::Literal;
use super::transfer::Transfer;
use crate::source::Span;

/// A jump's operand is the index of the command at which it lands, or [`UNMATCHED`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Nothing,
    Add(i8),
    Move(i8),
    Halve,
    Square,
    Sign,
    Fetch,
    Set(u32),
    /// To one of the program's literals.
    SetLiteral(u32),
    Randomise,
    ReadCharacter,
    ReadNumber,
    /// It needs no more than the cell's value, and changes neither tape nor position.
    Text(TextCommand),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextCommand {
    PrintHello,
    PrintQ,
    PrintYou,
    PrintSong,
    PrintSource,
    PrintCharacter,
    PrintNumber,
    PrintCounter(u32),
    PrintCounterCharacter(u32),
    PrintRegister,
    StoreCell,
    /// One of the program's strings.
    StoreString(u32),
    StoreLine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    OpenString,
    BadNumber,
}

pub const UNMATCHED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub command: Command,
    /// The place that an arrival here counts for.
    pub place: u32,
    /// How many times the command stands in a row from here on, if it can be done that often at once.
    pub run: u16,
    /// Falling into it is an arrival.
    pub joins: bool,
}

#[derive(Debug, Default)]
pub struct Program {
    /// One for each command of the text, and then an `End`.
    pub ops: Vec<Op>,
    pub spans: Vec<Span>,
    pub literals: Vec<Literal>,
    /// In `source`.
    pub strings: Vec<Range<usize>>,
    pub transfers: Vec<Transfer>,
    pub source: String,
    pub has_fetch: bool,
}

impl Program {
    /// The command `count` after `at`, or the end.
    pub fn after(&self, at: u32, count: u64) -> u32 {
        u64::from(at).saturating_add(count).min(self.ops.len() as u64 - 1) as u32
    }

    /// The command after `op`, which stands at `at`, unless `op` ends a place.
    pub fn passes_to(&self, at: u32, op: Op) -> Option<u32> {
        match op.command {
            Command::Jump(_)
            | Command::JumpIfZero(_)
            | Command::JumpUnlessZero(_)
            | Command::PrintAndIgnore
            | Command::End => None,
            Command::Transfer(index) => Some(self.transfers[index as usize].after),
            _ => Some(at + 1),
        }
    }

    pub fn spelling(&self, at: u32) -> &str {
        &self.source[self.spans[at as usize].range()]
    }

    /// What goes wrong when the command at `at` fails by its own fault.
    pub fn complaint(&self, at: u32) -> String {
        match (self.ops[at as usize].command, self.spelling(at)) {
            (Command::Malformed(Flaw::OpenString), _) => "this `v{` is never closed".into(),
            (Command::Malformed(Flaw::BadNumber), _) => "`=` must be followed by `{`, digits and `}`".into(),
            (_, bracket) => format!("this `{bracket}` has no partner to jump to"),
        }
    }
}

/// Joins each `a` with an acute accent after it.
pub fn composed(text: &str) -> String {
    text.replace("a\u{301}", "á")
}
