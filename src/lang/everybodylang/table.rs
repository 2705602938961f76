//! How each command is spelt, and what it means. The parser, `explain` and the manual all go by this.

use super::program::Command::{self, Print};
use super::program::{Flaw, Printed, UNMATCHED};
use crate::lang::Reference;

/// The parser fills in the operands.
#[rustfmt::skip]
const COMMANDS: &[(char, Command, &str)] = &[
    ('+', Command::Add(1), "cell += 1"),
    ('-', Command::Add(-1), "cell -= 1"),
    ('>', Command::Move(1), "move right"),
    ('<', Command::Move(-1), "move left"),
    ('[', Command::JumpIfZero(UNMATCHED), "if the cell is 0, jump past the matching ]"),
    (']', Command::JumpUnlessZero(UNMATCHED), "unless the cell is 0, jump back past the matching ["),
    ('(', Command::JumpIfZero(UNMATCHED), "if the cell is 0, jump past the matching )"),
    (')', Command::Nothing(1), "nothing; ( jumps past it"),
    ('{', Command::Jump(UNMATCHED), "jump past the matching }"),
    ('}', Command::Nothing(1), "nothing; { jumps past it"),
    ('D', Command::Jump(UNMATCHED), "jump back past the previous D, or to the start"),
    (' ', Command::Nothing(1), "nothing, but it counts as a command to ignore"),
    ('/', Command::Halve(1), "halve the cell, rounding down"),
    ('s', Command::Square, "square the cell"),
    ('#', Command::Sign, "cell = 1 if it is above 0, else 0"),
    ('@', Command::Fetch, "cell = the cell whose address it holds"),
    ('0', Command::Set(0), "cell = 0"),
    ('y', Command::Set(30), "cell = 30"),
    ('o', Command::Set(999), "cell = 999"),
    ('=', Command::Malformed(Flaw::BadNumber), "cell = the number in the braces that follow"),
    ('*', Command::Randomise, "cell = a random number from 0 to 255"),
    (',', Command::ReadCharacter, "read a character into the cell"),
    (';', Command::ReadNumber, "read a line with a number into the cell"),
    ('.', Print(Printed::Character), "write the cell as a character"),
    (':', Print(Printed::Number), "write the cell as a number"),
    ('\'', Command::PrintCounter(0), "write this command's index as a number"),
    ('"', Command::PrintCounterCharacter(0), "write this command's index as a character"),
    ('H', Print(Printed::Hello), "write a greeting to the world, and a line end"),
    ('Q', Print(Printed::Q), "write Q"),
    ('u', Print(Printed::You), "write \"you\""),
    ('9', Print(Printed::Song), "write the song of the 99 bottles"),
    ('q', Print(Printed::Source), "write the program's text"),
    ('v', Command::StoreCell, "register = the text in the braces that follow, or else the cell in decimal"),
    ('V', Command::StoreLine, "read a line into the register"),
    ('^', Print(Printed::Register), "write the register"),
    ('a', Command::IgnoreOnce, "the first time only: ignore the next command, unless that is r"),
    ('á', Command::IgnoreCellOnce, "the first time only: ignore as many commands as the cell says"),
    ('r', Command::PrintAndIgnore, "write \" are\", and ignore the next command"),
    ('e', Command::End, "end the program"),
];

#[inline]
pub fn command(spelling: char) -> Option<Command> {
    static BY_CODE: [Option<Command>; 256] = {
        let (mut by_code, mut index) = ([None; 256], 0);
        while index < COMMANDS.len() {
            by_code[COMMANDS[index].0 as usize] = Some(COMMANDS[index].1);
            index += 1;
        }
        by_code
    };
    *BY_CODE.get(spelling as usize)?
}

pub fn meaning(spelling: char) -> &'static str {
    COMMANDS.iter().find(|entry| entry.0 == spelling).map_or("the end", |entry| entry.2)
}

pub fn reference() -> Vec<Reference> {
    COMMANDS.iter().map(|&(spelling, _, meaning)| Reference::new(spelling, meaning)).collect()
}
