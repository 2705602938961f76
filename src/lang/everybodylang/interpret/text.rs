//! The definition of EverybodyLang: input, output and the register.

use std::sync::LazyLock;

use dashu_int::IBig;

use crate::lang::everybodylang::machine::State;
use crate::lang::everybodylang::number::{from_decimal, is_small, to_decimal};
use crate::lang::everybodylang::program::{Printed, Program, composed};
use crate::lang::everybodylang::register::Register;
use crate::runtime::{Env, Stop};
use crate::source::abridged;

/// What `r` prints.
pub const ARE: &str = " are";

static SONG: LazyLock<String> = LazyLock::new(song);

impl State {
    /// `operand` is the register's slot if that is printed, and else the cell.
    #[inline]
    pub fn print(&self, printed: Printed, operand: i64, program: &Program, env: &mut Env) -> Result<(), Stop> {
        match printed {
            Printed::Hello => env.output.text("Hello, world!\n"),
            Printed::Q => env.output.text("Q"),
            Printed::You => env.output.text("you"),
            Printed::Song => env.output.text(&SONG),
            Printed::Source => composed(&program.source).try_for_each(|piece| print_long(piece, env)),
            Printed::Character => print_character(operand, env),
            Printed::Number if is_small(operand) => print_small(operand, env),
            Printed::Number => print_long(&to_decimal(&self.heap.borrow().get(operand), env)?, env),
            Printed::Register => self.with_text(Register::decode(operand), program, |text| print_long(text, env)),
        }
    }

    #[inline]
    pub fn with_text<T>(&self, register: Register, program: &Program, work: impl FnOnce(&str) -> T) -> T {
        match register {
            Register::Buffer => work(&self.buffer.borrow()),
            Register::String(index) => work(program.strings.get(index)),
            Register::Number(number) => work(itoa::Buffer::new().format(number)),
        }
    }

    pub fn store_cell(&self, cell: i64, env: &mut Env) -> Result<Register, Stop> {
        if is_small(cell) {
            return Ok(Register::Number(cell));
        }
        self.fill_buffer(to_decimal(&self.heap.borrow().get(cell), env)?, env)
    }

    pub fn store_line(&self, env: &mut Env) -> Result<Register, Stop> {
        let line = env.read_line()?.map_or_else(|| env.eof.substitute().map(|_| String::new()), Ok)?;
        self.fill_buffer(line, env)
    }

    pub(super) fn fill_buffer(&self, text: String, env: &mut Env) -> Result<Register, Stop> {
        env.memory.release(self.buffer.take().len());
        env.memory.charge(text.len())?;
        self.buffer.replace(text);
        Ok(Register::Buffer)
    }
}

/// Prints a text that may be so long that a place full of them must be stopped half way.
#[inline]
fn print_long(text: &str, env: &mut Env) -> Result<(), Stop> {
    env.alarm.check()?;
    env.output.text(text)
}

#[inline]
pub fn print_small(number: i64, env: &mut Env) -> Result<(), Stop> {
    env.output.text(itoa::Buffer::new().format(number))
}

pub fn read_number(env: &mut Env) -> Result<IBig, Stop> {
    let Some(line) = env.read_line()? else { return env.eof.substitute().map(IBig::from) };
    let text = line.trim();
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Stop::fault(format!("the input line `{}` is not a whole number", abridged(text))));
    }
    env.memory.charge(line.len())?;
    let size = from_decimal(digits, env);
    env.memory.release(line.len());
    size.map(|size| if text.starts_with('-') { -size } else { size })
}

pub fn print_character(code: i64, env: &mut Env) -> Result<(), Stop> {
    match u32::try_from(code).ok().and_then(char::from_u32) {
        Some(character) => env.output.character(character),
        None if is_small(code) => Err(Stop::fault(format!("{code} is not the code of a character"))),
        None => Err(Stop::fault("the cell is far too large to be the code of a character")),
    }
}

fn song() -> String {
    let mut song = String::from("99 bottles of beer on the wall, 99 bottles of beer.\nTake one down, pass it around,");
    for count in (1..100).rev() {
        let beer = format!("{count} bottle{} of beer", if count == 1 { "" } else { "s" });
        song += &format!("{beer} on the wall.\n{beer} on the wall, {beer}.\nTake one down, pass it around, ");
    }
    song + "no bottles of beer on the wall.\nNo bottles of beer on the wall, no bottles of beer.\n\
            Go to store, buy some more, 99 bottles of beer on the wall!\n"
}
