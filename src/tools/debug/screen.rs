//! The panes. A small window gets fewer of them.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Paragraph};

use super::controls::Activity;
use super::timeline::Condition;
use super::{Debugger, listing};
use crate::lang::{StackView, TapeView, View};
use crate::source::printable;

const KEYS: &str = "s step  p back  r run  o out of loop  b/B break  i input  0 restart  q quit";
const FEW_KEYS: &str = "s step p back r run b break q quit";
const TYPING_KEYS: &str = "Enter send the line  Ctrl-D end the input  Esc cancel";
const RUNNING_KEYS: &str = "any key pauses";

pub fn draw(frame: &mut Frame, debugger: &Debugger) {
    let (area, view) = (frame.area(), debugger.timeline.session.view());
    let data_rows = usize::from(view.tape.is_some()) + view.stacks.len();
    let data_height = if area.height < 12 { 0 } else { (data_rows as u16 + 2).min(area.height / 3) };
    let output_height = if area.height < 8 { 0 } else { (area.height / 5).clamp(3, 10) };
    let [top, data, output, status, keys] =
        Layout::vertical([Fill(1), Length(data_height), Length(output_height), Length(1), Length(1)]).areas(area);
    let side_width = if area.width < 48 || view.variables.is_empty() { 0 } else { (area.width / 4).clamp(17, 36) };
    let [code, side] = Layout::horizontal([Fill(1), Length(side_width)]).areas(top);

    let name = printable(debugger.timeline.program.source().name());
    pane(frame, code, &name, |width, height| listing::lines(debugger, width, height));
    pane(frame, side, "variables", |_, height| variables(&view, height));
    pane(frame, data, "data", |width, _| {
        view.tape
            .iter()
            .map(|tape| tape_line(tape, width))
            .chain(view.stacks.iter().map(|stack| stack_line(stack, width)))
            .collect()
    });
    pane(frame, output, "output", |width, height| {
        output_lines(&debugger.timeline.console.borrow().output, width, height)
    });
    frame.render_widget(Line::from(printable(&status_text(debugger))).bold(), status);
    let help = match debugger.activity {
        Activity::Typing(_) => TYPING_KEYS,
        Activity::Running | Activity::LeavingLoop(_) => RUNNING_KEYS,
        Activity::Paused if usize::from(area.width) < KEYS.len() => FEW_KEYS,
        Activity::Paused => KEYS,
    };
    frame.render_widget(Line::from(help).dim(), keys);
}

fn pane(frame: &mut Frame, area: Rect, title: &str, lines: impl FnOnce(usize, usize) -> Vec<Line<'static>>) {
    let block = if area.height < 3 { Block::new() } else { Block::bordered().title(format!(" {title} ")) };
    let inner = block.inner(area);
    if !inner.is_empty() {
        frame.render_widget(Paragraph::new(lines(inner.width.into(), inner.height.into())).block(block), area);
    }
}

fn status_text(debugger: &Debugger) -> String {
    let (timeline, (line, column)) = (&debugger.timeline, debugger.timeline.position());
    let notice = if debugger.notice.is_empty() { String::new() } else { format!("[{}]  ", debugger.notice) };
    match (&debugger.activity, &timeline.condition) {
        (Activity::Typing(text), _) => format!("{notice}input: {text}▏"),
        (_, Condition::Ended(why)) => format!("step {}  {why}", timeline.steps),
        _ => format!("step {}  {notice}at {line}:{column}  {}", timeline.steps, timeline.session.next_command()),
    }
}

fn variables(view: &View, height: usize) -> Vec<Line<'static>> {
    let shown = if view.variables.len() > height { height - 1 } else { height };
    let more = view
        .variables
        .len()
        .checked_sub(shown)
        .filter(|&hidden| hidden > 0)
        .map(|hidden| Line::from(format!("{hidden} more")).dim());
    let line = |(name, value): &(String, String)| {
        Line::from(vec![printable(name).bold(), " ".into(), printable(value).into()])
    };
    view.variables.iter().take(shown).map(line).chain(more).collect()
}

fn tape_line(tape: &TapeView, width: usize) -> Line<'static> {
    let cell = |(position, value): &(i64, String)| {
        let value =
            if tape.pointer == Some(*position) { format!("[{value}]").reversed() } else { value.clone().into() };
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

fn stack_line(stack: &StackView, width: usize) -> Line<'static> {
    let label = format!("{} ({})", stack.name, stack.height);
    let mut used = label.len() + " ...".len();
    let fitting = stack.top.iter().rev().take_while(|value| {
        used += value.len() + 1;
        used <= width
    });
    let shown = &stack.top[stack.top.len() - fitting.count()..];
    Line::from(vec![
        label.bold(),
        if shown.len() < stack.height { " ... " } else { " " }.into(),
        printable(&shown.join(" ")).into(),
    ])
}

fn output_lines(output: &[u8], width: usize, height: usize) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for line in String::from_utf8_lossy(output).lines() {
        let characters: Vec<char> = printable(line).chars().collect();
        rows.extend(characters.chunks(width).map(String::from_iter).chain(line.is_empty().then(String::new)));
    }
    rows.drain(rows.len().saturating_sub(height)..).map(Line::from).collect()
}
