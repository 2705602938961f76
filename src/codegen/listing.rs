//! A function as text, at some stage of its compilation.

use crate::ir::{BlockId, Function, Point};

/// A stage of compilation that can be shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Ir,
    Clif,
    Asm,
}

/// A line of a listing, and the point of the program whose code starts there.
pub type Line = (String, Option<Point>);

pub(super) fn of_ir(function: &Function) -> Vec<Line> {
    let line = |line: &str| {
        let block = line.strip_prefix("block").and_then(|rest| rest.split_once('('));
        (line.into(), block.and_then(|(number, _)| start_of(function, number)))
    };
    function.to_string().lines().map(line).collect()
}

/// Takes Cranelift's text, in which each site starts with a sequence point that is tagged with its block.
pub(super) fn of_cranelift(function: &Function, text: &str) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for line in text.lines() {
        let tag = match line.split_once("sequence_point") {
            Some((before, _)) => before.trim().trim_matches(['<', '>']),
            None if let Some((_, tags)) = line.split_once("[User(") => tags.trim_end_matches([')', ']']),
            None => {
                lines.push((line.into(), None));
                continue;
            }
        };
        if let Some((_, point @ None)) = lines.last_mut() {
            *point = start_of(function, tag);
        }
    }
    lines
}

fn start_of(function: &Function, block_number: &str) -> Option<Point> {
    function[BlockId(block_number.parse().ok()?)].resume
}
