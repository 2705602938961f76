//! Runs a program a step at a time, and says what each step changed.

use std::io;

use crate::lang::{Session, StackView, TapeView, View};
use crate::runtime::{Env, Limit, Stop};
use crate::source::{Source, printable};

/// The changes start in this column, unless the command is longer.
const COMMAND_WIDTH: usize = 44;

/// A trace that cannot be shown ends the run, as output that cannot be written does.
pub fn run(
    session: &mut dyn Session,
    env: &mut Env,
    source: &Source,
    show: &mut dyn FnMut(&str) -> io::Result<()>,
) -> Stop {
    let most = env.fuel;
    let mut ended = session.step(env, 0).err();
    let mut before = session.view();
    for _ in 0..most {
        if let Some(stop) = ended {
            return stop;
        }
        let (at, command) = (session.location(), session.next_command());
        let (line, column) = session.streamed_source().as_ref().unwrap_or(source).line_and_column(at.span.start);
        let place = session.next_place().unwrap_or_else(|| format!("{line}:{column}"));
        ended = session.step(env, 1).and_then(|()| env.output.flush()).err();
        let after = session.view();
        let changed = changes(&before, &after).join(", ");
        let action = format!("{place:<7} {command}");
        let line = if changed.is_empty() { action } else { format!("{action:<COMMAND_WIDTH$} => {changed}") };
        if let Err(error) = show(&printable(&line)) {
            return ended.or(env.alarm.check().err()).unwrap_or(Stop::WriteFailed(error));
        }
        before = after;
    }
    ended.unwrap_or(Stop::Limit(Limit::Steps))
}

fn changes(before: &View, after: &View) -> Vec<String> {
    let is_new = |variable: &&(String, String)| !before.variables.contains(variable);
    let is_gone = |variable: &&(String, String)| after.variables.iter().all(|other| other.0 != variable.0);
    let mut changes = Vec::new();
    if before.variables != after.variables {
        changes.extend(after.variables.iter().filter(is_new).map(|(name, value)| format!("{name} = {value}")));
        changes.extend(before.variables.iter().filter(is_gone).map(|(name, _)| format!("{name} is reset")));
    }
    if let (Some(before), Some(after)) = (&before.tape, &after.tape) {
        changes.extend(cell_changes(before, after));
    }
    changes.extend(after.stacks.iter().filter(|stack| !before.stacks.contains(stack)).map(stack_text));
    changes
}

fn cell_changes(before: &TapeView, after: &TapeView) -> Vec<String> {
    let find = |tape: &TapeView, position: i64| tape.cells.binary_search_by_key(&position, |cell| cell.0).ok();
    // A view around a pointer leaves out what is far away; any other leaves out what is 0.
    let omits_zeros = after.pointer.is_none();
    let has_changed = |(position, value): &&(i64, String)| {
        find(before, *position).map_or(omits_zeros, |index| before.cells[index].1 != *value)
    };
    let written = after.cells.iter().filter(has_changed).map(|(position, value)| format!("cell {position} = {value}"));
    let cleared = before.cells.iter().filter(|cell| omits_zeros && find(after, cell.0).is_none());
    written.chain(cleared.map(|cell| format!("cell {} = 0", cell.0))).collect()
}

fn stack_text(stack: &StackView) -> String {
    const SHOWN: usize = 6;
    let top = &stack.top[stack.top.len().saturating_sub(SHOWN)..];
    format!("{} = [{}{}]", stack.name, if stack.height > top.len() { "... " } else { "" }, top.join(" "))
}
