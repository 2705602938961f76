//! Numbers that run together. Blanks vanish even inside a number, so only `;` and `,` keep two apart.

use super::parse::{Mark, for_each_instruction};
use crate::source::{Diagnostics, Span};

pub fn hint(text: &str, hints: &mut Diagnostics) {
    for_each_instruction(text, |marks| instruction(marks, hints));
}

fn instruction(marks: &[Mark], hints: &mut Diagnostics) {
    let commas = marks.iter().filter(|mark| mark.1 == ',').count();
    let mut commas_before = 0;
    for &[(before, last), (after, first)] in marks.array_windows() {
        commas_before += usize::from(last == ',');
        let is_gap_between_operands =
            before.end < after.start && matches!(last, '0'..='9' | ']') && matches!(first, '0'..='9' | '-' | '[');
        if is_gap_between_operands && (1..commas).contains(&commas_before) {
            let end = Span { start: before.end, end: before.end };
            hints
                .hint(end, "a `;` seems to be missing here")
                .help("end each instruction with `;`: a line end does not");
        } else if is_gap_between_operands && commas > 0 && last != ']' && first.is_ascii_digit() {
            hints
                .hint(before.to(after), "these digits are read as one number, since blanks do not count")
                .help("write them together, or put `;` or `,` between them");
        }
    }
}
