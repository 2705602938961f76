//! The panes. A small window gets fewer of them.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Block, Paragraph};

use super::controls::{Activity, Model, Question};
use super::motion::Motion;
use super::timeline::RunState;
use super::{listing, values};
use crate::source::printable;

const KEYS: &str = "s step  p back  r/R run  a play  o out  b/B break  w watch  g go  ? help  q quit";
const FEW_KEYS: &str = "s step r run ? help q quit";

pub const HELP: [(&str, &str); 17] = [
    ("s, Space, Enter", "one step"),
    ("p, Backspace", "one step back"),
    ("r", "run to a breakpoint, a watched change or the end"),
    ("R", "run backward to a breakpoint, a watched change or the start"),
    ("a", "play slowly; + and - change the pace"),
    ("o", "run until the present loop is left"),
    ("g", "go to a step, by its number"),
    ("0", "go back to the start, and forget the typed input if you wish"),
    ("arrows, PgUp, PgDn", "move the cursor"),
    ("b", "set or clear a breakpoint on the cursor's line"),
    ("B", "set or clear a breakpoint on the command under the cursor"),
    ("w", "watch a variable by its name, or a cell by its number; again to stop"),
    ("i", "type a line of input; Ctrl-D ends the input"),
    ("[ ] { }", "scroll the output by a line, or by a page"),
    ("?", "this list"),
    ("Ctrl-Z", "suspend"),
    ("q, Ctrl-C", "quit"),
];

pub fn draw(frame: &mut Frame, model: &Model) {
    let (area, view) = (frame.area(), &model.snapshot.view);
    let data_rows = usize::from(view.tape.is_some()) + view.stacks.len();
    let data_height = if area.height < 12 { 0 } else { (data_rows as u16 + 2).min(area.height / 3) };
    let output_height = if area.height < 8 { 0 } else { (area.height / 5).clamp(3, 10) };
    let [top, data, output, status, keys] =
        Layout::vertical([Fill(1), Length(data_height), Length(output_height), Length(1), Length(1)]).areas(area);
    let has_variables = !view.variables.is_empty() || !model.stops.watches.is_empty();
    let side_width = if area.width < 48 || !has_variables { 0 } else { (area.width / 4).clamp(17, 36) };
    let [code, side] = Layout::horizontal([Fill(1), Length(side_width)]).areas(top);

    if model.activity == Activity::Helping {
        pane(frame, top.union(output), "keys", |_, _| {
            HELP.map(|(keys, does)| Line::from(vec![format!("{keys:20}").bold(), does.into()])).into()
        });
    } else {
        pane(frame, code, &printable(model.source.name()), |width, height| listing::lines(model, width, height));
        pane(frame, side, "variables", |_, height| values::variables(model, height));
        pane(frame, data, "data", |width, _| values::data(model, width));
        let title = if model.scroll == 0 { "output".into() } else { format!("output, {} more below", model.scroll) };
        pane(frame, output, &title, |width, height| output_lines(model, width, height));
    }
    frame.render_widget(Line::from(printable(&status_text(model))).bold(), status);
    frame.render_widget(Line::from(keys_now(&model.activity, area.width.into())).dim(), keys);
}

fn pane(frame: &mut Frame, area: Rect, title: &str, lines: impl FnOnce(usize, usize) -> Vec<Line<'static>>) {
    let block = if area.height < 3 { Block::new() } else { Block::bordered().title(format!(" {title} ")) };
    let inner = block.inner(area);
    if !inner.is_empty() {
        frame.render_widget(Paragraph::new(lines(inner.width.into(), inner.height.into())).block(block), area);
    }
}

fn status_text(Model { snapshot, activity, run_state, notice, pace, .. }: &Model) -> String {
    let notice = if notice.is_empty() { String::new() } else { format!("[{notice}]  ") };
    let (step, next) = (snapshot.step, format!("{}  {}", snapshot.place, snapshot.command));
    match (activity, run_state) {
        (Activity::Asking(Question::Input(_), text), _) => format!("{notice}input: {text}▏"),
        (Activity::Asking(Question::Step, text), _) => format!("go to step: {text}▏"),
        (Activity::Asking(Question::Watch, text), _) => format!("watch the variable or cell: {text}▏"),
        (Activity::OfferingToForget, _) => "restart: forget the input that was typed?".into(),
        (_, RunState::Ended(why)) => format!("step {step}  {why}"),
        (Activity::Playing, _) => format!("step {step}  [{pace} a second]  {next}"),
        _ => format!("step {step}  {notice}{next}"),
    }
}

fn keys_now(activity: &Activity, width: usize) -> &'static str {
    match activity {
        Activity::Asking(Question::Input(_), _) => "Enter send the line  Ctrl-D end the input  Esc cancel",
        Activity::Asking(..) => "Enter accept  Esc cancel",
        Activity::OfferingToForget => "y forget it  n keep it  Esc cancel",
        Activity::Moving(Motion::Forward | Motion::OutOfLoop) => "any key pauses",
        Activity::Moving(_) => "Esc pauses",
        Activity::Playing => "+ faster  - slower  any other key pauses",
        Activity::Helping => "any key goes back",
        Activity::Paused if width < KEYS.len() => FEW_KEYS,
        Activity::Paused => KEYS,
    }
}

/// Only the lines that can be seen are decoded, from the last one up.
fn output_lines(model: &Model, width: usize, height: usize) -> Vec<Line<'static>> {
    let output = &model.console.borrow().output;
    let lines = output.strip_suffix(b"\n").unwrap_or(output).rsplit(|&byte| byte == b'\n');
    let rows_from_last = |line: &[u8]| {
        // A character has at most four bytes, so no more than these can be seen.
        let visible = &line[line.len().saturating_sub(4 * width * height)..];
        let characters: Vec<char> = printable(&String::from_utf8_lossy(visible)).chars().collect();
        let rows = characters.chunks(width).map(String::from_iter).chain(line.is_empty().then(String::new));
        rows.rev().collect::<Vec<_>>()
    };
    let rows: Vec<_> = lines.skip(model.scroll).flat_map(rows_from_last).take(height).collect();
    rows.into_iter().rev().map(Line::from).collect()
}
