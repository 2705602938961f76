//! Says in words what a program's commands do.

use std::io::{self, Write};

use crate::lang::Explanation;
use crate::source::printable;
use crate::{Language, Program};

/// A longer source line is not repeated above its commands.
const MAX_ECHOED_BYTES: usize = 160;

/// Each source line, followed by its commands.
pub fn write_program(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let (source, mut last_line) = (program.source(), 0);
    for Explanation { span, place, spelling, meaning, sure_failure, .. } in program.analysis.parsed.explain(source) {
        let (line, column) = source.line_and_column(span.start);
        if std::mem::replace(&mut last_line, line) != line {
            let text = &source.text()[source.line_span(line).range()];
            let shown = printable(&text[..text.floor_char_boundary(MAX_ECHOED_BYTES)].trim().replace('\t', " "));
            writeln!(out, "line {line}: {shown}{}", if text.len() > MAX_ECHOED_BYTES { "..." } else { "" })?;
        }
        let place = place.unwrap_or_else(|| format!("{line}:{column}"));
        writeln!(out, "    {}", printable(&format!("{place} {spelling}  {meaning}")))?;
        if let Some(sure_failure) = sure_failure {
            writeln!(out, "        sure to fail when taken: {}", printable(&sure_failure))?;
        }
    }
    Ok(())
}

/// The table of commands that the language's page in the manual holds.
pub fn write_commands(language: Language, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "| command | meaning |\n| --- | --- |")?;
    let code =
        |spelling: &String| if spelling.contains('`') { format!("`` {spelling} ``") } else { format!("`{spelling}`") };
    for line in (language.0.reference)() {
        let spellings = line.spellings.iter().map(code).collect::<Vec<_>>().join(" ");
        let cells =
            [format!("{} {spellings}", line.position), line.meaning].map(|cell| cell.trim().replace('|', "\\|"));
        writeln!(out, "| {} |", cells.join(" | "))?;
    }
    Ok(())
}
