//! Reads commands, matches brackets, and cuts the program into places.

use rustc_hash::FxHashMap;

use super::number::Literal;
use super::program::{Command, Flaw, Op, Program, TextCommand, UNMATCHED};
use super::table;
use super::transfer::Transfer;
use crate::source::{Diagnostics, Source, Span};

/// Straight code is cut into places of about this many runs of commands.
const MAX_PLACE_LENGTH: usize = 128;

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let text = source.text();
    let mut program = Program { source: text.into(), ..Program::default() };
    read_commands(text, &mut program);
    match_brackets(&mut program);
    find_runs(&mut program.ops);
    number_places(&mut program);
    for (at, op) in (0..).zip(&program.ops) {
        let label = match op.command {
            Command::Jump(UNMATCHED) | Command::JumpIfZero(UNMATCHED) | Command::JumpUnlessZero(UNMATCHED) => {
                "an error if it jumps"
            }
            Command::Malformed(_) => "an error if it is executed",
            _ => continue,
        };
        diagnostics.warning(program.spans[at as usize], program.complaint(at)).label(label);
    }
    program
}

fn read_commands(text: &str, program: &mut Program) {
    let (string_ends, last_brace) = (string_ends(text), text.rfind('}'));
    let (mut start, mut counter) = (0, 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let (length, command) = match first {
            'a' if rest.starts_with("a\u{301}") => (3, Some(Command::IgnoreCellOnce)),
            'v' if rest.starts_with("v{") => {
                string_ends.get(&start).map_or((2, Some(Command::Malformed(Flaw::OpenString))), |&end| {
                    program.strings.push(start + 2..end);
                    (end + 1 - start, Some(Command::Text(TextCommand::StoreString(program.strings.len() as u32 - 1))))
                })
            }
            '=' if rest.starts_with("={") && last_brace > Some(start) => {
                let end = rest.find('}').unwrap_or(2);
                (end + 1, Some(literal(rest[2..end].trim_matches(' '), program)))
            }
            '\'' => (1, Some(Command::Text(TextCommand::PrintCounter(counter)))),
            '"' => (1, Some(Command::Text(TextCommand::PrintCounterCharacter(counter)))),
            _ => (first.len_utf8(), table::command(first)),
        };
        if let Some(command) = command {
            program.has_fetch |= command == Command::Fetch;
            push(program, command, Span::new(start..start + length));
        }
        let read = &rest[..length];
        counter += if length == 1 { 1 } else { (read.chars().count() - read.matches("a\u{301}").count()) as u32 };
        start += length;
    }
    let end = text.trim_end().len();
    push(program, Command::End, Span::new(end..end));
}

fn push(program: &mut Program, command: Command, span: Span) {
    program.ops.push(Op { command, place: 0, run: 1, joins: false });
    program.spans.push(span);
}

/// For each `v{` that is closed, where its `}` stands.
fn string_ends(text: &str) -> FxHashMap<usize, usize> {
    let (bytes, mut open, mut ends) = (text.as_bytes(), Vec::new(), FxHashMap::default());
    for at in memchr::memchr2_iter(b'{', b'}', bytes) {
        if bytes[at] == b'{' {
            open.push(at);
        } else if let Some(start) = open.pop().filter(|&start| bytes[..start].ends_with(b"v")) {
            ends.insert(start - 1, at);
        }
    }
    ends
}

fn literal(digits: &str, program: &mut Program) -> Command {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Command::Malformed(Flaw::BadNumber);
    }
    digits.parse().map(Command::Set).unwrap_or_else(|_| {
        program.literals.push(Literal::new(digits));
        Command::SetLiteral(program.literals.len() as u32 - 1)
    })
}

fn match_brackets(program: &mut Program) {
    let Program { ops, spans, source, transfers, .. } = program;
    let (mut squares, mut rounds, mut braces, mut after_last_d) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for at in 0..ops.len() - 1 {
        let next = at as u32 + 1;
        match source.as_bytes()[spans[at].start as usize] {
            b'[' => squares.push(at),
            b'(' => rounds.push(at),
            b'{' => braces.push(at),
            b'D' => ops[at].command = Command::Jump(std::mem::replace(&mut after_last_d, next)),
            b']' if let Some(open) = squares.pop() => {
                ops[at].command = Command::JumpUnlessZero(open as u32 + 1);
                ops[open].command =
                    Transfer::of(&ops[open + 1..at], next).map_or(Command::JumpIfZero(next), |transfer| {
                        transfers.push(transfer);
                        Command::Transfer(transfers.len() as u32 - 1)
                    });
            }
            b')' if let Some(open) = rounds.pop() => {
                (ops[open].command, ops[at + 1].joins) = (Command::JumpIfZero(next), true)
            }
            b'}' if let Some(open) = braces.pop() => {
                (ops[open].command, ops[at + 1].joins) = (Command::Jump(next), true)
            }
            _ => {}
        }
    }
}

fn find_runs(ops: &mut [Op]) {
    for at in (1..ops.len()).rev() {
        let (next, op) = (ops[at], &mut ops[at - 1]);
        let repeats = matches!(op.command, Command::Nothing | Command::Add(_) | Command::Move(_) | Command::Halve);
        if repeats && op.command == next.command && !next.joins && next.run < u16::MAX {
            op.run += next.run;
        }
    }
}

fn number_places(program: &mut Program) {
    let Program { ops, transfers, .. } = program;
    // A solved loop does not end a place, so the cuts are made along the way that passes over them.
    let (mut at, mut length) = (0, 0);
    while let Some(op) = ops.get_mut(at) {
        op.joins |= length >= MAX_PLACE_LENGTH;
        let (next, weight) = match op.command {
            Command::Transfer(index) => {
                (transfers[index as usize].after as usize, 1 + transfers[index as usize].terms.len())
            }
            _ => (at + usize::from(op.run), 1),
        };
        let branches = matches!(op.command, Command::Jump(_) | Command::JumpIfZero(_) | Command::JumpUnlessZero(_));
        (at, length) = (next, if op.joins || branches { 0 } else { length + weight });
    }
    let (mut place, mut has_branched) = (0, false);
    for op in ops {
        place += u32::from(has_branched || op.joins);
        op.place = place;
        has_branched = matches!(
            op.command,
            Command::Jump(_)
                | Command::JumpIfZero(_)
                | Command::JumpUnlessZero(_)
                | Command::Transfer(_)
                | Command::PrintAndIgnore
        );
    }
}
