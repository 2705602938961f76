//! A program as lines, with its blocks turned into the line that follows each.

use std::ops::Range;

use super::token::{self, Symbol, Token};
use crate::source::{Diagnostics, Span};

#[derive(Clone, Debug)]
pub struct Line {
    /// Without its `if` or `loop`.
    pub tokens: Range<usize>,
    pub span: Span,
    /// One past the last line is the end.
    pub next: u32,
    /// For a condition, the line that follows when it is false.
    pub otherwise: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub tokens: Vec<Token>,
    /// The first is where it starts.
    pub lines: Vec<Line>,
    /// For one that `asCode` has made, the text that its spans are in. Others' are in the source.
    pub generated: Option<Box<str>>,
}

impl Unit {
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.tokens[..])
            + size_of_val(&self.lines[..])
            + 2 * self.generated.as_ref().map_or(0, |text| text.len())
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
pub struct Assembler {
    unit: Unit,
    open: Vec<OpenBlock>,
    /// How many lines of the innermost loop's header are still to come.
    header_lines: u8,
}

impl Assembler {
    /// Adds the tokens of `text`, which starts at `offset`, and returns where they stand.
    pub fn read(&mut self, text: &str, offset: usize, diagnostics: &mut Diagnostics) -> Range<usize> {
        let first = self.unit.tokens.len();
        for (range, word) in token::words(text) {
            let span = Span::new(offset + range.start..offset + range.end);
            match word {
                Ok(word) => self.unit.tokens.push(Token { word, span }),
                Err(message) => _ = diagnostics.error(span, message),
            }
        }
        first..self.unit.tokens.len()
    }

    pub fn has_break(&self) -> bool {
        self.unit.tokens.iter().any(|token| token.is(Symbol::Break))
    }

    /// Makes lines of tokens that were read from one line of text, which ends at `end`.
    pub fn arrange(&mut self, tokens: Range<usize>, end: usize, diagnostics: &mut Diagnostics) {
        let mut start = tokens.start;
        for at in tokens.clone() {
            let Token { span, ref word } = self.unit.tokens[at];
            let token::Word::Symbol(symbol @ (Symbol::Break | Symbol::EndBlock)) = *word else { continue };
            if symbol == Symbol::Break || start < at {
                self.line(start..at, span);
            }
            if symbol == Symbol::EndBlock {
                self.close(span, diagnostics);
            }
            start = at + 1;
        }
        self.line(start..tokens.end, Span::new(end..end));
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
                    .filter(|line| line.tokens.is_empty() && line.otherwise.is_none())
                    .map_or(line, |empty| empty.next)
            };
            (lines[index].next, lines[index].otherwise) =
                (resolve(lines[index].next), lines[index].otherwise.map(resolve));
        }
        self.unit
    }

    fn line(&mut self, mut tokens: Range<usize>, end: Span) {
        let (index, written) = (self.unit.lines.len() as u32, &self.unit.tokens[tokens.clone()]);
        let span = written.first().zip(written.last()).map_or(end, |(first, last)| first.span.to(last.span));
        let (mut next, mut otherwise) = (index + 1, None);
        match (self.header_lines, written.first()) {
            (2, _) => (self.header_lines, next, otherwise) = (1, index + 2, Some(index)),
            (1, _) => (self.header_lines, next) = (0, index - 1),
            (_, None) => return,
            (_, Some(first)) if first.is(Symbol::If) || first.is(Symbol::Loop) => {
                let is_loop = first.is(Symbol::Loop);
                self.open.push(OpenBlock { keyword: first.span, condition: index + u32::from(is_loop), is_loop });
                (self.header_lines, otherwise) = if is_loop { (2, None) } else { (0, Some(index)) };
                tokens.start += 1;
            }
            _ => {}
        }
        self.unit.lines.push(Line { tokens, span, next, otherwise });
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
            self.unit.lines.push(Line { tokens: 0..0, span: brace, next: condition + 1, otherwise: None });
        }
        self.unit.lines[condition as usize].otherwise = Some(self.unit.lines.len() as u32);
    }
}
