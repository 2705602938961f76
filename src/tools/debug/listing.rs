//! The source as it stands at this moment of the run.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span as Styled};

use super::Debugger;
use crate::lang::Overlay;
use crate::source::{Span, printable};

/// The part that fits `width` and `height`, around the cursor.
pub fn lines(debugger: &Debugger, width: usize, height: usize) -> Vec<Line<'static>> {
    let (session, source) = (&debugger.timeline.session, debugger.timeline.program.source());
    let (top, count) = source.lines().into_inner();
    let digits = count.to_string().len();
    let room = width.saturating_sub(digits + 3).max(1);
    let first = debugger.cursor.0.saturating_sub(height / 2).min((count + 1).saturating_sub(height)).max(top);
    let skipped = if debugger.cursor.1 <= room { 0 } else { debugger.cursor.1 - room.div_ceil(2) };
    let (overlay, markers, current) = (session.overlay(), debugger.timeline.markers(), session.location().span);
    let tint = |style: Style, colour: Color| if debugger.colour { style.fg(colour) } else { style };
    let line = |number: usize| {
        let is_current = number == debugger.timeline.position().0 || markers.iter().any(|marker| marker.0.0 == number);
        let has_breakpoint = debugger.breakpoints.range((number, None)..(number + 1, None)).next().is_some();
        let mut parts = vec![
            Styled::styled(if has_breakpoint { "●" } else { " " }, tint(Style::new(), Color::Red)),
            Styled::styled(
                format!("{number:>digits$}"),
                if number == debugger.cursor.0 { Modifier::BOLD } else { Modifier::DIM },
            ),
            Styled::styled(if is_current { "▶ " } else { "  " }, tint(Style::new(), Color::Yellow)),
        ];
        let span = source.line_span(number);
        let written =
            source.text()[span.range()].char_indices().map(|(at, character)| (Some(span.start + at as u32), character));
        let cells = written.chain(std::iter::repeat((None, ' '))).zip(1..).skip(skipped).take(room);
        parts.extend(cells.map(|((offset, character), column)| {
            let (origin, character) =
                offset.map_or((None, character), |offset| shown_at(&overlay, source.text(), offset, character));
            let marker = markers.iter().find(|marker| marker.0 == (number, column)).map(|marker| marker.1);
            let mut style = Style::new();
            if offset.is_some_and(|offset| overlay.dimmed.iter().any(|&dimmed| covers(dimmed, offset))) {
                style = tint(style, Color::DarkGray).add_modifier(Modifier::DIM);
            }
            if debugger.breakpoints.contains(&(number, Some(column))) {
                style = tint(style, Color::Red).add_modifier(Modifier::BOLD);
            }
            if marker.is_some() || (markers.is_empty() && origin.is_some_and(|origin| covers(current, origin))) {
                style = tint(Style::new(), Color::Yellow).add_modifier(Modifier::REVERSED);
            }
            if debugger.cursor == (number, column) {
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

fn covers(span: Span, offset: u32) -> bool {
    (span.start..span.end).contains(&offset)
}

/// The character that stands at `offset` now, and where the source has it.
fn shown_at(overlay: &Overlay, text: &str, offset: u32, written: char) -> (Option<u32>, char) {
    let origin = overlay
        .moved
        .iter()
        .find(|moved| covers(moved.0, offset))
        .map(|(here, there)| there.start + offset - here.start);
    (origin.or(Some(offset)), origin.and_then(|origin| text.get(origin as usize..)?.chars().next()).unwrap_or(written))
}
