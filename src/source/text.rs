//! A decoded source, and places in it.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use super::decode::{Decoded, StrayByte, decode, is_shebang};

/// A part of a source's text, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    /// The span of `character`, which stands at byte `at`.
    pub fn of_char(at: usize, character: char) -> Self {
        Self::new(at..at + character.len_utf8())
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn covers(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of a program, and the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The lines before this text: a `#!` line, or what was typed earlier. Line numbers count them.
    skipped_lines: usize,
    saved: Saved,
    index: OnceLock<Index>,
}

/// What its file held besides the program.
#[derive(Clone, Debug, Default)]
struct Saved {
    /// A first line for the system, with its line end.
    shebang: String,
    has_crlf: bool,
    stray_byte: Option<StrayByte>,
}

/// Makes a place cost the same however long its line is.
#[derive(Clone, Debug)]
struct Index {
    line_starts: Vec<u32>,
    characters_before_chunk: Vec<u32>,
}

const CHUNK_BYTES: usize = 256;

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), skipped_lines: 0, saved: Saved::default(), index: OnceLock::new() }
    }

    /// The program in a file's bytes. The error says why there is none.
    pub fn decode(name: &str, bytes: Cow<[u8]>) -> Result<Self, String> {
        let Decoded { mut text, has_crlf, stray_byte } = decode(bytes)?;
        let shebang_length = text.split_inclusive('\n').next().filter(|line| is_shebang(line)).map_or(0, str::len);
        let saved = Saved { shebang: text.drain(..shebang_length).collect(), has_crlf, stray_byte };
        Ok(Self { skipped_lines: usize::from(shebang_length > 0), saved, ..Self::new(name, text) })
    }

    /// The `#!` line that came before the text, with its line end, or else nothing.
    pub fn shebang(&self) -> &str {
        &self.saved.shebang
    }

    /// `text` with the line ends that this source's file had.
    pub fn with_saved_line_ends(&self, text: String) -> String {
        if self.saved.has_crlf { text.replace('\n', "\r\n") } else { text }
    }

    /// The byte that made UTF-8 be read as Windows-1252, and its place unless that is in the `#!` line.
    pub fn stray_byte(&self) -> Option<(StrayByte, Option<Span>)> {
        let stray = self.saved.stray_byte?;
        let at = stray.offset.checked_sub(self.shebang().len());
        Some((stray, at.map(|at| Span::new(at..self.text.ceil_char_boundary(at + 1)))))
    }

    pub fn starting_at_line(self, number: usize) -> Self {
        Self { skipped_lines: number - 1, ..self }
    }

    /// The numbers of its lines. A last line end starts no line.
    pub fn lines(&self) -> RangeInclusive<usize> {
        let count = self.index().line_starts.len() - usize::from(self.text.ends_with('\n'));
        self.skipped_lines + 1..=self.skipped_lines + count
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and the column of a byte offset. Both count from 1, columns in characters.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let offset = offset.min(self.text.len() as u32);
        let starts = &self.index().line_starts;
        let line = starts.partition_point(|&start| start <= offset);
        (self.skipped_lines + line, self.characters_before(offset) - self.characters_before(starts[line - 1]) + 1)
    }

    /// Line `number`, as [`Self::line_and_column`] counts, without its line end.
    pub fn line_span(&self, number: usize) -> Span {
        let (starts, number) = (&self.index().line_starts, number - self.skipped_lines);
        let end = starts.get(number).map_or(self.text.len() as u32, |next| next - 1);
        Span { start: starts[number - 1], end }
    }

    fn characters_before(&self, offset: u32) -> usize {
        let chunk = offset as usize / CHUNK_BYTES;
        self.index().characters_before_chunk[chunk] as usize
            + count_characters(&self.text.as_bytes()[chunk * CHUNK_BYTES..offset as usize])
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let bytes = self.text.as_bytes();
            // Counting first keeps a source of short lines from taking twice the room.
            let mut line_starts = Vec::with_capacity(memchr::memchr_iter(b'\n', bytes).count() + 1);
            line_starts.push(0);
            line_starts.extend(memchr::memchr_iter(b'\n', bytes).map(|at| at as u32 + 1));
            let totals = bytes.chunks(CHUNK_BYTES).scan(0, |total, chunk| {
                *total += count_characters(chunk) as u32;
                Some(*total)
            });
            Index { line_starts, characters_before_chunk: [0].into_iter().chain(totals).collect() }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Source;

    #[test]
    fn columns_count_characters() {
        let source = Source::new("", format!("a\n{}x", "é".repeat(300)));
        assert_eq!(source.line_and_column(0), (1, 1));
        assert_eq!(source.line_and_column(602), (2, 301));
        assert_eq!(source.line_span(1).range(), 0..1);
    }
}
