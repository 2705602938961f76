//! Reads rows, and reports everything that is wrong with them.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::command::{Action, Command};
use super::fast::analysis::analyse;
use super::layout::{self, CODE_WIDTH, COMMENT_WIDTH, LABEL_PUNCTUATION, NO_BREAK_SPACE, NO_LABEL};
use super::machine::count_slot;
use super::program::{Column, Limit, Program, Row, RowId};
use super::table::{self, DECODER};
use crate::source::{Diagnostic, Diagnostics, Severity, Source, Span};

const RUN_FMT: &str = "`anyjit fmt` rewrites a file into its exact 90 columns";
const SHAPE: &str =
    "a row is `LLLLLLLL nnnn cccc cccc cccc cccc cccc cccc jjjj TTTTTTTT [ comment ]`; `anyjit fmt` pads short blocks";

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Program {
    let text = source.text();
    let program = Program { rows: Vec::with_capacity(text.len() / CODE_WIDTH), ..Program::default() };
    let mut parser = Parser {
        text,
        diagnostics,
        program,
        next: RowId(0),
        resets_previous: false,
        labels: FxHashMap::default(),
        targets: Vec::new(),
    };
    for line in text.trim_end_matches([' ', '\t', '\n']).split_terminator('\n') {
        parser.line(line.trim_end_matches([' ', '\t']));
    }
    let program = parser.finish();
    let is_for_fmt = |complaint: &Diagnostic| matches!(complaint.help.as_deref(), Some(RUN_FMT | SHAPE));
    if let Some((first, others)) = diagnostics.keep_one(is_for_fmt) {
        first
            .help(format!("run `anyjit fmt`, which lays out this and {others} more like it in their exact 90 columns"));
    }
    program
}

struct Parser<'a> {
    text: &'a str,
    diagnostics: &'a mut Diagnostics,
    /// It gets no more rows after an error, since a broken one may be as short as one character.
    program: Program,
    next: RowId,
    resets_previous: bool,
    labels: FxHashMap<&'a str, RowId>,
    targets: Vec<(RowId, &'a str)>,
}

/// The characters of a row's code, and where each starts. One more entry marks the end.
struct Columns {
    characters: [char; CODE_WIDTH + 1],
    starts: [u32; CODE_WIDTH + 1],
    /// How many of them the row has.
    width: usize,
}

impl Columns {
    #[inline]
    fn new(text: &str, whole: Span) -> Self {
        if let Some(bytes) = text.as_bytes().first_chunk().filter(|bytes| bytes.is_ascii()) {
            let starts = std::array::from_fn(|column| whole.start + column as u32);
            return Self { characters: bytes.map(char::from), starts, width: CODE_WIDTH + 1 };
        }
        let mut code = Self { characters: ['\n'; _], starts: [whole.end; _], width: 0 };
        for (column, (at, character)) in text.char_indices().take(CODE_WIDTH + 1).enumerate() {
            (code.characters[column], code.starts[column], code.width) =
                (character, whole.start + at as u32, column + 1);
        }
        code
    }

    fn at(&self, column: usize) -> (Span, char) {
        (Span::new(self.bytes(column..column + 1)), self.characters[column])
    }

    fn bytes(&self, columns: Range<usize>) -> Range<usize> {
        self.starts[columns.start] as usize..self.starts[columns.end] as usize
    }

    /// The character as a byte, or as one that spells nothing.
    fn byte(&self, column: usize) -> u8 {
        u8::try_from(self.characters[column]).unwrap_or(u8::MAX)
    }
}

impl<'a> Parser<'a> {
    fn line(&mut self, line: &'a str) {
        if line.chars().all(|character| layout::is_blank(character) || character == '\t') {
            self.diagnostics.warning(self.span(line), "a blank line is not a row").help(RUN_FMT);
            return;
        }
        for (index, text) in layout::rows_of(line).enumerate() {
            if index > 0 {
                let start = self.span(text).start as usize;
                self.diagnostics
                    .warning(Span::new(start..start), "several rows are run together on one line")
                    .label("a new row starts here")
                    .help(RUN_FMT);
            }
            let code = Columns::new(text, self.span(text));
            let row = self.has_columns(&code, text).then(|| self.row(&code, text));
            self.program.rows.extend(row.filter(|_| !self.diagnostics.has_errors()));
            self.next.0 += 1;
        }
    }

    fn finish(mut self) -> Program {
        if self.next == RowId(0) {
            self.diagnostics.push(Diagnostic::new(Severity::Error, None, "the program has no row"));
        }
        for &(row, target) in &self.targets {
            match self.labels.get(target) {
                Some(_) if self.diagnostics.has_errors() => {}
                Some(&labelled) => self.program.rows[row.index()].target = labelled,
                None => {
                    let help = format!("start a row with it, or write `{NO_LABEL}` for this row itself");
                    self.diagnostics.error(self.span(target), format!("no row has the label `{target}`")).help(help);
                }
            }
        }
        if !self.diagnostics.has_errors() {
            analyse(&mut self.program, self.resets_previous);
        }
        self.program
    }

    /// Whether the columns of code are all there, and the blanks are in place.
    fn has_columns(&mut self, code: &Columns, text: &'a str) -> bool {
        let (whole, width) = (self.span(text).range(), code.width);
        if let Some(column) =
            layout::blanks().find(|&column| column < width && !layout::is_blank(code.characters[column]))
        {
            let (span, found) = code.at(column);
            self.diagnostics
                .error(span, format!("column {} must be a blank, but is `{found}`", column + 1))
                .help(SHAPE);
        } else if width < CODE_WIDTH {
            let message = format!("the row ends after {width} columns, but its code takes {CODE_WIDTH}");
            self.diagnostics.error(Span::new(whole.end..whole.end), message).help(SHAPE);
        } else {
            if let Some(column) = layout::blanks().find(|&column| code.characters[column] == NO_BREAK_SPACE) {
                self.diagnostics.warning(code.at(column).0, "a no-break space stands for a blank").help(RUN_FMT);
            }
            return true;
        }
        // Its label still counts, so that one broken row does not make every jump to it an error too.
        if width >= layout::LABEL.end {
            self.labels.entry(&self.text[code.bytes(layout::LABEL)]).or_default();
        }
        false
    }

    fn row(&mut self, code: &Columns, text: &'a str) -> Row {
        let id = self.next;
        let mut row = Row {
            label: std::array::from_fn(|column| code.byte(column)),
            limit: self.limit(code, id),
            target: id,
            spellings: std::array::from_fn(|index| code.byte(column_of(index))),
            start: code.starts[layout::quadraset(1).start],
            wide_blanks: (0..)
                .zip(layout::blanks().skip(1))
                .map(|(bit, column)| u8::from(code.characters[column] != ' ') << bit)
                .sum(),
            ..Row::default()
        };
        if let Some(label) = self.label(code, layout::LABEL) {
            self.define(label, id);
        }
        if let Some(target) = self.label(code, layout::TARGET) {
            self.targets.push((id, target));
        }
        row.occupied = (0..Column::COMMANDS).map(|index| u32::from(row.spellings[index] != b'.') << index).sum();
        for (index, command) in row.used_commands() {
            self.check_command(code, index, row.spellings[index]);
            self.program.has_swaps |= matches!(command, Command::Swap(_));
            self.program.copies_labels |= matches!(command, Command::LabelToTape(_) | Command::LabelToStack(_));
            self.resets_previous |= command == Command::ResetPrevious;
        }
        self.ending(code, &mut row);
        self.comment(&self.text[code.starts[CODE_WIDTH] as usize..self.span(text).end as usize]);
        row
    }

    fn define(&mut self, label: &'a str, id: RowId) {
        let span = self.span(label);
        match self.labels.entry(label) {
            Entry::Vacant(vacant) => _ = vacant.insert(id),
            Entry::Occupied(first) => {
                self.diagnostics
                    .error(span, format!("the label `{label}` is used twice"))
                    .label(format!("{} has it already", first.get()));
            }
        }
    }

    /// The label in `columns`, unless it is absent or malformed.
    fn label(&mut self, code: &Columns, columns: Range<usize>) -> Option<&'a str> {
        let label = &self.text[code.bytes(columns.clone())];
        if let Some((span, found)) =
            columns.map(|column| code.at(column)).find(|(_, found)| !layout::is_label_character(*found))
        {
            let help = format!("a label is eight letters, digits or {LABEL_PUNCTUATION}");
            self.diagnostics.error(span, format!("`{found}` cannot stand in a label")).help(help);
            return None;
        }
        (label != NO_LABEL).then_some(label)
    }

    fn limit(&mut self, code: &Columns, row: RowId) -> Option<Limit> {
        let bytes = code.bytes(layout::quadraset(1));
        let (digits, span, is_first) = (&self.text[bytes.clone()], Span::new(bytes), row == RowId(0));
        let number = digits.parse::<u16>().ok().filter(|_| !digits.starts_with('+'));
        match number {
            None => {
                let (name, help) = if is_first {
                    ("version", "write 0001")
                } else {
                    ("limit", "write how often the row may run, or 9999 for no limit")
                };
                self.diagnostics.error(span, format!("the {name} must be four digits")).label("quadraset 1").help(help);
            }
            Some(0) if is_first => {
                self.diagnostics
                    .error(span, "there is no version 0000")
                    .help("the first row holds the version: write 0001");
            }
            Some(2..) if is_first => {
                self.diagnostics.warning(span, format!("there is no version {digits}; the program runs as 0001"));
            }
            Some(_) => {}
        }
        let runs = number.filter(|&limit| !is_first && limit != 9999)?;
        // The rows that never run share a count, which stays 0.
        let counted = &mut self.program.counted_rows;
        counted.extend((runs > 0).then_some(row));
        Some(Limit { runs, count: count_slot(if runs > 0 { counted.len() as u32 } else { 0 }) })
    }

    #[inline]
    fn check_command(&mut self, code: &Columns, index: usize, spelling: u8) {
        if (index % 4, spelling) == (2, table::MISSPELT_WRITE) {
            self.diagnostics
                .warning(code.at(column_of(index)).0, "`0` is taken for `o`, which writes m1")
                .label(Column(index as u32).to_string())
                .help(RUN_FMT);
        } else if table::command(index % 4, spelling).is_none() {
            self.unlisted(code, index, "command", table::COMMANDS[index % 4]);
        }
    }

    fn ending(&mut self, code: &Columns, row: &mut Row) {
        let indexes = [0, 1, 2, 3].map(|number| Column::COMMANDS + number);
        let [condition, quadraset, number, action] = indexes.map(|index| row.spellings[index]);
        let ending = &mut row.ending;
        match DECODER.actions[usize::from(action)] {
            Some(action) => ending.action = action,
            None => self.unlisted(code, indexes[3], "jump", table::ACTIONS),
        }
        match DECODER.conditions[usize::from(condition)] {
            Some(condition) => ending.condition = condition,
            None if ending.action == Action::End && action == b'.' && condition.is_ascii_graphic() => {}
            None => self.unlisted(code, indexes[0], "condition", table::CONDITIONS),
        }
        for (index, spelling, name, table) in [
            (indexes[1], quadraset, "quadraset", table::QUADRASETS),
            (indexes[2], number, "command number", table::NUMBERS),
        ] {
            if !spelling.is_ascii_graphic() {
                self.unlisted(code, index, name, table);
            }
        }
        ending.quadraset = DECODER.quadrasets[usize::from(quadraset)].unwrap_or_default();
        ending.number = DECODER.numbers[usize::from(number)].unwrap_or_default();
    }

    #[cold]
    fn unlisted<T>(&mut self, code: &Columns, index: usize, kind: &str, table: &[table::Entry<T>]) {
        let ((span, found), place) = (code.at(column_of(index)), Column(index as u32));
        self.diagnostics
            .error(span, format!("`{found}` is not a {kind} at {place}"))
            .label(place.to_string())
            .help(format!("allowed at {place}: {}", table::allowed(table)));
    }

    fn comment(&mut self, text: &'a str) {
        let inner = text.strip_prefix(" [ ").and_then(|rest| rest.strip_suffix(" ]"));
        let is_plain = |byte: u8| byte == b' ' || (byte.is_ascii() && layout::is_label_character(byte.into()));
        if inner.is_some_and(|inner| inner.len() == COMMENT_WIDTH && inner.bytes().all(is_plain)) {
            return;
        }
        let odd = inner
            .and_then(|inner| inner.match_indices(|found| found != ' ' && !layout::is_label_character(found)).next());
        let (part, message) = match (inner.map(|inner| inner.chars().count()), odd) {
            _ if text.is_empty() => (text, "the comment block is missing".into()),
            _ if text.contains(NO_BREAK_SPACE) => (text, "a no-break space stands for a blank".into()),
            (None, _) => (text, "the comment block must be a blank, `[ `, the comment and ` ]`".into()),
            (Some(COMMENT_WIDTH), None) => return,
            (Some(COMMENT_WIDTH), Some((_, found))) => {
                let help = format!("a comment has letters, digits, blanks and {LABEL_PUNCTUATION}");
                self.diagnostics.warning(self.span(found), format!("`{found}` cannot stand in a comment")).help(help);
                return;
            }
            (Some(width), _) => (text, format!("the comment is {width} characters wide, not {COMMENT_WIDTH}")),
        };
        self.diagnostics.warning(self.span(part), message).help(RUN_FMT);
    }

    fn span(&self, part: &str) -> Span {
        layout::span_in(self.text, part)
    }
}

/// The column of a row's spelling number `index`, which counts from 2:1.
fn column_of(index: usize) -> usize {
    layout::quadraset(index / 4 + 2).start + index % 4
}
