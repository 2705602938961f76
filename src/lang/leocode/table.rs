//! How each instruction is spelt, and what it means. The players, `explain` and the manual go by this.

use std::f64::consts::{E, PI};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::cursor::{Heading, Modes, Reading};
use super::instruction::Instruction::{self, Act, Private, Steer};
use super::instruction::Operation::{self, Permute, Push};
use super::instruction::{Action, Binary, Bulk, Permutation, Steering, Unary};
use crate::lang::Reference;

const fn unary(operation: Unary) -> Instruction {
    Private(Operation::Unary(operation))
}

const fn binary(operation: Binary) -> Instruction {
    Private(Operation::Binary(operation))
}

const fn bulk(operation: Bulk) -> Instruction {
    Act(Action::Bulk(operation))
}

const DIGITS: &str = "0123456789ABCDEF";

/// In `a b -- ...`, b is popped first. The arrows come first.
#[rustfmt::skip]
const INSTRUCTIONS: &[(char, Instruction, &str)] = &[
    ('→', Steer(Steering::Head(Heading::Right)), "head right"),
    ('←', Steer(Steering::Head(Heading::Left)), "head left"),
    ('↑', Steer(Steering::Head(Heading::Up)), "head up"),
    ('↓', Steer(Steering::Head(Heading::Down)), "head down"),
    ('↔', Steer(Steering::TurnAround), "turn around"),
    ('↕', Act(Action::HeadAnywhere), "head one of the four ways, at random"),
    (' ', Steer(Steering::Nothing), "nothing"),
    ('!', Steer(Steering::Skip), "skip the next cell"),
    ('?', Act(Action::SkipIfZero), "pop, and skip the next cell if that is 0"),
    ('y', Act(Action::Execute), "pop a character, and execute it as if it stood here"),
    ('z', Act(Action::Leave), "this player leaves; the last to leave ends the program"),
    ('b', Act(Action::End), "end the program"),
    ('"', Steer(Steering::Read(Reading::String)), "push the code of each character up to the next \""),
    ('\'', Steer(Steering::Read(Reading::Character)), "push the code of the next character"),
    ('`', Steer(Steering::Read(Reading::Number)), "push the number that is written up to the next backtick"),
    ('d', Steer(Steering::Read(Reading::Dive)), "pass over all but arrows, up to the next d"),
    ('e', Private(Push(E)), "push e"),
    ('p', Private(Push(PI)), "push pi"),
    ('i', Private(Push(f64::INFINITY)), "push infinity"),
    ('n', Private(Push(f64::NAN)), "push NaN"),
    ('+', binary(Binary::Add), "a b -- a + b"),
    ('-', binary(Binary::Subtract), "a b -- a - b"),
    ('*', binary(Binary::Multiply), "a b -- a * b"),
    ('/', binary(Binary::Divide), "a b -- a / b"),
    ('%', binary(Binary::Remainder), "a b -- the remainder of a / b, signed as a (after x: as b)"),
    ('^', binary(Binary::Power), "a b -- a to the power b"),
    ('_', binary(Binary::Logarithm), "a b -- the logarithm of a to base b"),
    ('(', unary(Unary::Decrement), "a -- a - 1"),
    (')', unary(Unary::Increment), "a -- a + 1"),
    ('m', unary(Unary::Negate), "a -- minus a"),
    ('[', unary(Unary::Floor), "round down"),
    ('\\', unary(Unary::Trunc), "round toward 0"),
    (']', unary(Unary::Ceil), "round up"),
    ('s', unary(Unary::Sine), "sine"),
    ('c', unary(Unary::Cosine), "cosine"),
    ('t', unary(Unary::Tangent), "tangent"),
    ('H', Steer(Steering::Toggle(Modes::HYPERBOLIC)), "switch s, c and t to their hyperbolic forms, or back"),
    ('I', Steer(Steering::Toggle(Modes::INVERSE)), "switch s, c and t to their inverses, or back"),
    ('x', Steer(Steering::Toggle(Modes::LOGICAL)), "switch % and } to their other forms, or back"),
    ('<', binary(Binary::Less), "a b -- 1 if a is less than b, else 0"),
    ('=', binary(Binary::Equal), "a b -- 1 if a equals b, else 0"),
    ('>', binary(Binary::Greater), "a b -- 1 if a is greater than b, else 0"),
    ('&', binary(Binary::Both), "a b -- 1 if both are true, else 0"),
    ('|', binary(Binary::Either), "a b -- 1 if either is true, else 0"),
    ('~', unary(Unary::Not), "a -- 1 if a is 0 or NaN, else 0"),
    ('o', Private(Operation::Choose), "a b c -- b if a is true, else c"),
    ('S', binary(Binary::And), "a b -- the bits set in both"),
    ('T', binary(Binary::Or), "a b -- the bits set in either"),
    ('V', binary(Binary::Xor), "a b -- the bits set in just one"),
    ('U', unary(Unary::Invert), "invert all bits"),
    ('{', binary(Binary::ShiftLeft), "a b -- a shifted left by b"),
    ('}', binary(Binary::ShiftRight), "a b -- a shifted right by b, keeping its sign (after x: with zeros)"),
    (';', Private(Permute(Permutation::Drop)), "a --"),
    (':', Private(Permute(Permutation::Duplicate)), "a -- a a"),
    ('$', Private(Permute(Permutation::Swap)), "a b -- b a"),
    ('j', Private(Permute(Permutation::Rotate)), "a b c -- b c a"),
    ('k', Private(Permute(Permutation::RotateBack)), "a b c -- c a b"),
    ('O', Private(Operation::Over), "pop a depth, and push a copy of the value that deep"),
    ('f', bulk(Bulk::Find), "pop a value, and push how deep its nearest equal lies, or -1"),
    ('l', Private(Operation::Length), "push the stack's length"),
    ('a', Private(Operation::Clear), "drop all values"),
    ('r', bulk(Bulk::Reverse), "turn the stack upside down"),
    ('g', Act(Action::Shuffle), "put the stack in a random order"),
    ('h', Private(Operation::Bound), "pop a length from which on pushes are dropped"),
    ('q', Steer(Steering::Toggle(Modes::QUEUE)), "make pops take the oldest value, or the newest again"),
    ('u', Steer(Steering::Toggle(Modes::KEEP)), "make pops leave their values in place, or remove them again"),
    ('G', Act(Action::Store), "index value -- write the value to the tape"),
    ('P', Act(Action::Load), "index -- the value on the tape"),
    ('J', bulk(Bulk::Join), "pop two strings, and push the first followed by the second"),
    ('K', bulk(Bulk::CharacterAt), "pop a string and an index, and push the character there"),
    ('L', bulk(Bulk::Measure), "pop a string, and push its length"),
    ('M', bulk(Bulk::Search), "pop two strings, and push where the second starts in the first, or -1"),
    ('N', bulk(Bulk::Replace), "pop three strings, and push the first with the third for each second"),
    ('Y', bulk(Bulk::Slice), "pop a string, a first and a last index, and push that part"),
    ('v', bulk(Bulk::ToNumber), "pop a string, and push the number that it spells"),
    ('w', bulk(Bulk::ToText), "pop a number, and push the string that spells it"),
    ('Q', bulk(Bulk::Quine), "push the program's text"),
    ('#', Act(Action::WriteNumber), "pop, and write as a number"),
    ('.', Act(Action::WriteCharacter), "pop, and write as a character"),
    ('@', Act(Action::ReadNumber), "read a number, and push it"),
    (',', Act(Action::ReadCharacter), "read a character, and push its code"),
    ('R', Act(Action::ReadFrom), "pop a name, and read from that file from now on"),
    ('W', Act(Action::WriteTo), "pop a name, and write to that file from now on"),
    ('X', Act(Action::CloseFiles), "close all files"),
    ('Z', Act(Action::Sleep), "pop, and pause for that many seconds"),
];

pub const ARROWS: RangeInclusive<char> = '←'..='↕';
const ARROW_COUNT: usize = 6;

/// Every character that is an instruction.
pub fn spellings() -> impl Iterator<Item = char> {
    DIGITS.chars().chain(INSTRUCTIONS.iter().map(|entry| entry.0))
}

/// The instruction that a character stands for, if any.
#[inline]
pub fn instruction(spelling: char) -> Option<Instruction> {
    let find = |table: &[(char, Instruction, &str)], spelling| {
        table.iter().find(|entry| entry.0 == spelling).map(|entry| entry.1)
    };
    static BY_ASCII: LazyLock<[Option<Instruction>; 128]> = LazyLock::new(|| {
        let mut table = [None; 128];
        INSTRUCTIONS[ARROW_COUNT..].iter().for_each(|entry| table[entry.0 as usize] = Some(entry.1));
        (0..)
            .zip(DIGITS.bytes())
            .for_each(|(value, digit)| table[usize::from(digit)] = Some(Private(Push(f64::from(value)))));
        table
    });
    BY_ASCII.get(spelling as usize).map_or_else(|| find(&INSTRUCTIONS[..ARROW_COUNT], spelling), |listed| *listed)
}

pub fn meaning(spelling: char) -> String {
    let listed = INSTRUCTIONS.iter().find(|entry| entry.0 == spelling).map_or("nothing", |entry| entry.2);
    DIGITS.find(spelling).map_or_else(|| listed.into(), |value| format!("push {value}"))
}

pub fn reference() -> Vec<Reference> {
    let digits =
        Reference { spellings: DIGITS.chars().map(String::from).collect(), ..Reference::new("", "push 0…15") };
    [digits]
        .into_iter()
        .chain(INSTRUCTIONS.iter().map(|&(spelling, _, meaning)| Reference::new(spelling, meaning)))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_printable_character_and_arrow_is_listed() {
        assert_eq!(('\0'..'\u{3000}').filter_map(super::instruction).count(), 101);
    }
}
