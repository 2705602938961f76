//! Everything outside the machine that a running program can touch.

use std::mem::offset_of;
use std::path::PathBuf;

use super::{Alarm, Budget, Input, Limit, Output, Stop};
use crate::source::{Diagnostic, Source};

/// What a read gives when no input is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Eof {
    /// The program ends normally.
    Halt,
    /// Characters and numbers read as 0, text as the empty string.
    Zero,
    /// Characters and numbers read as -1 (255 in a byte), text as the empty string.
    MinusOne,
}

impl Eof {
    /// The number that stands in for the missing input.
    pub(crate) fn substitute(self) -> Result<i64, Stop> {
        match self {
            Self::Halt => Err(Stop::Halt),
            Self::Zero => Ok(0),
            Self::MinusOne => Ok(-1),
        }
    }
}

pub type Prompter<'io> = Box<dyn FnMut(&str) + 'io>;
pub type FileHook<'io> = Box<dyn Fn(&str) -> std::io::Result<()> + 'io>;

pub struct Env<'io> {
    pub input: Input<'io>,
    pub output: Output<'io>,
    pub eof: Eof,
    pub memory: Budget,
    pub rng: fastrand::Rng,
    /// The steps left, when they are limited.
    pub fuel: u64,
    pub alarm: Alarm,
    /// The one folder whose files the program may use.
    pub dir: Option<PathBuf>,
    /// Is told the name of each file that is about to be opened there, and may refuse it.
    pub before_opening: Option<FileHook<'io>>,
    /// Shows a prompt for the next read. Present only when a person types the input.
    pub prompt: Option<Prompter<'io>>,
    pub warning: Option<fn(&Diagnostic, &Source)>,
    /// A program that is read while it runs shows the value of each line that is only an expression.
    pub echoes_values: bool,
    /// Pauses take no time, since the run is only being looked at.
    pub skips_pauses: bool,
    /// The process ends with the run, so a long computation may be left behind on its thread.
    pub may_abandon_work: bool,
    /// How often compiled code has arrived at each of its sites, when that is being counted.
    pub native_arrivals: Vec<u64>,
}

impl Env<'_> {
    /// Where compiled code finds the [`Buffer`](super::Buffer)s.
    pub const INPUT_BUFFER: usize = offset_of!(Self, input.buffer);
    pub const OUTPUT_BUFFER: usize = offset_of!(Self, output.buffer);

    /// Pays for one step, before it is taken. Free unless the run is `METERED`.
    #[inline(always)]
    pub fn step<const METERED: bool>(&mut self) -> Result<(), Stop> {
        if METERED {
            let Some(left) = self.fuel.checked_sub(1) else { return Err(Stop::Limit(Limit::Steps)) };
            self.fuel = left;
        }
        Ok(())
    }

    /// The next byte, or what `--eof` puts in its place.
    #[inline]
    pub fn read_byte(&mut self) -> Result<u8, Stop> {
        match self.input.byte(&mut || before_waiting(&mut self.output, &self.alarm))? {
            Some(byte) => Ok(byte),
            None => Ok(self.eof.substitute()? as u8),
        }
    }

    /// The next character's code, or what `--eof` puts in its place.
    pub fn read_character(&mut self) -> Result<i64, Stop> {
        match self.input.character(&mut || before_waiting(&mut self.output, &self.alarm))? {
            Some(character) => Ok(character as i64),
            None => self.eof.substitute(),
        }
    }

    pub fn read_line(&mut self) -> Result<Option<String>, Stop> {
        self.input.line(self.memory.left(), &mut || before_waiting(&mut self.output, &self.alarm))
    }

    pub fn read_raw_line(&mut self, max_bytes: usize) -> Result<Option<Vec<u8>>, Stop> {
        self.input.line_as(max_bytes, &mut || before_waiting(&mut self.output, &self.alarm), |line| Ok(line.into()))
    }

    pub fn show_prompt(&mut self, text: &str) -> Result<(), Stop> {
        self.prompt.as_mut().map_or(Ok(()), |prompt| self.output.flush().map(|()| prompt(text)))
    }

    /// Reports a slip in a program that is read while it runs.
    pub fn warn(&mut self, diagnostic: &Diagnostic, source: &Source) -> Result<(), Stop> {
        self.warning.map_or(Ok(()), |show| self.output.flush().map(|()| show(diagnostic, source)))
    }

    pub fn read_word(&mut self) -> Result<Option<String>, Stop> {
        self.input.word(self.memory.left(), &mut || before_waiting(&mut self.output, &self.alarm))
    }

    /// Does work that may take seconds and cannot look at the alarm.
    pub fn long_operation<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Stop> {
        self.alarm.check()?;
        if self.may_abandon_work { self.alarm.race(work) } else { Ok(work()) }
    }
}

fn before_waiting(output: &mut Output, alarm: &Alarm) -> Result<(), Stop> {
    output.flush()?;
    alarm.check()
}
