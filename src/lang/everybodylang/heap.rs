//! The numbers that are too large for a cell.
//!
//! A cell holds a *handle* to one: `i64::MIN` plus its index. Whoever copies a handle calls
//! [`Heap::share`]. A number that is not shared belongs to one cell, and is changed in place.

use std::borrow::Cow;

use dashu_int::ops::DivRem;
use dashu_int::{IBig, Sign, Word};

use super::number::{MAX_BITS, TOO_LARGE, is_small};
use crate::runtime::{Budget, Limit, Stop};

/// The least garbage that is worth a collection.
const MIN_GARBAGE_BYTES: usize = 1 << 20;

#[derive(Default)]
struct Entry {
    number: IBig,
    is_shared: bool,
}

#[derive(Default)]
pub struct Heap {
    entries: Vec<Entry>,
    /// The entry that was given up last, unless it has been used again.
    vacant: Option<usize>,
    bytes: usize,
    /// A collection is due when `bytes` passes this.
    ceiling: usize,
}

impl Heap {
    #[inline]
    pub fn get(&self, cell: i64) -> Cow<'_, IBig> {
        if is_small(cell) { Cow::Owned(cell.into()) } else { Cow::Borrowed(&self.entries[index_of(cell)].number) }
    }

    /// Notes that a second cell now holds the same as `cell`.
    #[inline]
    pub fn share(&mut self, cell: i64) {
        if !is_small(cell) {
            self.entries[index_of(cell)].is_shared = true;
        }
    }

    #[inline]
    pub fn put(&mut self, number: IBig, budget: &mut Budget) -> Result<i64, Stop> {
        match number.as_sign_words().1.len() {
            ..=1 if let Some(small) = i64::try_from(&number).ok().filter(|&small| is_small(small)) => return Ok(small),
            words if words > MAX_WORDS => return Err(TOO_LARGE),
            _ => {}
        }
        self.keep(number, budget)
    }

    /// The number after `change`, which leaves it at most `words` long. If that succeeds, `cell` is used up.
    #[inline]
    pub fn update(
        &mut self,
        cell: i64,
        words: usize,
        budget: &mut Budget,
        change: impl FnOnce(&mut IBig, &Self),
    ) -> Result<i64, Stop> {
        // A run that meets a limit keeps the old number, so none may be met once it has been taken.
        let is_in_place = words <= MAX_WORDS && self.is_unshared(cell);
        let reused = if is_in_place { self.words(cell) } else { 0 };
        if cost(words.saturating_sub(reused)) > budget.left() {
            return Err(Stop::Limit(Limit::Memory));
        }
        let mut number = if is_in_place { self.take(cell, budget) } else { self.get(cell).into_owned() };
        change(&mut number, self);
        self.put(number, budget)
    }

    /// Whether a few additions to `cell` are sure to meet no limit.
    pub fn has_room_to_add(&self, cell: i64, budget: &Budget) -> bool {
        let words = self.words(cell) + 2;
        words <= MAX_WORDS && 2 * cost(words) <= budget.left()
    }

    /// Frees the number at once if `cell`, which is being overwritten, was its only holder.
    #[inline]
    pub fn release(&mut self, cell: i64, budget: &mut Budget) {
        if self.is_unshared(cell) {
            self.take(cell, budget);
        }
    }

    #[inline]
    pub fn is_negative(&self, cell: i64) -> bool {
        if is_small(cell) { cell < 0 } else { self.entries[index_of(cell)].number.sign() == Sign::Negative }
    }

    #[inline]
    pub fn words(&self, cell: i64) -> usize {
        if is_small(cell) { 1 } else { self.entries[index_of(cell)].number.as_sign_words().1.len() }
    }

    #[inline]
    pub fn as_double_word(&self, cell: i64) -> Option<i128> {
        if is_small(cell) {
            return Some(cell.into());
        }
        match self.entries[index_of(cell)].number.as_sign_words() {
            (Sign::Positive, &[low]) => Some(low.into()),
            (Sign::Positive, &[low, high]) => Some(i128::from(i64::try_from(high).ok()?) << 64 | i128::from(low)),
            _ => None,
        }
    }

    #[inline]
    pub fn put_double_word(&mut self, number: i128, budget: &mut Budget) -> Result<i64, Stop> {
        let small = i64::try_from(number).ok().filter(|&small| is_small(small));
        small.map_or_else(|| self.keep(number.into(), budget), Ok)
    }

    /// How many times `step` must be added to `cell` to make it 0, if that is once or more.
    #[inline]
    pub fn count_steps(&mut self, cell: i64, step: i64, budget: &mut Budget) -> Result<Option<i64>, Stop> {
        if step == -1 {
            return Ok((cell != 0 && !self.is_negative(cell)).then_some(cell));
        }
        if cost(self.words(cell)) > budget.left() {
            return Err(Stop::Limit(Limit::Memory));
        }
        let (steps, rest) = (&*self.get(cell)).div_rem(IBig::from(-step));
        (steps > IBig::ZERO && rest == IBig::ZERO).then(|| self.put(steps, budget)).transpose()
    }

    /// `base + factor * times`. If that succeeds, `base` is used up.
    #[inline]
    pub fn add_multiple(&mut self, base: i64, factor: i64, times: i64, budget: &mut Budget) -> Result<i64, Stop> {
        if times == 1 && self.add_in_place(base, factor, budget) {
            return Ok(base);
        }
        let product = self.as_double_word(factor).and_then(|factor| factor.checked_mul(times.into()));
        if let Some(sum) = product.and_then(|product| self.as_double_word(base)?.checked_add(product)) {
            return self.put_double_word(sum, budget);
        }
        let words = self.words(base).max(self.words(factor) + 1) + 1;
        if times.abs() != 1 && 2 * cost(words) > budget.left() {
            return Err(Stop::Limit(Limit::Memory));
        }
        self.update(base, words, budget, |sum, heap| match times {
            1 => *sum += &*heap.get(factor),
            -1 => *sum -= &*heap.get(factor),
            _ => *sum += &*heap.get(factor) * times,
        })
    }

    /// The commonest sum, in which a large number only grows. Says whether this is one.
    #[inline(always)]
    fn add_in_place(&mut self, base: i64, addend: i64, budget: &mut Budget) -> bool {
        let Ok([sum, addend]) = self.entries.get_disjoint_mut([index_of(base), index_of(addend)]) else { return false };
        let ((sign, words), (added_sign, added)) = (sum.number.as_sign_words(), addend.number.as_sign_words());
        let (before, most) = (words.len(), words.len().max(added.len()) + 1);
        if sum.is_shared || sign != added_sign || most > MAX_WORDS || cost(most - before) > budget.left() {
            return false;
        }
        sum.number += &addend.number;
        let growth = (sum.number.as_sign_words().1.len() - before) * size_of::<Word>();
        self.bytes += growth;
        budget.charge(growth).is_ok()
    }

    #[inline]
    pub fn needs_collection(&self) -> bool {
        self.bytes > self.ceiling
    }

    /// Keeps only the numbers that `cells` hold, and finds anew which are shared.
    pub fn collect(&mut self, cells: &mut [i64], budget: &mut Budget) {
        let mut old = std::mem::take(&mut self.entries);
        let mut moved_to = vec![0; old.len()];
        for cell in cells.iter_mut().filter(|cell| !is_small(**cell)) {
            let index = index_of(*cell);
            if moved_to[index] == 0 {
                moved_to[index] = handle(self.entries.len());
                self.entries.push(Entry { number: std::mem::take(&mut old[index].number), is_shared: false });
            } else {
                self.share(moved_to[index]);
            }
            *cell = moved_to[index];
        }
        let live: usize = self.entries.iter().map(|entry| cost(entry.number.as_sign_words().1.len())).sum();
        budget.release(self.bytes - live);
        let garbage = (live + size_of_val(cells) / 4).max(MIN_GARBAGE_BYTES);
        (self.bytes, self.ceiling, self.vacant) = (live, live + garbage.min(budget.left() / 4), None);
    }

    #[inline]
    fn is_unshared(&self, cell: i64) -> bool {
        !is_small(cell) && !self.entries[index_of(cell)].is_shared
    }

    /// Empties the entry, which stays paid for until it is used again or collected.
    #[inline]
    fn take(&mut self, cell: i64, budget: &mut Budget) -> IBig {
        let number = std::mem::take(&mut self.entries[index_of(cell)].number);
        let bytes = size_of_val(number.as_sign_words().1);
        budget.release(bytes);
        self.bytes -= bytes;
        self.vacant = Some(index_of(cell));
        number
    }

    #[inline]
    fn keep(&mut self, number: IBig, budget: &mut Budget) -> Result<i64, Stop> {
        let bytes = cost(number.as_sign_words().1.len()) - if self.vacant.is_some() { cost(0) } else { 0 };
        budget.charge(bytes)?;
        self.bytes += bytes;
        let entry = Entry { number, is_shared: false };
        match self.vacant.take() {
            Some(index) => {
                self.entries[index] = entry;
                Ok(handle(index))
            }
            None => {
                self.entries.push(entry);
                Ok(handle(self.entries.len() - 1))
            }
        }
    }
}

const MAX_WORDS: usize = MAX_BITS / Word::BITS as usize;

#[inline]
fn handle(index: usize) -> i64 {
    i64::MIN + index as i64
}

/// For a small number, this is past the end of any heap.
#[inline]
fn index_of(handle: i64) -> usize {
    handle.abs_diff(i64::MIN) as usize
}

/// The heap's vector may be twice as long as its contents.
#[inline]
fn cost(words: usize) -> usize {
    2 * size_of::<Entry>() + words * size_of::<Word>()
}
