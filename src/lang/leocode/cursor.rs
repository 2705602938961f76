//! All of a player but its stack: where it stands, where it heads, and its modes.

use std::collections::TryReserveError;

use rustc_hash::FxHashMap;

use super::field::{Field, Position};
use super::instruction::{Action, Instruction, Operation, Steering};
use super::{number, table};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Heading {
    #[default]
    Right,
    Down,
    Left,
    Up,
}

impl Heading {
    pub const ALL: [Self; 4] = [Self::Right, Self::Down, Self::Left, Self::Up];
}

/// What the player takes an ASCII character for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reading {
    #[default]
    Code,
    String,
    Character,
    Number,
    Dive,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Modes(pub u8);

impl Modes {
    pub const QUEUE: Self = Self(1);
    pub const KEEP: Self = Self(2);
    pub const LOGICAL: Self = Self(4);
    pub const HYPERBOLIC: Self = Self(8);
    pub const INVERSE: Self = Self(16);
    /// The stack has been a queue, so its oldest value need not be at the start of its storage.
    pub const HAS_QUEUED: Self = Self(32);
    /// The stack has been given a bound.
    pub const HAS_BOUND: Self = Self(64);
    /// No other player is left, so the tape is as private as the stack.
    pub const ALONE: Self = Self(128);
    /// Those that change what a pop or a push does.
    pub const OF_THE_STACK: Self = Self(Self::QUEUE.0 | Self::KEEP.0 | Self::HAS_BOUND.0);

    #[inline]
    pub fn without(self, modes: Self) -> Self {
        Self(self.0 & !modes.0)
    }

    /// Whether it has any of these.
    #[inline]
    pub fn has(self, mode: Self) -> bool {
        self.0 & mode.0 != 0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cursor {
    pub position: Position,
    pub heading: Heading,
    pub reading: Reading,
    pub modes: Modes,
    /// What number mode has collected, in [`Numerals`].
    pub numeral: u32,
}

/// With the slack of both tables while they grow.
const BYTES_PER_NUMERAL: usize = 64;

/// The beginnings of numbers, each as an earlier one and one more character. 0 is the empty one.
#[derive(Default)]
pub struct Numerals {
    links: Vec<(u32, u8)>,
    known: FxHashMap<(u32, u8), u32>,
}

impl Numerals {
    pub fn text(&self, numeral: u32) -> String {
        let link = |numeral: u32| Some(self.links[numeral.checked_sub(1)? as usize]);
        let backward: Vec<u8> = std::iter::successors(link(numeral), |last| link(last.0)).map(|link| link.1).collect();
        backward.into_iter().rev().map(char::from).collect()
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.links.len() * BYTES_PER_NUMERAL
    }

    /// For `count` more, or for as many as there are already if that is fewer.
    pub fn make_room(&mut self, count: usize) -> Result<(), TryReserveError> {
        let count = count.min(self.links.len());
        self.links.try_reserve(count).and(self.known.try_reserve(count))
    }

    pub fn extend(&mut self, numeral: u32, character: u8) -> u32 {
        *self.known.entry((numeral, character)).or_insert_with(|| {
            self.links.push((numeral, character));
            self.links.len() as u32
        })
    }

    /// The same for an extension that has been made before.
    pub fn find(&self, numeral: u32, character: u8) -> u32 {
        self.known[&(numeral, character)]
    }
}

impl Cursor {
    /// What the player does on meeting `character`.
    pub fn decode(self, character: char, numerals: &Numerals) -> Instruction {
        let steer = Instruction::Steer;
        match (self.reading, character) {
            (Reading::Code, _) | (_, ..' ' | '\x7f'..) => {
                table::instruction(character).unwrap_or(steer(Steering::Nothing))
            }
            (Reading::String, '"') | (Reading::Dive, 'd') => steer(Steering::Read(Reading::Code)),
            (Reading::String | Reading::Character, _) => {
                Instruction::Private(Operation::Push(u32::from(character).into()))
            }
            (Reading::Number, '`') => {
                Instruction::Private(Operation::Push(number::parse(&numerals.text(self.numeral))))
            }
            (Reading::Number, _) => steer(Steering::Collect(character as u8)),
            (Reading::Dive, _) => steer(Steering::Nothing),
        }
    }

    /// The cursor of the next turn. `choice` is 1 for a `?` that skips, or the heading that `↕` takes.
    pub fn after(
        mut self,
        instruction: Instruction,
        choice: u8,
        field: &Field,
        extend: impl FnOnce(u32, u8) -> u32,
    ) -> Self {
        match instruction {
            Instruction::Steer(Steering::Head(heading)) => self.heading = heading,
            Instruction::Steer(Steering::TurnAround) => self.heading = Heading::ALL[(self.heading as usize + 2) % 4],
            Instruction::Steer(Steering::Skip) => self = self.moved(field),
            Instruction::Steer(Steering::Read(reading)) => self.reading = reading,
            Instruction::Steer(Steering::Collect(character)) => self.numeral = extend(self.numeral, character),
            Instruction::Steer(Steering::Toggle(Modes::QUEUE)) => {
                self.modes.0 = self.modes.0 ^ Modes::QUEUE.0 | Modes::HAS_QUEUED.0
            }
            Instruction::Steer(Steering::Toggle(mode)) => self.modes.0 ^= mode.0,
            Instruction::Private(Operation::Bound) => self.modes.0 |= Modes::HAS_BOUND.0,
            Instruction::Private(_) if self.reading != Reading::String => {
                (self.reading, self.numeral) = (Reading::Code, 0)
            }
            Instruction::Act(Action::SkipIfZero) if choice == 1 => self = self.moved(field),
            Instruction::Act(Action::HeadAnywhere) => self.heading = Heading::ALL[usize::from(choice)],
            _ => {}
        }
        self.moved(field)
    }

    fn moved(mut self, field: &Field) -> Self {
        let forward = |at: u32, size: u32| if at + 1 == size { 0 } else { at + 1 };
        let back = |at: u32, size: u32| at.checked_sub(1).unwrap_or(size - 1);
        let Position { x, y } = &mut self.position;
        match self.heading {
            Heading::Right => *x = forward(*x, field.width),
            Heading::Left => *x = back(*x, field.width),
            Heading::Down => *y = forward(*y, field.height()),
            Heading::Up => *y = back(*y, field.height()),
        }
        self
    }
}
