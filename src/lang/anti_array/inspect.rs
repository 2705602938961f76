//! Anti-Array as people see it.

use std::sync::Arc;

use serde_json::json;

use super::fragment::{FragmentId, Start};
use super::machine::Machine;
use super::pattern::as_text;
use super::table;
use super::token::{self, Symbol, Token, Word};
use super::translate::{Ending, Reader, Term};
use super::unit::Unit;
use super::value::Tagged;
use super::variables::ARGUMENT_COUNT;
use crate::lang::{Explanation, Inspect, StackView, View};
use crate::source::{Source, abridged};

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        let show = |value: Tagged| match (value.as_integer(), value.as_boolean()) {
            (Some(integer), _) => json!(integer),
            (_, Some(truth)) => json!(truth),
            _ => self.strings.borrow().with_text(value, |text| json!(as_text(text))),
        };
        let variables: serde_json::Map<_, _> =
            self.set_variables(usize::MAX).into_iter().map(|(name, value)| (name, show(value))).collect();
        let statement = self.fragments[FragmentId(self.point.place.0)].line;
        json!({ "statement": statement, "depth": self.depth(), "variables": variables })
    }

    fn view(&self) -> View {
        let variables =
            self.set_variables(View::MAX_VARIABLES).into_iter().map(|(name, value)| (name, self.show(value))).collect();
        let calls = self.calls.items(self.depth());
        let mut stack = StackView::of("calls", calls, |_| String::new());
        // A call stands in the program whose arguments lie just below its own.
        let mut arguments = self.arguments.items(self.variables.slots[ARGUMENT_COUNT]);
        for (shown, call) in stack.top.iter_mut().rev().zip(calls.iter().rev().map(|&call| FragmentId(call))) {
            arguments = &arguments[..arguments.len() - usize::from(self.call_site(call).0)];
            let own = &arguments[arguments.len() - self.fragments[call].unit.parameters.len()..];
            *shown = format!("`{}`", self.line_text(call, own));
        }
        View { variables, tape: None, stacks: vec![stack] }
    }

    fn next_command(&self) -> String {
        let id = FragmentId(self.point.place.0);
        let fragment = &self.fragments[id];
        let meaning = match fragment.start {
            Start::EndOfUnit => "the end",
            Start::AfterAsCode => "go on after asCode",
            _ if fragment.unit.lines[fragment.line as usize].otherwise().is_some() => "test this condition",
            _ => "run this line",
        };
        format!("{}  {meaning}", self.line_text(id, self.running_arguments(id)))
    }
}

impl Machine {
    /// Up to `most` of those that are not `unset`, by name.
    fn set_variables(&self, most: usize) -> Vec<(String, Tagged)> {
        let mut variables: Vec<_> =
            self.variables.named(most).filter(|variable| variable.1 != Tagged::UNSET).take(most).collect();
        variables.sort_unstable_by(|one, other| one.0.cmp(&other.0));
        variables
    }

    /// As a program would write it.
    pub fn show(&self, value: Tagged) -> String {
        let text = self.strings.borrow().with_text(value, |text| abridged(as_text(text)));
        if value.is_string() { format!("\"{{{text}}}\"") } else { text }
    }

    fn line_text(&self, id: FragmentId, arguments: &[u32]) -> String {
        const SHOWN_TOKENS: usize = 24;
        let (unit, line) = (&self.fragments[id].unit, self.fragments[id].line);
        let Some(line) = unit.lines.get(line as usize) else { return String::new() };
        let spell = |token: Token| {
            let spelling = unit.text_with(token.span, arguments);
            match token::word(&spelling) {
                Ok(Word::Literal(value)) => self.show(value),
                Ok(Word::Text(text)) => format!("\"{{{}}}\"", abridged(text)),
                _ => abridged(&spelling),
            }
        };
        let mut tokens = unit.tokens(line.body());
        let mut shown: Vec<_> = tokens.by_ref().take(SHOWN_TOKENS).map(spell).collect();
        shown.extend(tokens.next().map(|_| "...".into()));
        shown.join(" ")
    }
}

pub fn explain(unit: &Unit, source: &Source) -> Vec<Explanation> {
    let unit = Arc::new(unit.clone());
    let (mut explanations, mut keywords) = (Vec::new(), Vec::new());
    for token in unit.all_tokens() {
        let meaning = match token.word {
            Word::Symbol(symbol) => table::entry(symbol).1,
            Word::Literal(value) => value.kind(),
            Word::Text(_) => "a string",
            Word::Name(_) => "a variable",
        };
        if token.is(Symbol::If) || token.is(Symbol::Loop) {
            keywords.push((token.span.start, explanations.len()));
        }
        explanations.push(Explanation::new(token.span, abridged(&source.text()[token.span.range()]), meaning));
    }
    let place = |line: u32| {
        let start = unit.lines.get(line as usize).map(|line| source.line_and_column(line.span.start));
        start.map_or("the end".into(), |(line, column)| format!("{line}:{column}"))
    };
    for (index, line) in (0..).zip(&unit.lines) {
        let Some(otherwise) = line.otherwise() else { continue };
        let nearest = keywords.partition_point(|keyword| keyword.0 < line.body().start) - 1;
        let keyword = &mut explanations[keywords[nearest].1];
        keyword.meaning += &format!(" (true: to {}; false: to {})", place(line.next), place(otherwise));
        keyword.target = unit.lines.get(otherwise as usize).map(|line| line.span);
        keyword.sure_failure = match Reader::new(&unit, index).dry_run(|_, _| {}) {
            Ending::Fail(message) => Some(message.into()),
            Ending::Test(Term::Constant(value)) if value.as_boolean().is_none() => {
                Some(format!("the condition gives {}", value.kind()))
            }
            _ => None,
        };
    }
    explanations
}
