//! The common cases of the string instructions, done where the strings lie.
//!
//! On a stack that is no queue and has no bound, a string is a 0 and then its characters from last to
//! first. The definition, in `interpret/strings.rs`, serves all other cases.

use std::ops::Range;
use std::slice;

use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::Bulk;
use crate::lang::leocode::interpret::slice_bounds;
use crate::lang::leocode::number::EXACT_LIMIT;
use crate::lang::leocode::stack::PlayerStack;

/// A search that could take more comparisons is left to the definition, which takes linear time.
const MAX_COMPARISONS: usize = 1 << 12;

/// So many digits always make an exact number.
pub const MAX_DIGITS: usize = 15;

/// Says whether it has done the instruction. If not, it has changed nothing.
#[inline(always)]
pub fn take_shortcut(stack: &mut PlayerStack, bulk: Bulk) -> bool {
    let (modes, height) = (stack.modes, stack.len());
    if modes.has(Modes::QUEUE) || modes.has(Modes::HAS_BOUND) {
        return false;
    }
    let kept = if modes.has(Modes::KEEP) { height } else { 0 };
    let height = Shortcut { cells: stack.values_and_room(), unread: height, kept }.execute(bulk);
    height.inspect(|&height| stack.set_len(height)).is_some()
}

/// Its methods for whole instructions give the new height.
struct Shortcut<'a> {
    cells: &'a mut [f64],
    /// How many values have not been popped.
    unread: usize,
    /// How many stay even if they have.
    kept: usize,
}

impl Shortcut<'_> {
    #[inline(always)]
    fn execute(mut self, bulk: Bulk) -> Option<usize> {
        let result = match bulk {
            Bulk::Measure => self.pop_text().len() as i64 as f64,
            Bulk::CharacterAt => {
                let (text, index) = (self.pop_text(), self.pop()? as i64);
                self.cells[text].iter().copied().nth_back(index as usize).unwrap_or(f64::NAN)
            }
            Bulk::Search => {
                let (text, wanted) = (self.pop_text(), self.pop_text());
                search(&self.cells[text], &self.cells[wanted])?
            }
            Bulk::ToNumber => {
                let text = self.pop_text();
                parse_digits(&self.cells[text])?
            }
            Bulk::Join => {
                let (first, second) = (self.pop_text(), self.pop_text());
                return self.push_text([second, first]);
            }
            Bulk::Slice => {
                let (text, first, last) = (self.pop_text(), self.pop()? as i64, self.pop()? as i64);
                let Range { start, end } = slice_bounds(text.len(), first, last);
                let part = text.end - end..text.end - start;
                return self.push_text([part]);
            }
            Bulk::ToText => {
                let number = self.pop()?;
                return self.push_digits(number);
            }
            Bulk::Replace => return self.replace(),
            Bulk::Reverse | Bulk::Find | Bulk::Quine => return None,
        };
        *self.cells.get_mut(self.height())? = result;
        Some(self.height() + 1)
    }

    #[inline(always)]
    fn height(&self) -> usize {
        self.unread.max(self.kept)
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<f64> {
        self.unread = self.unread.checked_sub(1)?;
        Some(self.cells[self.unread])
    }

    #[inline(always)]
    fn pop_text(&mut self) -> Range<usize> {
        let (end, zero) = (self.unread, self.cells[..self.unread].iter().rposition(|&value| value == 0.0));
        self.unread = zero.unwrap_or(0);
        zero.map_or(0, |zero| zero + 1)..end
    }

    /// Pushes a string of popped pieces, the lowest first. None is overwritten before it is moved.
    #[inline(always)]
    fn push_text<const COUNT: usize>(self, pieces: [Range<usize>; COUNT]) -> Option<usize> {
        let (zero, mut end) = (self.height(), self.height() + 1);
        self.cells.get(zero + pieces.iter().map(Range::len).sum::<usize>())?;
        for piece in pieces {
            if piece.start != end {
                self.cells.copy_within(piece.clone(), end);
            }
            end += piece.len();
        }
        self.cells[zero] = 0.0;
        Some(end)
    }

    /// Builds the new string above the stack, from its first character down.
    fn replace(mut self) -> Option<usize> {
        let top = self.unread;
        let (text, old, new) = (self.pop_text(), self.pop_text(), self.pop_text());
        let (values, room) = self.cells.split_at_mut(top);
        let (mut text, old, new) = (&values[text], &values[old], &values[new]);
        if !is_quick_to_search(text, old) {
            return None;
        }
        let longest = text.len() + text.len() / old.len() * new.len();
        let mut free = room.get_mut(1..=longest)?.iter_mut().rev();
        while let [rest @ .., first] = text {
            let (piece, rest) = text.strip_suffix(old).map_or((slice::from_ref(first), rest), |rest| (new, rest));
            piece.iter().rev().zip(&mut free).for_each(|(&character, cell)| *cell = character);
            text = rest;
        }
        let built = top + 1 + free.len()..top + 1 + longest;
        self.push_text([built])
    }

    #[inline(always)]
    fn push_digits(self, number: f64) -> Option<usize> {
        let (height, whole) = (self.height(), number as i64);
        let mut rest = Some(whole as u64).filter(|&rest| rest < EXACT_LIMIT as u64 && whole as f64 == number)?;
        let (zero, digits) = self.cells.get_mut(height..height + MAX_DIGITS + 2)?.split_first_mut()?;
        *zero = 0.0;
        let last = digits.iter_mut().position(|digit| {
            (*digit, rest) = (f64::from(b'0' + (rest % 10) as u8), rest / 10);
            rest == 0
        });
        last.map(|last| height + last + 2)
    }
}

#[inline(always)]
fn is_quick_to_search(text: &[f64], wanted: &[f64]) -> bool {
    !wanted.is_empty() && text.len().saturating_mul(wanted.len()) <= MAX_COMPARISONS
}

#[inline(always)]
fn search(text: &[f64], wanted: &[f64]) -> Option<f64> {
    let find = || text.windows(wanted.len()).rev().position(|window| window == wanted);
    is_quick_to_search(text, wanted).then(|| find().map_or(-1, |index| index as i32).into())
}

#[inline(always)]
fn parse_digits(text: &[f64]) -> Option<f64> {
    let append = |number: i64, &value: &f64| Some(10 * number + i64::from(char::from(value as u8).to_digit(10)?));
    let is_short = (1..=MAX_DIGITS).contains(&text.len());
    is_short.then(|| text.iter().rev().try_fold(0, append)).flatten().map(|number| number as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::leocode::field::Field;
    use crate::lang::leocode::stack::UNBOUNDED;
    use crate::lang::leocode::state::State;
    use crate::lang::leocode::tape::Tape;
    use crate::runtime::Budget;

    /// The stack after `run` has had one with these values, unless it says no.
    fn after(
        state: &mut State,
        values: &[f64],
        modes: Modes,
        run: impl FnOnce(&mut PlayerStack) -> bool,
    ) -> Option<String> {
        state.set_stack(0, values, UNBOUNDED, &mut Budget::new(0)).unwrap();
        let mut stack = state.stack(0);
        stack.begin(modes);
        let (before, has_run) = (format!("{:?}", stack.values()), run(&mut stack));
        let after = format!("{:?}", stack.values());
        assert!(has_run || after == before);
        has_run.then_some(after)
    }

    #[test]
    fn each_shortcut_leaves_what_the_definition_leaves() {
        let choices =
            [0.0, 0.0, -0.0, 49.0, 49.0, 49.0, 48.0, 50.5, 1.0, 3.0, -1.0, f64::NAN, 9007199254740991.0, 1e16];
        let (mut rng, field, mut taken) = (fastrand::Rng::with_seed(1), Field::default(), [0; Bulk::ALL.len()]);
        let state = &mut State::new(1, Tape::default());
        for _ in 0..100_000 {
            let values: Vec<f64> = (0..rng.usize(..14)).filter_map(|_| rng.choice(choices)).collect();
            let (bulk, modes) = (rng.choice(Bulk::ALL).unwrap(), rng.choice([Modes::default(), Modes::KEEP]).unwrap());
            if let Some(short) = after(state, &values, modes, |stack| take_shortcut(stack, bulk)) {
                let define =
                    |stack: &mut PlayerStack| stack.execute_bulk(bulk, &field, &mut Budget::new(usize::MAX)).is_ok();
                assert_eq!(Some(short), after(state, &values, modes, define), "{bulk:?} on {values:?} in {modes:?}");
                taken[bulk as usize] += 1;
            }
        }
        assert_eq!(taken.iter().filter(|&&count| count > 100).count(), 8);
    }
}
