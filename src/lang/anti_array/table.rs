//! How each keyword and operator is spelt, and what it means. The parser, `explain` and the manual all
//! go by this.

use super::token::Operator::{Add, Divide, Equal, Greater, Less, Multiply, Remainder, Subtract, Unequal};
use super::token::Symbol::{self, Assign, Operator};
use crate::lang::Reference;

#[rustfmt::skip]
const SYMBOLS: &[(&str, Symbol, &str)] = &[
    ("(", Symbol::Open, "start an operand that is an expression"),
    (")", Symbol::Close, "end that operand"),
    ("=", Assign(None), "set the variable on the left to the one operand on the right"),
    ("+", Operator(Add), "add integers, or join text"),
    ("-", Operator(Subtract), "subtract"),
    ("*", Operator(Multiply), "multiply"),
    ("/", Operator(Divide), "divide, cutting toward 0"),
    ("%", Operator(Remainder), "the remainder, with the sign of the left side"),
    ("<", Operator(Less), "whether the left integer is less"),
    (">", Operator(Greater), "whether the left integer is greater"),
    ("==", Operator(Equal), "whether both sides have the same type and value"),
    ("!=", Operator(Unequal), "whether the sides differ in type or value"),
    ("+=", Assign(Some(Add)), "add or join the next operand to the variable"),
    ("-=", Assign(Some(Subtract)), "subtract the next operand from the variable"),
    ("*=", Assign(Some(Multiply)), "multiply the variable by the next operand"),
    ("/=", Assign(Some(Divide)), "divide the variable by the next operand"),
    ("%=", Assign(Some(Remainder)), "set the variable to its remainder by the next operand"),
    ("++", Symbol::Count(1), "add 1 to the variable"),
    ("--", Symbol::Count(-1), "subtract 1 from the variable"),
    ("print", Symbol::Print, "write each expression after it on a line of its own"),
    ("userInput", Symbol::Input, "read a line as a value"),
    ("asCode", Symbol::AsCode, "read the string in the next operand as code"),
    ("if", Symbol::If, "run the block if the rest of this line gives true"),
    ("loop", Symbol::Loop, "start, condition and step follow; repeat the block while the condition gives true"),
    ("}", Symbol::EndBlock, "end the innermost block"),
    ("|", Symbol::Break, "end the line"),
    ("{", Symbol::Brace, "nothing: it fits nowhere"),
];

/// For each byte, one more than the index of the first symbol that starts with it, or 0.
const BY_FIRST_BYTE: [u8; 256] = {
    let (mut table, mut index) = ([0; 256], SYMBOLS.len());
    while index > 0 {
        table[SYMBOLS[index - 1].0.as_bytes()[0] as usize] = index as u8;
        index -= 1;
    }
    table
};

#[inline]
pub fn symbol(spelling: &[u8]) -> Option<Symbol> {
    let first = BY_FIRST_BYTE[usize::from(*spelling.first()?)].checked_sub(1)?;
    SYMBOLS[first.into()..].iter().find(|entry| entry.0.bytes().eq(spelling.iter().copied())).map(|entry| entry.1)
}

/// Its spelling and its meaning.
pub fn entry(symbol: Symbol) -> (&'static str, &'static str) {
    SYMBOLS.iter().find(|entry| entry.1 == symbol).map_or(("", ""), |entry| (entry.0, entry.2))
}

pub fn reference() -> Vec<Reference> {
    SYMBOLS.iter().map(|&(spelling, _, meaning)| Reference::new(spelling, meaning)).collect()
}
