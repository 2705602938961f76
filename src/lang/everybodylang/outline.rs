//! What each piece of the text is. The language has no comments, so what can never run stands for them.

use super::program::{Command, Program, UNMATCHED};
use crate::lang::{Outline, Role};
use crate::source::Span;

pub fn outline(program: &Program) -> Outline {
    let (mut outline, can_run, mut at) = (Outline::default(), reachable(program), 0);
    while at < program.end() {
        if let Some((span, after)) = comment_at(program, &can_run, at) {
            outline.add(span, Role::Comment);
            at = after;
            continue;
        }
        if program.spelling(at) != " " {
            outline.add(program.span(at), role_of(program.command(at)));
        }
        at += 1;
    }
    outline
}

/// The text that never runs from the command `at` on, with the `{` that jumps over it, and the command after.
pub fn comment_at(program: &Program, can_run: &[bool], at: u32) -> Option<(Span, u32)> {
    let first = at + u32::from(program.spelling(at) == "{");
    let after = (first..program.end()).find(|&next| can_run[next as usize]).unwrap_or(program.end());
    let is_whole = first == at || program.command(at) == Command::Jump(after) || !can_run[at as usize];
    (after > first && is_whole).then(|| (program.span(at).to(program.span(after - 1)), after))
}

/// For each command, whether some run may execute it.
pub fn reachable(program: &Program) -> Vec<bool> {
    let (mut can_run, mut waiting) = (vec![false; program.end() as usize], vec![0]);
    // An `á` may ignore any number of commands, so all from here on have been taken to run.
    let mut all_from = program.end();
    while let Some(at) = waiting.pop() {
        if can_run.get_mut(at as usize).is_none_or(|runs| std::mem::replace(runs, true)) {
            continue;
        }
        match program.command(at) {
            Command::End => {}
            // That is an error, but the text after it is no comment.
            Command::Jump(UNMATCHED) => waiting.push(at + 1),
            Command::Jump(target) => waiting.push(target),
            Command::JumpIfZero(target) | Command::JumpUnlessZero(target) => waiting.extend([target, at + 1]),
            Command::IgnoreOnce | Command::PrintAndIgnore => waiting.extend([at + 2, at + 1]),
            Command::IgnoreCellOnce => {
                waiting.extend(at + 1..all_from);
                all_from = all_from.min(at + 1);
            }
            _ => waiting.push(at + 1),
        }
    }
    can_run
}

fn role_of(command: Command) -> Role {
    match command {
        Command::Set(_) | Command::SetLiteral(_) => Role::Number,
        Command::StoreString(_) => Role::String,
        Command::ReadCharacter | Command::ReadNumber | Command::StoreLine => Role::InputOutput,
        Command::Print(_) | Command::PrintCounter(_) | Command::PrintCounterCharacter(_) => Role::InputOutput,
        Command::Jump(_) | Command::JumpIfZero(_) | Command::JumpUnlessZero(_) | Command::Transfer(_) => Role::Control,
        Command::IgnoreOnce | Command::IgnoreCellOnce | Command::PrintAndIgnore => Role::Control,
        Command::Nothing(_) | Command::End => Role::Control,
        _ => Role::Operator,
    }
}
