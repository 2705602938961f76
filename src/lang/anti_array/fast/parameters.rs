//! Which numbers in a text can be passed to it as arguments, so that one translation serves for all.
//!
//! Such a number is a whole integer token, or one of the numbers in a member's name. Changing it leaves
//! every token of the same kind.

use crate::lang::anti_array::pattern::{Hole, Holes, INTEGERS};
use crate::lang::anti_array::token;
use crate::lang::anti_array::translate::Reader;
use crate::lang::anti_array::variables::{self, MAX_ARGUMENTS, Variables};

/// A longer text is taken as it is, since looking for its numbers would cost as much as parsing it.
const MAX_TEXT_BYTES: usize = 1 << 20;

/// The numbers of each token in which one `is_wanted`. `reader` stands at the `asCode`.
pub fn parameters(text: &[u8], reader: &Reader, variables: &mut Variables, is_wanted: impl Fn(&Hole) -> bool) -> Holes {
    let mut holes = Holes::new();
    if text.len() > MAX_TEXT_BYTES {
        return holes;
    }
    let (mut is_program, mut meets_as_code) = (false, reader.is_in_as_code());
    for piece in token::pieces(text) {
        is_program |= piece.len() < text.len();
        for (range, _) in token::word_ranges(text, piece) {
            let word = &text[range.clone()];
            is_program |= word == b"|";
            meets_as_code |= word == b"asCode";
            if !word.iter().any(u8::is_ascii_digit) {
                continue;
            }
            if let Some(number) = token::plain_integer(word) {
                let hole = Hole { range, number, takes: INTEGERS };
                holes.extend((holes.len() < MAX_ARGUMENTS && is_wanted(&hole)).then_some(hole));
            } else if token::is_name(word) {
                let mut own = variables::numbers_in(word);
                own.iter_mut()
                    .for_each(|hole| hole.range = range.start + hole.range.start..range.start + hole.range.end);
                let has_room = holes.len() + own.len() <= MAX_ARGUMENTS;
                if has_room && own.iter().any(&is_wanted) && variables.member(word).is_some() {
                    holes.extend(own);
                }
            }
        }
    }
    // A program's arguments go on a stack. Those of spliced tokens last only up to the next `asCode`.
    if is_program || !meets_as_code { holes } else { Holes::new() }
}
