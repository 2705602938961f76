//! Rewrites rows into their exact 90 columns, without changing what they mean or losing text.

use super::command::Command;
use super::layout::{self, COMMENT_WIDTH, NO_LABEL};
use super::{hints, table};
use crate::source::{Diagnostics, Source};

/// A label, eight quadrasets and a target.
const BLOCKS: usize = layout::QUADRASETS + 2;
pub const LIMIT: usize = 1;
pub const ENDING: usize = layout::QUADRASETS;
pub const TARGET: usize = BLOCKS - 1;

/// The formatted text. A row that cannot be formatted is kept as it is, and reported.
pub fn format(source: &Source, diagnostics: &mut Diagnostics) -> String {
    let text = source.text();
    hints::misplaced_blocks(text, diagnostics);
    let mut formatted = String::new();
    for (index, row) in rows(text).enumerate() {
        let span = |part: &str| layout::span_in(text, part);
        let (blocks, comment) = split(row);
        let code: Result<Vec<_>, _> =
            (0..BLOCKS).map(|block| pad(block, blocks.get(block).copied(), index == 0)).collect();
        match code {
            Ok(code) => {
                let width = comment.chars().count();
                if width > COMMENT_WIDTH {
                    let message = format!(
                        "the comment has {width} characters, and only {COMMENT_WIDTH} fit; it is left as it is"
                    );
                    diagnostics
                        .warning(span(comment), message)
                        .help("shorten it, or carry it on in a row with the limit 0000");
                }
                let comment = comment.replace(layout::NO_BREAK_SPACE, " ");
                formatted += &format!("{} [ {comment:COMMENT_WIDTH$} ]\n", code.join(" "));
            }
            Err((block, message)) => {
                diagnostics.error(span(block), message);
                formatted += &format!("{row}\n");
            }
        }
    }
    formatted
}

/// The rows of a text, however short, without the blanks around them.
pub fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.trim_matches(is_gap)).filter(|line| !line.is_empty()).flat_map(layout::rows_of)
}

/// What a character means as command `number`, from 0, of a quadraset.
pub fn command(number: usize, spelling: char) -> Option<Command> {
    table::command(number, spelling.try_into().ok()?)
}

fn is_gap(character: char) -> bool {
    layout::is_blank(character) || character == '\t'
}

/// The blocks of code, and the comment without its brackets.
pub fn split(row: &str) -> (Vec<&str>, &str) {
    let (mut blocks, mut rest) = (Vec::new(), row);
    while !rest.is_empty() && blocks.len() < BLOCKS {
        let (block, after) = rest.split_at(rest.find(is_gap).unwrap_or(rest.len()));
        // A label may hold brackets, and so may an ending that ends the program.
        let is_code = match blocks.len() {
            0 => block != "[",
            ENDING => block.len() == 4 && block.ends_with('.'),
            TARGET => {
                block.chars().count() >= NO_LABEL.len()
                    && (!block.ends_with(']') || block.chars().count() == NO_LABEL.len())
            }
            _ => false,
        };
        if block.starts_with('[') && !is_code {
            break;
        }
        // What follows the target without a blank is comment to the parser too.
        let cut = block.char_indices().nth(NO_LABEL.len()).filter(|found| blocks.len() == TARGET && found.1 == '[');
        let (block, after) = cut.map_or((block, after), |(at, _)| rest.split_at(at));
        blocks.push(block);
        rest = after.trim_start_matches(is_gap);
    }
    let inner = rest.strip_prefix('[').map_or(rest, |inner| inner.strip_suffix(']').unwrap_or(inner));
    let indented = inner.strip_prefix(is_gap).unwrap_or(inner).trim_end_matches(is_gap);
    (blocks, if indented.chars().count() > COMMENT_WIDTH { indented.trim_start_matches(is_gap) } else { indented })
}

/// Block number `index` at its full width.
fn pad(index: usize, block: Option<&str>, is_first_row: bool) -> Result<String, (&str, String)> {
    let (name, width) = if index == 0 || index == TARGET { ("label", NO_LABEL.len()) } else { ("quadraset", 4) };
    let Some(block) = block else {
        return Ok(match index {
            LIMIT if is_first_row => "0001".into(),
            LIMIT => "9999".into(),
            ENDING => "----".into(),
            _ => ".".repeat(width),
        });
    };
    match (index, block.chars().count()) {
        (_, length) if length > width => {
            Err((block, format!("this {name} has {length} characters, but there is room for {width}")))
        }
        (LIMIT, _) if block.bytes().all(|byte| byte.is_ascii_digit()) => Ok(format!("{block:0>4}")),
        (LIMIT, _) => {
            Err((block, "the second block must be a number: the version on the first row, else the limit".into()))
        }
        (ENDING, _) if block.bytes().all(|byte| byte == b'-') => Ok("----".into()),
        (ENDING, 4) => Ok(block.into()),
        (ENDING, _) => Err((block, "quadraset 8 must be written in full: a dot at 8:4 would end the program".into())),
        (2..ENDING, _) => Ok(format!("{block:.<4}")
            .chars()
            .enumerate()
            .map(|found| if found == (2, '0') { 'o' } else { found.1 })
            .collect()),
        _ => Ok(format!("{block:.<width$}")),
    }
}
