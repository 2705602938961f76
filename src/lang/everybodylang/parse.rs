//! Reads commands, matches brackets, and cuts the program into places.

use super::number::Literal;
use super::program::{Command, DECOMPOSED, Flaw, Program, UNMATCHED};
use super::table;
use crate::runtime::BitSet;
use crate::source::{Diagnostics, Source};

/// Straight code is cut into places of about this many runs of commands.
const MAX_PLACE_LENGTH: usize = 128;

/// While steps are counted, a run is done one by one with no look at the alarm.
const MAX_RUN: u32 = 1 << 16;

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let mut program = Reader::new(source.text()).read();
    find_runs(&mut program);
    cut_into_places(&mut program);
    for (at, command) in (0..).zip(&program.commands) {
        let label = match command {
            Command::Jump(UNMATCHED) | Command::JumpIfZero(UNMATCHED) | Command::JumpUnlessZero(UNMATCHED) => {
                "an error if it jumps"
            }
            Command::Malformed(_) => "an error if it is executed",
            _ => continue,
        };
        diagnostics.warning(program.span(at), program.complaint(at)).label(label);
    }
    program
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    program: Program,
    /// The offsets of each `{` that no `}` closes, if braces nest, and of the last `}`.
    unclosed_braces: BitSet,
    last_brace: Option<usize>,
    /// The commands that are brackets still waiting for their partners.
    squares: Vec<u32>,
    rounds: Vec<u32>,
    braces: Vec<u32>,
    after_last_d: u32,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        let commands = Vec::with_capacity(text.len() + 1);
        Self {
            text,
            program: Program { source: text.into(), commands, ..Program::default() },
            unclosed_braces: unclosed_braces(text),
            last_brace: text.rfind('}'),
            ..Self::default()
        }
    }

    fn read(mut self) -> Program {
        let (mut starts, mut ends) = (BitSet::default(), BitSet::default());
        let (mut start, mut counter) = (0, 0);
        while let Some(first) = self.text[start..].chars().next() {
            let (length, command) = self.command(first, start, counter);
            let end = start + length;
            if let Some(command) = command {
                starts.insert(start as u32);
                ends.insert(end as u32);
                self.program.has_fetch |= command == Command::Fetch;
                self.program.commands.push(command);
                self.match_bracket(first);
            }
            counter += if length == 1 { 1 } else { count_characters(&self.text[start..end]) };
            start = end;
        }
        self.program.commands.push(Command::End);
        self.program.commands.shrink_to_fit();
        Program { starts: starts.ranked(), ends: ends.ranked(), ..self.program }
    }

    /// The length of what stands at the offset `start`, and the command if it is one.
    #[inline]
    fn command(&mut self, first: char, start: usize, counter: u32) -> (usize, Option<Command>) {
        let rest = &self.text[start..];
        match first {
            'a' if rest.starts_with(DECOMPOSED) => (DECOMPOSED.len(), Some(Command::IgnoreCellOnce)),
            'v' if self.unclosed_braces.contains(start as u32 + 1) => (2, Some(Command::Malformed(Flaw::OpenString))),
            'v' if rest.starts_with("v{") => {
                let end = closing_brace(rest);
                (end + 1, Some(Command::StoreString(self.program.strings.add(&rest[2..end]))))
            }
            '=' if rest.starts_with("={") && self.last_brace > Some(start) => {
                let end = rest.find('}').unwrap_or(2);
                (end + 1, Some(self.literal(rest[2..end].trim_matches(' '))))
            }
            '\'' => (1, Some(Command::PrintCounter(counter))),
            '"' => (1, Some(Command::PrintCounterCharacter(counter))),
            _ => (first.len_utf8(), table::command(first)),
        }
    }

    fn literal(&mut self, digits: &str) -> Command {
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Command::Malformed(Flaw::BadNumber);
        }
        digits.parse().map(Command::Set).unwrap_or_else(|_| {
            self.program.literals.push(Literal::new(digits));
            Command::SetLiteral(self.program.literals.len() as u32 - 1)
        })
    }

    /// Looks at the command that has just been added, which is spelt `spelling`.
    #[inline]
    fn match_bracket(&mut self, spelling: char) {
        let Program { commands, joins, transfers, .. } = &mut self.program;
        let (at, next) = (commands.len() - 1, commands.len() as u32);
        match spelling {
            '[' => self.squares.push(at as u32),
            '(' => self.rounds.push(at as u32),
            '{' => self.braces.push(at as u32),
            'D' => commands[at] = Command::Jump(std::mem::replace(&mut self.after_last_d, next)),
            ']' if let Some(open) = self.squares.pop() => {
                let transfer = transfers.add(&commands[open as usize + 1..at], next);
                commands[open as usize] = transfer.map_or(Command::JumpIfZero(next), Command::Transfer);
                commands[at] = Command::JumpUnlessZero(open + 1);
            }
            ')' if let Some(open) = self.rounds.pop() => {
                commands[open as usize] = Command::JumpIfZero(next);
                joins.insert(next);
            }
            '}' if let Some(open) = self.braces.pop() => {
                commands[open as usize] = Command::Jump(next);
                joins.insert(next);
            }
            _ => {}
        }
    }
}

fn count_characters(text: &str) -> u32 {
    (text.chars().count() - text.matches(DECOMPOSED).count()) as u32
}

fn unclosed_braces(text: &str) -> BitSet {
    let (mut unclosed, mut spare_closers) = (BitSet::default(), 0_u32);
    for at in memchr::memchr2_iter(b'{', b'}', text.as_bytes()).rev() {
        match (text.as_bytes()[at], spare_closers) {
            (b'}', _) => spare_closers += 1,
            (_, 0) => unclosed.insert(at as u32),
            _ => spare_closers -= 1,
        }
    }
    unclosed
}

/// Where the first `{` of `text` is closed, as it must be.
fn closing_brace(text: &str) -> usize {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += if text.as_bytes()[at] == b'{' { 1 } else { -1 };
        depth == 0
    };
    memchr::memchr2_iter(b'{', b'}', text.as_bytes()).find(closes).expect("the brace is not among the unclosed")
}

/// Makes each command that repeats stand for the rest of its run.
fn find_runs(Program { commands, joins, .. }: &mut Program) {
    for next in (1..commands.len()).rev() {
        let longer = match (commands[next - 1], commands[next]) {
            (Command::Nothing(_), Command::Nothing(rest)) => Command::Nothing(rest + 1),
            (Command::Halve(_), Command::Halve(rest)) => Command::Halve(rest + 1),
            (Command::Add(one), Command::Add(rest)) if one == rest.signum() => Command::Add(rest + one),
            (Command::Move(one), Command::Move(rest)) if one == rest.signum() => Command::Move(rest + one),
            _ => continue,
        };
        if longer.run() <= MAX_RUN && !joins.contains(next as u32) {
            commands[next - 1] = longer;
        }
    }
}

fn cut_into_places(program: &mut Program) {
    let (mut places, mut at, mut length) = (BitSet::default(), 0, 0);
    // A solved loop does not end a place, so the way that passes over it has a length of its own.
    let mut passing = (0, 0);
    while at <= program.end() {
        if at == passing.0 {
            length = passing.1;
        }
        if length >= MAX_PLACE_LENGTH || program.joins.contains(at) {
            program.joins.insert(at);
            places.insert(at);
            length = 0;
        }
        let command = program.command(at);
        at += command.run();
        length += 1;
        if let Command::Transfer(index) = command {
            let transfer = program.transfers.get(index);
            passing = (transfer.after, length + transfer.terms.len());
        }
        if command.may_jump() {
            places.insert(at);
            length = 0;
        }
    }
    program.places = places.ranked();
}
