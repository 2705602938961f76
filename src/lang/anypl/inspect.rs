//! AnyPL as people see it.

use serde_json::json;

use super::command::{Action, Command, Condition, Coordinate, Distance, M8, Origin, Variable};
use super::machine::{HEIGHT, LOCKS, Machine, POINTER_LOCK};
use super::program::{Column, Limit, Program, Row, RowId};
use super::progress::Progress;
use super::table;
use crate::engine::Machine as _;
use crate::lang::{Explanation, Inspect, Overlay, StackView, TapeView, View};

impl Inspect for Machine {
    fn dump(&self) -> serde_json::Value {
        let state = &self.state;
        let (column, run_index) = match state.progress {
            Progress::Arriving(column) | Progress::At(column) => (column, None),
            Progress::Running(index) => (Column::JUMP, Some(index)),
        };
        let (first, cells) = state.tape.written();
        let by_row = |row: RowId, value| ((row.0 + 1).to_string(), value);
        json!({
            "row": state.row.0 + 1,
            "at": column.to_string(),
            "run_index": run_index,
            "variables": Variable::all().map(|variable| state.get(variable)).collect::<Vec<_>>(),
            "locked": Variable::all().filter(|&variable| self.is_locked(variable)).map(|variable| variable.0 + 1).collect::<Vec<_>>(),
            "pointer": state.pointer(),
            "pointer_locked": state.slots[POINTER_LOCK] != 0,
            "tape": { "first": first, "cells": cells },
            "stack": state.stack.items(state.slots[HEIGHT]),
            "counts": self.counts().map(|(row, count)| by_row(row, json!(count))).collect::<serde_json::Map<_, _>>(),
            "orders": self.orders().map(|(row, order)| by_row(row, json!(order))).collect::<serde_json::Map<_, _>>(),
        })
    }

    fn view(&self) -> View {
        let state = &self.state;
        let show = |value: String, is_locked: bool| if is_locked { value + " locked" } else { value };
        let mut variables: Vec<_> = Variable::all()
            .map(|variable| {
                (format!("m{}", variable.0 + 1), show(state.get(variable).to_string(), self.is_locked(variable)))
            })
            .collect();
        variables.push(("pointer".into(), show(state.pointer().to_string(), state.slots[POINTER_LOCK] != 0)));
        variables.extend(
            self.counts().map(|(row, count)| (format!("{row} count"), count.to_string())).take(View::MAX_VARIABLES),
        );
        let spell = |order: [usize; 6]| order.map(|quadraset| quadraset.to_string()).concat();
        variables
            .extend(self.orders().map(|(row, order)| (format!("{row} order"), spell(order))).take(View::MAX_VARIABLES));
        View {
            variables,
            tape: Some(TapeView::around(state.pointer(), |position| state.tape.get(position).to_string())),
            stacks: vec![StackView::of("stack", state.stack.items(state.slots[HEIGHT]), u8::to_string)],
        }
    }

    fn next_command(&self) -> String {
        let (id, column) = self.state.next_square(self.state.row, self.state.progress, &self.program);
        let Explanation { spelling, meaning, .. } = match column {
            Column::JUMP => explain_ending(&self.program, id),
            _ => explain_command(self.program.row(id), self.state.order(id).source_index(column)),
        };
        let is_masked = self.state.get(M8) & column.mask_bit() != 0;
        format!("{spelling}  {}", if is_masked { "masked: go on to the next row" } else { &meaning })
    }

    fn next_place(&self) -> Option<String> {
        self.locate(self.point()).name
    }

    fn overlay(&self) -> Overlay {
        let mut overlay = Overlay::default();
        let quadraset = |row: &Row, index: usize| row.quadraset_span(index);
        for (id, order) in self.orders() {
            let row = self.program.row(id);
            overlay.moved.extend(
                (1..).zip(order).map(|(position, number)| (quadraset(row, position), quadraset(row, number - 1))),
            );
        }
        let masked = (0..8).filter(|bit| self.state.get(M8) >> bit & 1 != 0);
        overlay.dimmed =
            masked.flat_map(|index| self.program.rows.iter().map(move |row| quadraset(row, index))).collect();
        overlay
    }
}

impl Machine {
    fn is_locked(&self, variable: Variable) -> bool {
        self.state.slots[LOCKS] as u8 & variable.bit() != 0
    }

    /// The rows that have run against a limit.
    fn counts(&self) -> impl Iterator<Item = (RowId, u64)> {
        let count = |row: &Row| row.limit.map_or(0, |limit| self.state.slots[limit.count]);
        (0..).map(RowId).zip(self.program.rows.iter().map(count)).filter(|counted| counted.1 != 0)
    }

    /// The rows that are not as written, each with its quadrasets' numbers in their present order.
    fn orders(&self) -> impl Iterator<Item = (RowId, [usize; 6])> {
        let order = |row| (row, std::array::from_fn(|position| self.state.order(row).quadraset_at(position) + 2));
        let rows = if self.program.has_swaps { self.program.rows.len() as u32 } else { 0 };
        (0..rows).map(RowId).map(order).filter(|(_, order)| !order.is_sorted())
    }
}

pub fn explain(program: &Program) -> Vec<Explanation> {
    let mut explanations = Vec::new();
    for (id, row) in (0..).map(RowId).zip(&program.rows) {
        if let Some(Limit { runs: limit, .. }) = row.limit {
            let meaning = if limit == 0 {
                "skip this row".into()
            } else {
                format!("skip this row once it has run {limit} times")
            };
            let span = row.quadraset_span(0);
            explanations.push(Explanation {
                place: Some("1:1".into()),
                ..Explanation::new(span, format!("{limit:04}"), meaning)
            });
        }
        explanations.extend(row.used_commands().map(|(index, _)| explain_command(row, index)));
        if row.ending.condition != Condition::Never || row.ending.action == Action::End {
            explanations.push(explain_ending(program, id));
        }
    }
    explanations
}

fn explain_command(row: &Row, index: usize) -> Explanation {
    let spelling = row.spellings[index] as char;
    let listed = if row.command(index) == Command::Write { 'o' } else { spelling };
    let meaning = table::meaning(table::COMMANDS[index % 4], listed).unwrap_or_default();
    Explanation {
        place: Some(Column(index as u32).to_string()),
        ..Explanation::new(row.span(index, 1), spelling, meaning)
    }
}

fn explain_ending(program: &Program, id: RowId) -> Explanation {
    let row = program.row(id);
    let spellings = [0, 1, 2, 3].map(|number| row.spellings[Column::COMMANDS + number] as char);
    let [condition, quadraset, number, action] = std::array::from_fn(|at| table::ending_meaning(at, spellings[at]));
    let (condition, action) = (condition.unwrap_or_default(), action.unwrap_or_default());
    let at: String = [quadraset, number].into_iter().flatten().map(|part| format!(", {part}")).collect();
    let acts = row.ending.action != Action::End && row.ending.condition != Condition::Never;
    let acting = |how: &str, target: RowId| format!("{condition}: {action} ({how}{target}{at})");
    let (meaning, target) = match row.ending.action {
        Action::End => (action, None),
        _ if !acts => ("go on to the next row".into(), None),
        Action::Jump(origin, way, Distance::Fixed(rows)) => {
            let target = program.away(program.origin(id, origin), way, rows);
            (acting("", target), Some(target))
        }
        Action::Jump(Origin::ThisRow, ..) => (acting("counted from ", id), None),
        Action::Jump(Origin::Target, ..) => (acting("counted from ", row.target), Some(row.target)),
        Action::Run(_) => (acting("from ", row.target), Some(row.target)),
    };
    let sure_failure = match (row.ending.quadraset, row.ending.number) {
        (Coordinate::Invalid, _) if acts => Some(row.invalid_coordinate(1)),
        (Coordinate::Fixed(..8), Coordinate::Invalid) if acts => Some(row.invalid_coordinate(2)),
        _ => None,
    };
    Explanation {
        place: Some(Column::JUMP.to_string()),
        target: target.map(|target| program.row(target).span(0, 4)),
        sure_failure,
        ..Explanation::new(row.span(Column::COMMANDS, 4), String::from_iter(spellings), meaning)
    }
}
