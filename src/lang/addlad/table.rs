//! The four registers, and what each means on either side of the comma.

use super::program::Register;
use crate::lang::Reference;

pub struct Entry {
    pub index: i8,
    pub register: Register,
    /// `{}` stands for the source's value.
    pub as_destination: &'static str,
    pub as_source: &'static str,
}

/// In the order of [`Register`].
#[rustfmt::skip]
pub const REGISTERS: [Entry; 4] = [
    Entry { index: -1, register: Register::Output, as_destination: "write {} as a byte", as_source: "1" },
    Entry { index: -2, register: Register::Input, as_destination: "drop {}", as_source: "a byte of input" },
    Entry { index: -3, register: Register::JumpForward, as_destination: "jump forward by {}", as_source: "0" },
    Entry { index: -4, register: Register::JumpBack, as_destination: "jump back by {}", as_source: "0" },
];

pub fn reference() -> Vec<Reference> {
    let plain =
        [("D,S;", "cell D += cell S"), ("[D],S;", "cell [cell D] += cell S"), ("D,[S];", "cell D += cell [cell S]")];
    let mut lines = Vec::from(plain.map(|(spelling, meaning)| Reference::new(spelling, meaning)));
    for Entry { index, as_destination, as_source, .. } in REGISTERS {
        lines.push(Reference::new(format!("{index},S;"), as_destination.replace("{}", "cell S")));
        lines.push(Reference::new(format!("D,{index};"), format!("cell D += {as_source}")));
    }
    lines
}
