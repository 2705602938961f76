//! Variables, the tape and the stacks, with what the last step changed marked.

use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};

use super::controls::Model;
use super::stops::Watch;
use crate::lang::{StackView, TapeView};
use crate::source::printable;

/// The watched ones come first.
pub fn variables(model: &Model, height: usize) -> Vec<Line<'static>> {
    let (view, watches) = (&model.snapshot.view, &model.stops.watches);
    let line = |mark: &str, watch: &Watch, value: &str| {
        // These count places or laps, so they stand for no character.
        let is_data = view.tape.is_some() && !["pointer", " count"].iter().any(|end| watch.to_string().ends_with(end));
        let character = if is_data { as_character(value, " ") } else { String::new() };
        let value = Span::styled(printable(value) + &character, style(model, has_changed(model, watch, value)));
        Line::from(vec![format!("{mark}{}", printable(&watch.to_string())).bold(), " ".into(), value])
    };
    let watched =
        watches.iter().map(|watch| line("◉ ", watch, watch.value_in(view).as_deref().unwrap_or("(out of sight)")));
    let others: Vec<_> = view
        .variables
        .iter()
        .map(|(name, value)| (Watch::named(name), value))
        .filter(|(watch, _)| !watches.contains(watch))
        .collect();
    let count = watches.len() + others.len();
    let shown = if count > height { height - 1 } else { count };
    let more = (count > shown).then(|| Line::from(format!("{} more", count - shown)).dim());
    watched.chain(others.iter().map(|(watch, value)| line("", watch, value))).take(shown).chain(more).collect()
}

pub fn data(model: &Model, width: usize) -> Vec<Line<'static>> {
    let view = &model.snapshot.view;
    let tape = view.tape.iter().map(|tape| tape_line(model, tape, width));
    tape.chain(view.stacks.iter().map(|stack| stack_line(model, stack, width))).collect()
}

fn tape_line(model: &Model, tape: &TapeView, width: usize) -> Line<'static> {
    let cell = |(position, value): &(i64, String)| {
        let style = style(model, has_changed(model, &Watch::Cell(*position), value));
        let text = format!("{value}{}", as_character(value, ""));
        let is_pointed_at = tape.pointer == Some(*position);
        let value =
            if is_pointed_at { Span::styled(format!("[{text}]"), style.reversed()) } else { Span::styled(text, style) };
        [format!(" {position}:").dim(), value]
    };
    let cells: Vec<[Span; 2]> = tape.cells.iter().map(cell).collect();
    // The pointer's cell stays in the left half.
    let (pointed, mut used) = (tape.cells.iter().position(|cell| Some(cell.0) == tape.pointer).unwrap_or(0), 0);
    let fitting = cells[..pointed].iter().rev().take_while(|[label, value]| {
        used += label.width() + value.width();
        used < width / 3
    });
    let first = pointed - fitting.count();
    ["tape".bold()].into_iter().chain(cells.into_iter().skip(first).flatten()).collect()
}

fn stack_line(model: &Model, stack: &StackView, width: usize) -> Line<'static> {
    let before =
        model.snapshot.before.as_ref().and_then(|before| before.stacks.iter().find(|old| old.name == stack.name));
    let label = format!("{} ({})", stack.name, stack.height);
    let mut used = label.len() + " ...".len();
    let values = (1..=stack.height).rev().zip(stack.top.iter().rev()).map(|(height, value)| {
        let is_new =
            before.is_some_and(|old| height > old.height || at_height(old, height).is_some_and(|old| old != value));
        Span::styled(printable(value) + &as_character(value, ""), style(model, is_new))
    });
    let fitting = values.take_while(|value| {
        used += value.width() + 1;
        used <= width
    });
    let shown: Vec<_> = fitting.collect();
    let label = Span::styled(label, style(model, before.is_some_and(|old| old.height != stack.height)).bold());
    let start = [label, if shown.len() < stack.height { " ..." } else { "" }.into()];
    start.into_iter().chain(shown.into_iter().rev().flat_map(|value| [" ".into(), value])).collect()
}

/// The value that is so many from the bottom, if the view has it.
fn at_height(stack: &StackView, height: usize) -> Option<&String> {
    stack.top.iter().nth_back(stack.height.checked_sub(height)?)
}

fn has_changed(model: &Model, watch: &Watch, value: &str) -> bool {
    model.snapshot.before.as_ref().and_then(|before| watch.value_in(before)).is_some_and(|old| old != value)
}

fn style(model: &Model, has_changed: bool) -> Style {
    match (has_changed, model.colour) {
        (false, _) => Style::new(),
        (true, false) => Style::new().bold().underlined(),
        (true, true) => Style::new().bold().underlined().fg(Color::Green),
    }
}

/// The character with this code, if it is a visible one of ASCII or a line end.
fn as_character(value: &str, gap: &str) -> String {
    match value.parse::<u8>() {
        Ok(b'\n') => format!("{gap}'\\n'"),
        Ok(byte @ b' '..=b'~') => format!("{gap}'{}'", char::from(byte)),
        _ => String::new(),
    }
}
