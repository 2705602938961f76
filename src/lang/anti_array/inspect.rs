//! Anti-Array as people see it.

use std::sync::Arc;

use serde_json::json;

use super::code::BlockId;
use super::machine::Machine;
use super::stream::Stream;
use super::table;
use super::token::{Symbol, Term, Token, Word};
use super::translate::{Ending, Reader};
use super::unit::Unit;
use super::value::Value;
use super::variables::DEPTH;
use crate::ir::Point;
use crate::lang::{Explanation, Inspect, StackView, View};
use crate::source::{Source, abridged};

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        let strings = self.strings.borrow();
        let show = |value: Value| {
            value
                .as_integer()
                .map(|integer| json!(integer))
                .or(value.as_boolean().map(|truth| json!(truth)))
                .unwrap_or_else(|| json!(strings.get(value)))
        };
        let variables: serde_json::Map<_, _> =
            self.set_variables(usize::MAX).into_iter().map(|(name, value)| (name, show(value))).collect();
        json!({ "statement": self.code[BlockId(self.point.place.0)].line, "depth": self.depth(), "variables": variables })
    }

    fn view(&self) -> View {
        let variables =
            self.set_variables(View::MAX_VARIABLES).into_iter().map(|(name, value)| (name, self.show(value))).collect();
        let calls = StackView::of("calls", self.calls.items(self.depth()), |&call| {
            format!("`{}`", self.line_text(BlockId(call)))
        });
        View { variables, tape: None, stacks: vec![calls] }
    }

    fn next_command(&self) -> String {
        let id = BlockId(self.point.place.0);
        let block = &self.code[id];
        let meaning = match block.unit.lines.get(block.line as usize) {
            None => "the end",
            Some(line) if line.span != block.spans[0] => "go on after asCode",
            Some(line) if line.otherwise.is_some() => "test this condition",
            Some(_) => "run this line",
        };
        format!("{}  {meaning}", self.line_text(id))
    }

    fn streamed_source(&self) -> Option<Source> {
        self.stream.as_ref().map(Stream::source)
    }

    fn recover(&mut self) -> bool {
        self.variables.slots[DEPTH.index()] = 0;
        self.point = Point::arrival(self.code.line(&Arc::default(), 0).0, 0);
        self.stream.is_some()
    }
}

impl Machine {
    /// Up to `most` of those that are not `unset`, by name.
    fn set_variables(&self, most: usize) -> Vec<(String, Value)> {
        let mut variables: Vec<_> =
            self.variables.named().filter(|variable| !self.are_equal(variable.1, Value::UNSET)).take(most).collect();
        variables.sort_unstable_by(|one, other| one.0.cmp(&other.0));
        variables
    }

    fn show(&self, value: Value) -> String {
        let (strings, mut text) = (self.strings.borrow(), String::new());
        strings.get(value).map(|text| format!("\"{{{}}}\"", abridged(text))).unwrap_or_else(|| {
            strings.spell(value, &mut text);
            text
        })
    }

    fn line_text(&self, id: BlockId) -> String {
        const SHOWN_TOKENS: usize = 24;
        let block = &self.code[id];
        let tokens =
            block.unit.lines.get(block.line as usize).map_or(&[][..], |line| &block.unit.tokens[line.tokens.clone()]);
        let spell = |token: &Token| match &token.word {
            &Word::Symbol(symbol) => table::entry(symbol).0.into(),
            &Word::Term(Term::Literal(value)) => self.show(value),
            Word::Term(Term::Text(text)) => format!("\"{{{}}}\"", abridged(text)),
            Word::Term(Term::Name(name)) => abridged(name),
            Word::Term(_) => String::new(),
        };
        let cut = (tokens.len() > SHOWN_TOKENS).then(|| "...".into());
        tokens.iter().take(SHOWN_TOKENS).map(spell).chain(cut).collect::<Vec<_>>().join(" ")
    }
}

pub fn explain(unit: &Unit, source: &Source) -> Vec<Explanation> {
    let unit = Arc::new(unit.clone());
    let describe = |token: &Token| {
        let meaning = match &token.word {
            &Word::Symbol(symbol) => table::entry(symbol).1,
            Word::Term(Term::Literal(value)) => value.kind(),
            Word::Term(Term::Text(_)) => "a string",
            Word::Term(_) => "a variable",
        };
        Explanation::new(token.span, abridged(&source.text()[token.span.range()]), meaning)
    };
    let mut explanations: Vec<_> = unit.tokens.iter().map(describe).collect();
    let place = |line: u32| {
        let start = unit.lines.get(line as usize).map(|line| source.line_and_column(line.span.start));
        start.map_or("the end".into(), |(line, column)| format!("{line}:{column}"))
    };
    for (index, line) in (0..).zip(&unit.lines) {
        let Some(otherwise) = line.otherwise else { continue };
        let opens_block = |token: &Token| token.is(Symbol::If) || token.is(Symbol::Loop);
        let keyword = &mut explanations[unit.tokens[..line.tokens.start].iter().rposition(opens_block).unwrap_or(0)];
        keyword.meaning += &format!(" (true: to {}; false: to {})", place(line.next), place(otherwise));
        keyword.doom = match Reader::new(&unit, index).translate().ending {
            Ending::Fail(message) => Some(message.into()),
            Ending::Test(Term::Literal(value)) if value.as_integer().is_some() => {
                Some("the condition gives an integer".into())
            }
            Ending::Test(Term::Text(_)) => Some("the condition gives a string".into()),
            _ => None,
        };
    }
    explanations
}
