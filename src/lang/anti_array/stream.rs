//! A program that is read from the input while it runs, a line or a block at a time.

use std::cell::Cell;
use std::sync::Arc;

use super::machine::Machine;
use super::parse;
use super::token::{self, Symbol, Word};
use super::unit::{Unit, UnitBuilder};
use super::variables::{ARGUMENT_COUNT, DEPTH};
use crate::ir::Point;
use crate::lang::{Lifecycle, hints};
use crate::runtime::{Env, Limit, Stop};
use crate::source::{self, Diagnostic, Diagnostics, MAX_SOURCE_BYTES, Severity, Source, Span};

pub struct Stream {
    name: String,
    strict: bool,
    /// What has been read, with an empty line for each that `userInput` took.
    text: String,
    line_count: usize,
    input_lines: Cell<usize>,
}

impl Stream {
    pub fn new(name: &str, strict: bool) -> Self {
        Self { name: name.into(), strict, text: String::new(), line_count: 0, input_lines: Cell::new(0) }
    }

    pub fn source(&self) -> Source {
        Source::new(&self.name, &self.text)
    }

    pub fn count_input_line(&self) {
        self.input_lines.update(|count| count + 1);
    }

    /// Reads up to the end of a line on which no block is open.
    pub fn next_unit(&mut self, env: &mut Env) -> Result<Arc<Unit>, Stop> {
        self.append(&"\n".repeat(self.input_lines.take()));
        let (mut builder, mut diagnostics) = (UnitBuilder::default(), Diagnostics::default());
        let (start, first_line) = (self.text.len(), self.line_count + 1);
        while self.text.len() == start || (!builder.is_complete() && !diagnostics.has_errors()) {
            env.show_prompt(if self.text.len() == start { "aa> " } else { "... " })?;
            match env.read_raw_line(MAX_SOURCE_BYTES)? {
                Some(bytes) => self.add(&bytes, env.echoes_values, &mut builder, &mut diagnostics)?,
                None if self.text.len() == start => return Err(Stop::Halt),
                None => break,
            }
        }
        let unit = if diagnostics.has_errors() { Unit::default() } else { parse::check(builder, &mut diagnostics) };
        // Only a person who types is given hints. They rest on all that came before, for what it has set.
        let hints = if env.prompt.is_some() { hints::find(&Unit::default(), &self.source(), &[]) } else { Vec::new() };
        let new_hints = hints.into_iter().filter(|hint| hint.start() >= Some(start as u32));
        for diagnostic in new_hints.chain(diagnostics.into_sorted()) {
            if diagnostic.severity == Severity::Error || (self.strict && diagnostic.severity == Severity::Warning) {
                return Err(Stop::Malformed(Box::new(Diagnostic { severity: Severity::Error, ..diagnostic })));
            }
            let span = diagnostic.span.map(|span| Span::new(span.start as usize - start..span.end as usize - start));
            env.warn(
                &Diagnostic { span, ..diagnostic },
                &Source::new(&self.name, &self.text[start..]).starting_at_line(first_line),
            )?;
        }
        Ok(Arc::new(unit))
    }

    fn add(
        &mut self,
        bytes: &[u8],
        echoes: bool,
        builder: &mut UnitBuilder,
        diagnostics: &mut Diagnostics,
    ) -> Result<(), Stop> {
        if self.text.len() + bytes.len() > MAX_SOURCE_BYTES {
            return Err(Stop::Limit(Limit::Fixed("the program would be longer than 256 MiB")));
        }
        let Ok(decoded) = source::decode(bytes.into()) else {
            let at = self.append("\n");
            diagnostics.error(
                Span::new(at..at),
                "this line is not text: it holds a NUL, or is not in the encoding of its mark",
            );
            return Ok(());
        };
        for line in decoded.text.split('\n') {
            let line = if self.line_count == 0 && source::is_shebang(line) { "" } else { line };
            let is_echoed = echoes && builder.is_complete() && is_bare_expression(line);
            let line = format!("{}{line}", if is_echoed { "print " } else { "" });
            let offset = self.append(&format!("{line}\n"));
            let tokens = builder.read(&line, offset, diagnostics);
            builder.arrange(tokens, offset + line.len(), diagnostics);
        }
        Ok(())
    }

    /// Returns where the whole lines in `text` start.
    fn append(&mut self, text: &str) -> usize {
        self.line_count += text.matches('\n').count();
        self.text += text;
        self.text.len() - text.len()
    }
}

impl Lifecycle for Machine {
    fn streamed_source(&self) -> Option<Source> {
        self.stream.as_ref().map(Stream::source)
    }

    fn recover(&mut self) -> bool {
        (self.variables.slots[DEPTH], self.variables.slots[ARGUMENT_COUNT]) = (0, 0);
        self.point = Point::arrival(self.fragments.line(&Arc::default(), 0).0, 0);
        self.stream.is_some()
    }
}

/// Whether a line is one whole expression that sets nothing, so that its value is all there is to it.
fn is_bare_expression(line: &str) -> bool {
    let (mut wants_operand, mut depth) = (true, 0_usize);
    for (_, word) in token::words(line, 0..line.len()) {
        match (word, wants_operand) {
            (Ok(Word::Symbol(Symbol::Open)), true) => depth += 1,
            (Ok(Word::Symbol(Symbol::AsCode)), true) if depth > 0 => {}
            (Ok(Word::Literal(_) | Word::Text(_) | Word::Name(_) | Word::Symbol(Symbol::Input)), true) => {
                wants_operand = false;
            }
            (Ok(Word::Symbol(Symbol::Close)), false) if depth > 0 => depth -= 1,
            (Ok(Word::Symbol(Symbol::Operator(_))), false) => wants_operand = true,
            _ => return false,
        }
    }
    !wants_operand && depth == 0
}
