//! A decoded source, and places in it.

use std::ops::Range;
use std::sync::OnceLock;

/// A stretch of a source's text, in bytes.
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

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of a program, and the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The lines before this text, when it is only a part. Only messages count them.
    pub(super) skipped_lines: usize,
    index: OnceLock<Index>,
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
        Self { name: name.into(), text: text.into(), skipped_lines: 0, index: OnceLock::new() }
    }

    pub fn starting_at_line(self, number: usize) -> Self {
        Self { skipped_lines: number - 1, ..self }
    }

    /// A last line end starts no line.
    pub fn line_count(&self) -> usize {
        self.index().line_starts.len() - usize::from(self.text.ends_with('\n'))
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
        (line, self.characters_before(offset) - self.characters_before(starts[line - 1]) + 1)
    }

    /// Line `number`, counted from 1, without its line end.
    pub fn line_span(&self, number: usize) -> Span {
        let starts = &self.index().line_starts;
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
            let after_line_ends = memchr::memchr_iter(b'\n', bytes).map(|at| at as u32 + 1);
            let totals = bytes.chunks(CHUNK_BYTES).scan(0, |total, chunk| {
                *total += count_characters(chunk) as u32;
                Some(*total)
            });
            Index {
                line_starts: [0].into_iter().chain(after_line_ends).collect(),
                characters_before_chunk: [0].into_iter().chain(totals).collect(),
            }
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
