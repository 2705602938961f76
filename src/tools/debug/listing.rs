//! The source as it stands at this moment of the run.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span as Styled};

use super::controls::Model;
use super::snapshot::Snapshot;
use crate::lang::Overlay;
use crate::source::printable;

/// The part that fits `width` and `height`, around the cursor.
pub fn lines(model: &Model, width: usize, height: usize) -> Vec<Line<'static>> {
    let (source, Snapshot { overlay, markers, span: current, position, .. }) = (&model.source, &model.snapshot);
    let (top, count) = source.lines().into_inner();
    let digits = count.to_string().len();
    let room = width.saturating_sub(digits + 3).max(1);
    let first = model.cursor.0.saturating_sub(height / 2).min((count + 1).saturating_sub(height)).max(top);
    let skipped = if model.cursor.1 <= room { 0 } else { model.cursor.1 - room.div_ceil(2) };
    let tint = |style: Style, colour: Color| if model.colour { style.fg(colour) } else { style };
    let line = |number: usize| {
        let is_current = number == position.0 || markers.iter().any(|marker| marker.0.0 == number);
        let has_breakpoint = model.stops.breakpoints.range((number, None)..(number + 1, None)).next().is_some();
        let mut parts = vec![
            Styled::styled(if has_breakpoint { "●" } else { " " }, tint(Style::new(), Color::Red)),
            Styled::styled(
                format!("{number:>digits$}"),
                if number == model.cursor.0 { Modifier::BOLD } else { Modifier::DIM },
            ),
            Styled::styled(if is_current { "▶ " } else { "  " }, tint(Style::new(), Color::Yellow)),
        ];
        let span = source.line_span(number);
        let written =
            source.text()[span.range()].char_indices().map(|(at, character)| (Some(span.start + at as u32), character));
        let cells = written.chain(std::iter::repeat((None, ' '))).zip(1..).skip(skipped).take(room);
        parts.extend(cells.map(|((offset, character), column)| {
            let (origin, character) =
                offset.map_or((None, character), |offset| shown_at(overlay, source.text(), offset, character));
            let marker = markers.iter().find(|marker| marker.0 == (number, column)).map(|marker| marker.1);
            let mut style = Style::new();
            if offset.is_some_and(|offset| overlay.dimmed.iter().any(|&dimmed| dimmed.covers(offset))) {
                style = tint(style, Color::DarkGray).add_modifier(Modifier::DIM);
            }
            if model.stops.breakpoints.contains(&(number, Some(column))) {
                style = tint(style, Color::Red).add_modifier(Modifier::BOLD);
            }
            if marker.is_some() || (markers.is_empty() && origin.is_some_and(|origin| current.covers(origin))) {
                style = tint(Style::new(), Color::Yellow).add_modifier(Modifier::REVERSED);
            }
            if model.cursor == (number, column) {
                style = style.add_modifier(Modifier::UNDERLINED);
            }
            Styled::styled(
                printable(&marker.unwrap_or(if character == '\t' { ' ' } else { character }).to_string()),
                style,
            )
        }));
        Line::from(parts)
    };
    (first..=count).take(height).map(line).collect()
}

/// The character that stands at `offset` now, and where the source has it.
fn shown_at(overlay: &Overlay, text: &str, offset: u32, written: char) -> (Option<u32>, char) {
    let origin = overlay
        .moved
        .iter()
        .find(|moved| moved.0.covers(offset))
        .map(|(here, there)| there.start + offset - here.start);
    (origin.or(Some(offset)), origin.and_then(|origin| text.get(origin as usize..)?.chars().next()).unwrap_or(written))
}
