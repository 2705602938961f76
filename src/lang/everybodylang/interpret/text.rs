//! The definition of EverybodyLang: input, output and the register.

use dashu_int::IBig;

use crate::lang::everybodylang::machine::State;
use crate::lang::everybodylang::number::{from_decimal, is_small, to_decimal};
use crate::lang::everybodylang::program::{Program, TextCommand, composed};
use crate::runtime::{Env, Stop};
use crate::source::abridged;

/// What `r` prints.
pub const ARE: &str = " are";

impl State {
    pub fn text_command(&self, command: TextCommand, cell: i64, program: &Program, env: &mut Env) -> Result<(), Stop> {
        match command {
            TextCommand::PrintHello => env.output.text("Hello, world!\n"),
            TextCommand::PrintQ => env.output.text("Q"),
            TextCommand::PrintYou => env.output.text("you"),
            TextCommand::PrintSong => env.output.text(&song()),
            TextCommand::PrintSource => env.output.text(&composed(&program.source)),
            TextCommand::PrintCharacter => print_character(cell, env),
            TextCommand::PrintNumber if is_small(cell) => env.output.text(itoa::Buffer::new().format(cell)),
            TextCommand::PrintNumber => self.decimal(cell, env).and_then(|digits| env.output.text(&digits)),
            TextCommand::PrintCounter(counter) => env.output.text(&counter.to_string()),
            TextCommand::PrintCounterCharacter(counter) => print_character(counter.into(), env),
            TextCommand::PrintRegister => env.output.text(&self.register.borrow()),
            TextCommand::StoreCell => self.store(self.decimal(cell, env)?, env),
            TextCommand::StoreString(index) => {
                self.store(composed(&program.source[program.strings[index as usize].clone()]), env)
            }
            TextCommand::StoreLine => {
                let line = env.read_line()?.map_or_else(|| env.eof.substitute().map(|_| String::new()), Ok)?;
                self.store(line, env)
            }
        }
    }

    fn decimal(&self, cell: i64, env: &Env) -> Result<String, Stop> {
        if is_small(cell) { Ok(cell.to_string()) } else { to_decimal(&self.heap.borrow().get(cell), env) }
    }

    fn store(&self, text: String, env: &mut Env) -> Result<(), Stop> {
        env.memory.release(self.register.take().len());
        env.memory.charge(text.len())?;
        self.register.replace(text);
        Ok(())
    }
}

pub fn read_number(env: &mut Env) -> Result<IBig, Stop> {
    let Some(line) = env.read_line()? else { return env.eof.substitute().map(IBig::from) };
    let text = line.trim();
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Stop::fault(format!("the input line `{}` is not a whole number", abridged(text))));
    }
    from_decimal(digits, env).map(|size| if text.starts_with('-') { -size } else { size })
}

fn print_character(code: i64, env: &mut Env) -> Result<(), Stop> {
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
