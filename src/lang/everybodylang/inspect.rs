//! EverybodyLang as people see it.

use serde_json::json;

use super::machine::{Machine, REGISTER};
use super::number::is_small;
use super::program::{Command, Program, UNMATCHED, composed};
use super::register::Register;
use super::{outline, table};
use crate::lang::{Explanation, Inspect, Overlay, TapeView, View};
use crate::source::{Source, abridged};

/// A number with more bits is shown by its size, and dumped in hexadecimal, which takes no time.
const MAX_DECIMAL_BITS: usize = 1 << 16;

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        let (state, heap) = (&self.state, self.state.heap.borrow());
        let (first, cells) = state.tape.written();
        let show = |&cell: &i64| match heap.get(cell) {
            _ if is_small(cell) => json!(cell),
            giant if bits(&giant) > MAX_DECIMAL_BITS => json!(format!("{:#x}", *giant)),
            big => json!(big.to_string()),
        };
        json!({
            "command": state.point.offset,
            "pointer": state.pointer(),
            "tape": { "first": first, "cells": cells.iter().map(show).collect::<Vec<_>>() },
            "register": self.register(),
            "spent": state.spent.iter().collect::<Vec<_>>(),
        })
    }

    fn view(&self) -> View {
        let (state, heap) = (&self.state, self.state.heap.borrow());
        let show = |position| match heap.get(state.tape.get(position)) {
            giant if bits(&giant) > MAX_DECIMAL_BITS => format!("({} bits)", bits(&giant)),
            number => abridged(&number.to_string()),
        };
        let register = format!("{:?}", abridged(&self.register()));
        View {
            variables: vec![("pointer".into(), state.pointer().to_string()), ("register".into(), register)],
            tape: Some(TapeView::around(state.pointer(), show)),
            stacks: Vec::new(),
        }
    }

    fn next_command(&self) -> String {
        let Explanation { spelling, meaning, .. } = describe(&self.program, self.state.point.offset);
        format!("{spelling}  {meaning}")
    }

    fn overlay(&self) -> Overlay {
        Overlay { dimmed: self.state.spent.iter().map(|at| self.program.span(at)).collect(), ..Overlay::default() }
    }
}

fn bits(number: &dashu_int::IBig) -> usize {
    dashu_int::ops::BitTest::bit_len(number)
}

impl Machine {
    fn register(&self) -> String {
        let register = Register::decode(self.state.slots[REGISTER] as i64);
        self.state.with_text(register, &self.program, str::to_owned)
    }
}

pub fn explain(program: &Program, source: &Source) -> Vec<Explanation> {
    let (mut explanations, mut at) = (Vec::new(), 0);
    let can_run = outline::reachable(program);
    while at < program.end() {
        if let Some((span, after)) = outline::comment_at(program, &can_run, at) {
            let text = &source.text()[span.range()];
            explanations.extend(
                (!text.trim().is_empty()).then(|| Explanation::new(span, abridged(text), "a comment: it never runs")),
            );
            at = after;
            continue;
        }
        let (command, mut explanation) = (program.command(at), describe(program, at));
        let target = match command {
            Command::Jump(target) | Command::JumpIfZero(target) | Command::JumpUnlessZero(target) => Some(target),
            Command::Transfer(index) => Some(program.transfers.get(index).after),
            Command::Malformed(_) => Some(UNMATCHED),
            _ => None,
        };
        match target {
            Some(UNMATCHED) => explanation.sure_failure = Some(program.complaint(at)),
            Some(target) => {
                let (line, column) = source.line_and_column(program.span(target).start);
                explanation.target = Some(program.span(target));
                explanation.meaning += &format!(" (to {line}:{column})");
            }
            None if command.run() > 1 => {
                explanation.span = explanation.span.to(program.span(at + command.run() - 1));
                explanation.spelling = abridged(&explanation.spelling.repeat(command.run() as usize));
                explanation.meaning += &format!(", {} times", command.run());
            }
            None => {}
        }
        if !program.spelling(at).trim().is_empty() {
            explanations.push(explanation);
        }
        at += command.run();
    }
    explanations
}

fn describe(program: &Program, at: u32) -> Explanation {
    let spelling: String = composed(&abridged(program.spelling(at))).collect();
    let meaning = table::meaning(spelling.chars().next().unwrap_or_default());
    Explanation::new(program.span(at), spelling, meaning)
}
