//! What each piece of the text is.

use super::parse::is_blank;
use super::program::Register;
use super::table::REGISTERS;
use crate::lang::{Outline, Role};
use crate::source::Span;

pub fn outline(text: &str) -> Outline {
    let (mut outline, mut at) = (Outline::default(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length_of_number = || 1 + rest[1..].bytes().take_while(u8::is_ascii_digit).count();
        let (length, role) = match first {
            '#' => (rest.find('\n').unwrap_or(rest.len()), Some(Role::Comment)),
            '0'..='9' => (length_of_number(), Some(Role::Number)),
            '-' => (length_of_number(), Some(role_of_register(&rest[..length_of_number()]))),
            '[' | ']' => (1, Some(Role::Operator)),
            ' ' | '\n' => (1, None),
            _ => (first.len_utf8(), is_blank(first).then_some(Role::Comment)),
        };
        role.into_iter().for_each(|role| _ = outline.add(Span::new(at..at + length), role));
        at += length;
    }
    outline
}

fn role_of_register(spelling: &str) -> Role {
    match REGISTERS.iter().find(|entry| spelling.parse() == Ok(entry.index)).map(|entry| entry.register) {
        Some(Register::Input | Register::Output) => Role::InputOutput,
        Some(Register::JumpForward | Register::JumpBack) => Role::Control,
        None => Role::Number,
    }
}
