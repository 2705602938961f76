//! Draws a diagnostic the way rustc does.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Severity, Source, Span};

/// How many characters of a line are shown on each side of the caret.
const CONTEXT_CHARACTERS: usize = 100;

const MAX_QUOTED_CHARACTERS: usize = 40;

/// Replaces each character that a terminal would act on with a visible one.
pub fn printable(text: &str) -> String {
    let visible = |character: char| match character {
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{fffd}'),
        '\x7f' => '\u{2421}',
        '\u{80}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        other => other,
    };
    text.chars().map(visible).collect()
}

/// `text`, cut to a length that fits in a message.
pub fn abridged(text: &str) -> String {
    text.char_indices()
        .nth(MAX_QUOTED_CHARACTERS)
        .map_or_else(|| text.into(), |(cut, _)| format!("{}...", &text[..cut]))
}

/// The diagnostic with its source line and caret, without a last line end.
pub fn render(diagnostic: &Diagnostic, source: &Source, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Hint => Level::NOTE.with_name("hint"),
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let name = printable(source.name());
    let mut group = Group::with_title(level.primary_title(printable(&diagnostic.message)));
    let place = diagnostic.span.map(|span| (span, source.line_and_column(span.start)));
    group = match place {
        None => group.element(Origin::path(&name)),
        Some((span, (line, column))) => {
            let [before, marked, after] = excerpt(source, span, line);
            let caret = AnnotationKind::Primary
                .span(before.len()..before.len() + marked.len())
                .label(diagnostic.label.as_deref().map(printable));
            let snippet = Snippet::source(before + &marked + &after).line_start(line).annotation(caret);
            if column <= CONTEXT_CHARACTERS {
                group.element(snippet.path(&name))
            } else {
                // The excerpt starts mid-line, so the renderer cannot count the column itself.
                group.element(Origin::path(&name).line(line).char_column(column)).element(snippet)
            }
        }
    };
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}

/// The text before, under and after the caret, each cut to a readable length.
fn excerpt(source: &Source, span: Span, line: usize) -> [String; 3] {
    let (text, line) = (source.text(), source.line_span(line).range());
    let start = text.floor_char_boundary(span.start as usize).clamp(line.start, line.end);
    let end = text.floor_char_boundary(span.end as usize).clamp(start, line.end);
    let head = |text: &str| match text.char_indices().nth(CONTEXT_CHARACTERS) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    };
    let before = &text[line.start..start];
    let before = match before.char_indices().nth_back(CONTEXT_CHARACTERS - 1) {
        Some((cut, _)) if cut > 0 => format!("...{}", &before[cut..]),
        _ => before.to_owned(),
    };
    [before, head(&text[start..end]), head(&text[end..line.end])].map(|part| printable(&part.replace('\t', " ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(text: &str, at: usize) -> String {
        let diagnostic = Diagnostic::new(Severity::Error, Some(Span::new(at..at + 1)), "bad");
        render(&diagnostic, &Source::new("file", text), false)
    }

    #[test]
    fn control_characters_never_come_out_raw() {
        let shown = rendered("\x1b[2J\u{9b}x", 6);
        assert!(shown.contains("file:1:6"), "{shown}");
        assert!(!shown.contains(['\x1b', '\u{9b}']));
    }

    #[test]
    fn a_long_line_is_cut_but_keeps_its_column() {
        let shown = rendered(&"x".repeat(100_000), 50_000);
        assert!(shown.contains("file:1:50001"), "{shown}");
        assert!(shown.len() < 1000);
    }
}
