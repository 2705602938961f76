//! A program as lines, with its blocks turned into the line that follows each.
//!
//! A unit keeps its text and no tokens, which would take many times the room. They are read again when
//! a line is translated.

use std::num::NonZeroU32;
use std::ops::Range;

use super::pattern::Holes;
use super::token::{self, Symbol, Token};
use crate::runtime::Alarm;
use crate::source::{Diagnostics, Span};

#[derive(Clone, Debug)]
pub struct Line {
    pub span: Span,
    /// How much of the span is its `if` or `loop`, or the mark that ends an empty line.
    skipped: u8,
    /// One past the last line is the end.
    pub next: u32,
    otherwise: Option<NonZeroU32>,
}

impl Line {
    /// Without its `if` or `loop`.
    pub fn body(&self) -> Span {
        Span { start: self.span.start + u32::from(self.skipped), end: self.span.end }
    }

    /// For a condition, the line that follows when it is false.
    pub fn otherwise(&self) -> Option<u32> {
        self.otherwise.map(NonZeroU32::get)
    }
}

/// Which flushes of the translated code something lives through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Life {
    /// None: it comes of text that may well never recur.
    Transient,
    /// Those of transient code.
    #[default]
    Durable,
}

#[derive(Clone, Debug, Default)]
pub struct Unit {
    text: String,
    /// The position that spans give to the start of the text.
    base: usize,
    /// Where the last token ends.
    pub end: u32,
    /// The first is where it starts.
    pub lines: Vec<Line>,
    /// `asCode` has made it, so its spans are not in the source.
    pub is_generated: bool,
    /// The numbers in the text that stand for arguments, which each run of it gets anew.
    pub parameters: Holes,
    pub life: Life,
}

impl Unit {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.text.len() + size_of_val(&self.lines[..]) + size_of_val(&self.parameters[..])
    }

    pub fn whole(&self) -> Span {
        Span::new(self.base..self.base + self.text.len())
    }

    /// A part of the text, with `arguments` for its parameters. Without them it is as it was first seen.
    pub fn text_with(&self, span: Span, arguments: &[u32]) -> String {
        let (mut text, part) = (String::new(), self.range(span));
        let mut at = part.start;
        for (hole, &argument) in self.parameters.iter().zip(arguments) {
            if part.contains(&hole.range.start) {
                text += &self.text[at..hole.range.start];
                text += itoa::Buffer::new().format(argument as i32);
                at = hole.range.end;
            }
        }
        text + &self.text[at..part.end]
    }

    /// The tokens in a part of one line.
    pub fn tokens(&self, span: Span) -> impl Iterator<Item = Token<'_>> {
        token::tokens(&self.text, self.range(span), self.base)
    }

    /// Those of all lines, with the marks between them.
    pub fn all_tokens(&self) -> impl Iterator<Item = Token<'_>> {
        token::lines(&self.text, self.base).flatten()
    }

    /// Which parameters stand in `span`.
    pub fn parameters_in(&self, span: Span) -> Range<usize> {
        let count_before = |position: u32| self.parameters.partition_point(|hole| hole.range.start < position as usize);
        count_before(span.start)..count_before(span.end)
    }

    fn range(&self, span: Span) -> Range<usize> {
        span.start as usize - self.base..span.end as usize - self.base
    }
}

/// An `if` or `loop` whose `}` has not come yet.
struct OpenBlock {
    keyword: Span,
    condition: u32,
    is_loop: bool,
}

/// Takes text a line at a time.
#[derive(Default)]
pub struct UnitBuilder {
    unit: Unit,
    open: Vec<OpenBlock>,
    /// How many lines of the innermost loop's header are still to come.
    header_lines: u8,
    has_break: bool,
    /// Once it is raised, the rest of a line is left out, and the unit is of no use.
    alarm: Alarm,
}

impl UnitBuilder {
    /// Adds a line of text that starts at `offset`, reports its faulty words, and returns where it stands.
    pub fn read(&mut self, line: &str, offset: usize, diagnostics: &mut Diagnostics) -> Span {
        let unit = &mut self.unit;
        if unit.text.is_empty() && !unit.is_generated {
            unit.base = offset;
        }
        unit.text.extend(std::iter::repeat_n('\n', offset - unit.base - unit.text.len()));
        unit.text.push_str(line);
        for (range, word) in token::words(line, 0..line.len()).take_while(|_| self.alarm.check().is_ok()) {
            let span = Span::new(offset + range.start..offset + range.end);
            unit.end = span.end;
            match word {
                Ok(word) => self.has_break |= word == token::Word::Symbol(Symbol::Break),
                Err(message) => _ = diagnostics.error(span, message),
            }
        }
        Span::new(offset..offset + line.len())
    }

    /// For text that `asCode` is given.
    pub fn generating(length: usize, parameters: Holes, life: Life, alarm: Alarm) -> Self {
        let unit =
            Unit { text: String::with_capacity(length), is_generated: true, parameters, life, ..Unit::default() };
        Self { unit, alarm, ..Self::default() }
    }

    pub fn has_break(&self) -> bool {
        self.has_break
    }

    /// Makes lines of one line of text that has been read, and ends at `end`.
    pub fn arrange(&mut self, line: Span, end: usize, diagnostics: &mut Diagnostics) {
        let (part, text) = (self.unit.range(line), std::mem::take(&mut self.unit.text));
        let mut written: Option<(Token, Span)> = None;
        for token in token::tokens(&text, part, self.unit.base) {
            if self.alarm.check().is_err() {
                break;
            }
            if token.is(Symbol::Break) || (token.is(Symbol::EndBlock) && written.is_some()) {
                self.line(written.take(), token.span);
            } else if !token.is(Symbol::EndBlock) {
                written = Some((written.map_or(token, |(first, _)| first), token.span));
            }
            if token.is(Symbol::EndBlock) {
                self.close(token.span, diagnostics);
            }
        }
        self.line(written, Span::new(end..end));
        self.unit.text = text;
    }

    pub fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    pub fn finish(mut self, diagnostics: &mut Diagnostics) -> Unit {
        for block in self.open {
            diagnostics
                .error(block.keyword, format!("this `{}` has no `}}`", if block.is_loop { "loop" } else { "if" }));
        }
        // Going backward, each empty line has been resolved before a line that leads forward to it.
        let lines = &mut self.unit.lines;
        for index in (0..lines.len()).rev() {
            let resolve = |line: u32| {
                lines
                    .get(line as usize)
                    .filter(|line| line.body().range().is_empty() && line.otherwise.is_none())
                    .map_or(line, |empty| empty.next)
            };
            (lines[index].next, lines[index].otherwise) =
                (resolve(lines[index].next), lines[index].otherwise().map(resolve).and_then(NonZeroU32::new));
        }
        self.unit
    }

    /// `written` is the line's first token and the span of its last. `end` stands for an empty line.
    fn line(&mut self, written: Option<(Token, Span)>, end: Span) {
        let index = self.unit.lines.len() as u32;
        let (span, skipped) = written.map_or((end, end.range().len()), |(first, last)| (first.span.to(last), 0));
        let mut line = Line { span, skipped: skipped as u8, next: index + 1, otherwise: None };
        // Until its block is closed, a condition leads to the next line either way.
        let undecided = NonZeroU32::new(index + 1);
        match (self.header_lines, written) {
            (2, _) => (self.header_lines, line.next, line.otherwise) = (1, index + 2, undecided),
            (1, _) => (self.header_lines, line.next) = (0, index - 1),
            (_, None) => return,
            (_, Some((first, _))) if first.is(Symbol::If) || first.is(Symbol::Loop) => {
                let is_loop = first.is(Symbol::Loop);
                self.open.push(OpenBlock { keyword: first.span, condition: index + u32::from(is_loop), is_loop });
                (self.header_lines, line.otherwise) = if is_loop { (2, None) } else { (0, undecided) };
                line.skipped = first.span.range().len() as u8;
            }
            _ => {}
        }
        self.unit.lines.push(line);
    }

    fn close(&mut self, brace: Span, diagnostics: &mut Diagnostics) {
        let Some(OpenBlock { keyword, condition, is_loop }) = self.open.pop() else { return };
        if std::mem::take(&mut self.header_lines) > 0 {
            diagnostics
                .error(keyword, "this `loop` ends before its three header lines")
                .help("write `loop start | condition | step |`");
            return;
        }
        if is_loop {
            self.unit.lines.push(Line { span: brace, skipped: 1, next: condition + 1, otherwise: None });
        }
        self.unit.lines[condition as usize].otherwise = NonZeroU32::new(self.unit.lines.len() as u32);
    }
}
