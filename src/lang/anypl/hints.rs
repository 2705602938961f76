//! Slips in counting blocks, and a program that cannot end. These go by blocks, as `fmt` does.

use rustc_hash::FxHashSet;

use super::command::Command;
use super::format::{self, ENDING, LIMIT, TARGET};
use super::layout::span_in;
use super::table;
use crate::source::Diagnostics;

/// How a comment starts in other languages.
const COMMENT_MARKS: [&str; 3] = ["#", "//", ";"];

pub fn hint(text: &str, hints: &mut Diagnostics) {
    let found = misplaced_blocks(text, hints);
    if !found {
        endless_program(text, hints);
    }
}

/// Says whether there is any.
pub fn misplaced_blocks(text: &str, hints: &mut Diagnostics) -> bool {
    let rows = || format::rows(text).map(|row| format::split(row).0);
    let labels: FxHashSet<_> = rows().filter_map(|blocks| Some(blocks.first()?.trim_end_matches('.'))).collect();
    let mut found = false;
    for blocks in rows() {
        if let Some(index) = early_jump(&blocks) {
            let (block, missing) = (blocks[index], ENDING - index);
            hints
                .hint(span_in(text, block), format!("`{block}` looks like a jump, but stands as quadraset {index}"))
                .help(format!("six quadrasets come before the jump: put {missing} more `....` in front of it"));
            found = true;
        } else if let Some(index) = comment_mark(&blocks, &labels) {
            let taken_for = if index == TARGET { "the row's target".into() } else { format!("quadraset {index}") };
            hints
                .hint(span_in(text, blocks[index]), format!("this starts no comment, and is taken for {taken_for}"))
                .help("write a comment in brackets: `[ note ]`");
            found = true;
        }
    }
    found
}

/// The index of a block that was meant as quadraset 8, in a row that has no other.
fn early_jump(blocks: &[&str]) -> Option<usize> {
    let is_empty = |block: &&str| block.bytes().all(|byte| byte == b'.');
    let ending = blocks.get(ENDING).filter(|ending| **ending != "----");
    if ending.is_some_and(|ending| ending.ends_with('.') && !is_empty(ending) || is_jump(ending)) {
        return None;
    }
    (LIMIT + 1..blocks.len().min(ENDING)).rev().find(|&index| {
        let block = blocks[index];
        let is_commands = block
            .chars()
            .enumerate()
            .all(|(number, spelling)| number < 4 && format::command(number, spelling).is_some());
        // Some jumps are also good commands. Such a one is suspect only where it stands apart, and last.
        let stands_apart =
            is_empty(&blocks[index - 1]) && blocks[index + 1..].iter().take(ENDING - index - 1).all(is_empty);
        block == "---." || (is_jump(block) && (!is_commands || (stands_apart && block.ends_with(['=', '<', '>', 'L']))))
    })
}

fn is_jump(block: &str) -> bool {
    block.len() == 4 && block.char_indices().all(|(number, spelling)| table::ending_meaning(number, spelling).is_some())
}

/// The index of a block that was meant to start a comment.
fn comment_mark(blocks: &[&str], labels: &FxHashSet<&str>) -> Option<usize> {
    (LIMIT + 1..blocks.len()).find(|&index| {
        let block = blocks[index].trim_end_matches('.');
        let is_meant = (index == TARGET && labels.contains(block)) || (index == ENDING && blocks[index].len() == 4);
        COMMENT_MARKS.iter().any(|mark| block.starts_with(mark)) && !is_meant
    })
}

/// A read counts as a way to end, since by default the end of input stops the program.
fn endless_program(text: &str, hints: &mut Diagnostics) {
    let reads = |block: &&str| {
        block
            .chars()
            .take(4)
            .enumerate()
            .any(|(number, spelling)| format::command(number, spelling) == Some(Command::Read))
    };
    let can_end = |blocks: &[&str]| {
        blocks.get(ENDING).is_some_and(|ending| ending.ends_with('.'))
            || blocks.iter().take(ENDING).skip(LIMIT + 1).any(reads)
    };
    if let Some(last) = format::rows(text).last()
        && !format::rows(text).any(|row| can_end(&format::split(row).0))
    {
        let place = format::split(last).0.get(ENDING).copied().unwrap_or(last);
        hints
            .hint(span_in(text, place), "this program has no way to end, since row 1 follows the last row")
            .help("write `---.` as quadraset 8 of the row where it should end");
    }
}
