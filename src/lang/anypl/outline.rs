//! What each piece of the text is. It goes by blocks as `fmt` does, so short and broken rows have one too.

use super::command::Command;
use super::format::{self, ENDING, LIMIT, TARGET};
use super::layout::span_in;
use super::table;
use crate::lang::{Outline, Role};
use crate::source::Span;

pub fn outline(text: &str) -> Outline {
    let mut outline = Outline::default();
    for (number, row) in (1..).zip(format::rows(text)) {
        let (blocks, _) = format::split(row);
        for (index, &block) in blocks.iter().enumerate() {
            let span = span_in(text, block);
            match index {
                0 | TARGET => label(&mut outline, span, block, (index == 0).then_some(number)),
                LIMIT if number == 1 => outline.add(span, Role::Number).meaning = Some("1:1  the version".into()),
                LIMIT => outline.add(span, Role::Number).meaning = Some(LIMIT_MEANING.into()),
                _ => quadraset(&mut outline, span, block, index),
            }
        }
        let code_end = blocks.last().map_or(span_in(text, row).start, |block| span_in(text, block).end);
        let comment = text[code_end as usize..span_in(text, row).end as usize].trim_start();
        if !comment.is_empty() {
            outline.add(span_in(text, comment), Role::Comment);
        }
    }
    outline
}

const LIMIT_MEANING: &str = "1:1  how often this row may run; 9999 is no limit";

/// `labelled_row` is the number of the row, unless this is its target.
fn label(outline: &mut Outline, span: Span, block: &str, labelled_row: Option<usize>) {
    let name = block.trim_end_matches('.');
    if let Some(number) = labelled_row {
        outline.define(span, Role::Label, if name.is_empty() { format!("row {number}") } else { name.into() });
    }
    if !name.is_empty() {
        let meaning =
            labelled_row.map_or("the target of this row".into(), |number| format!("the label of row {number}"));
        outline.add(Span { end: span.start + name.len() as u32, ..span }, Role::Label).meaning = Some(meaning);
    }
}

fn quadraset(outline: &mut Outline, span: Span, block: &str, quadraset: usize) {
    for (number, (at, spelling)) in block.char_indices().take(4).enumerate() {
        let (role, meaning) = match quadraset {
            ENDING if block.bytes().all(|byte| byte == b'-') => (Role::Comment, Some("go on to the next row".into())),
            ENDING => (Role::Control, table::ending_meaning(number, spelling)),
            _ => (role_of(number, spelling), table::meaning(table::COMMANDS[number], spelling)),
        };
        let meaning = meaning.map(|meaning| format!("{quadraset}:{} {spelling}  {meaning}", number + 1));
        outline.add(Span::of_char(span.start as usize + at, spelling), role).meaning = meaning;
    }
}

fn role_of(number: usize, spelling: char) -> Role {
    match format::command(number, spelling) {
        Some(Command::Nothing) => Role::Comment,
        Some(Command::Read | Command::Write) => Role::InputOutput,
        Some(Command::Swap(_) | Command::ResetPrevious | Command::ResetByM1(_)) => Role::Control,
        _ => Role::Operator,
    }
}
