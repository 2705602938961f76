//! The common cases of `M`, `N` and `Y`, done where the strings lie. Compiled code has no loops for these.
//!
//! On a stack that is no queue and has no bound, a string is a 0 and then its characters from last to
//! first. The definition, in `interpret/strings.rs`, serves all other cases.

use std::ops::Range;
use std::slice;

use crate::lang::leocode::cursor::Modes;
use crate::lang::leocode::instruction::Bulk;
use crate::lang::leocode::interpret::slice_bounds;
use crate::lang::leocode::stack::PlayerStack;

/// A search that could take more comparisons is left to the definition, which takes linear time.
const MAX_COMPARISONS: usize = 1 << 12;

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
        match bulk {
            Bulk::Search => {
                let (text, wanted) = (self.pop_text(), self.pop_text());
                *self.cells.get_mut(self.height())? = search(&self.cells[text], &self.cells[wanted])?;
                Some(self.height() + 1)
            }
            Bulk::Slice => {
                let (text, first, last) = (self.pop_text(), self.pop()? as i64, self.pop()? as i64);
                let Range { start, end } = slice_bounds(text.len(), first, last);
                self.push_text(text.end - end..text.end - start)
            }
            Bulk::Replace => self.replace(),
            _ => None,
        }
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

    /// Pushes the string whose characters lie there.
    #[inline(always)]
    fn push_text(self, text: Range<usize>) -> Option<usize> {
        let (zero, end) = (self.height(), self.height() + 1 + text.len());
        self.cells.get(..end)?;
        self.cells.copy_within(text, zero + 1);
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
        self.push_text(built)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::leocode::field::Field;
    use crate::lang::leocode::stack::UNBOUNDED;
    use crate::lang::leocode::state::State;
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
        let state = &mut State::new(1);
        for _ in 0..100_000 {
            let values: Vec<f64> = (0..rng.usize(..14)).filter_map(|_| rng.choice(choices)).collect();
            let (bulk, modes) = (*rng.choice(Bulk::ALL).unwrap(), rng.choice([Modes::default(), Modes::KEEP]).unwrap());
            if let Some(short) = after(state, &values, modes, |stack| take_shortcut(stack, bulk)) {
                let define =
                    |stack: &mut PlayerStack| stack.execute_bulk(bulk, &field, &mut Budget::new(usize::MAX)).is_ok();
                assert_eq!(Some(short), after(state, &values, modes, define), "{bulk:?} on {values:?} in {modes:?}");
                taken[bulk as usize] += 1;
            }
        }
        assert_eq!(taken.iter().filter(|&&count| count > 100).count(), 3);
    }
}
