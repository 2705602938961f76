//! The numbers that are too large for a cell.
//!
//! A cell holds a *handle* to one: `i64::MIN` plus its index. Whoever copies a handle calls
//! [`Heap::share`]. A number that is not shared belongs to one cell, and is changed in place.

use std::borrow::Cow;

use dashu_int::ops::DivRem;
use dashu_int::{IBig, Sign, Word};

use super::fast::sums::Big;
use super::number::{MAX_BITS, TOO_LARGE, is_small, make_sure_of};
use crate::runtime::{Budget, Limit, Pacer, Stop};

/// The least garbage that is worth a collection.
const MIN_GARBAGE_BYTES: usize = 1 << 20;

const MAX_WORDS: usize = MAX_BITS / Word::BITS as usize;

struct Entry {
    number: Big,
    holders: Holders,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holders {
    /// The entry is vacant, and so is this next one.
    None(Option<u32>),
    One,
    Several,
}

#[derive(Default)]
pub struct Heap {
    entries: Vec<Entry>,
    first_vacant: Option<u32>,
    pacer: Pacer<MIN_GARBAGE_BYTES>,
}

impl Heap {
    #[inline]
    pub fn get(&self, cell: i64) -> Cow<'_, IBig> {
        if is_small(cell) { Cow::Owned(cell.into()) } else { self.entries[index_of(cell)].number.number() }
    }

    /// Notes that a second cell now holds the same as `cell`.
    #[inline]
    pub fn share(&mut self, cell: i64) {
        if !is_small(cell) {
            self.entries[index_of(cell)].holders = Holders::Several;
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
        // The number may be copied for a moment even so, to make it longer or to change its form.
        make_sure_of(cost(words), budget)?;
        let mut number = if is_in_place { self.take(cell, budget).into_number() } else { self.get(cell).into_owned() };
        change(&mut number, self);
        self.put(number, budget)
    }

    /// Whether a few additions to `cell` are sure to meet no limit.
    pub fn has_room_to_add(&self, cell: i64, budget: &Budget) -> bool {
        let words = self.words(cell) + 2;
        words <= MAX_WORDS && make_sure_of(3 * cost(words), budget).is_ok()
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
        if is_small(cell) { cell < 0 } else { self.entries[index_of(cell)].number.sign_and_words().0 == Sign::Negative }
    }

    #[inline]
    pub fn words(&self, cell: i64) -> usize {
        if is_small(cell) { 1 } else { self.entries[index_of(cell)].number.sign_and_words().1.len() }
    }

    #[inline]
    pub fn as_double_word(&self, cell: i64) -> Option<i128> {
        if is_small(cell) {
            return Some(cell.into());
        }
        match self.entries[index_of(cell)].number.sign_and_words() {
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
        if is_small(cell) {
            let steps = Some(cell / -step).filter(|&steps| steps > 0 && cell % step == 0);
            return steps.map(|steps| self.put_double_word(steps.into(), budget)).transpose();
        }
        make_sure_of(2 * cost(self.words(cell)), budget)?;
        let (steps, rest) = (&*self.get(cell)).div_rem(IBig::from(-step));
        (steps > IBig::ZERO && rest == IBig::ZERO).then(|| self.put(steps, budget)).transpose()
    }

    /// `base + factor * times`. If that succeeds, `base` is used up.
    #[inline]
    pub fn add_multiple(&mut self, base: i64, factor: i64, times: i64, budget: &mut Budget) -> Result<i64, Stop> {
        if times > 0 && self.add_in_place(base, factor, times as Word, budget) {
            return Ok(base);
        }
        let product = self.as_double_word(factor).and_then(|factor| factor.checked_mul(times.into()));
        if let Some(sum) = product.and_then(|product| self.as_double_word(base)?.checked_add(product)) {
            return self.put_double_word(sum, budget);
        }
        let words = self.words(base).max(self.words(factor) + 1) + 1;
        // Room for the sum, the product and a copy of the factor.
        make_sure_of(3 * cost(words), budget)?;
        self.update(base, words, budget, |sum, heap| match times {
            1 => *sum += &*heap.get(factor),
            -1 => *sum -= &*heap.get(factor),
            _ => *sum += &*heap.get(factor) * times,
        })
    }

    /// The commonest sum, in which a large number only grows. Says whether this is one.
    #[inline(always)]
    fn add_in_place(&mut self, base: i64, addend: i64, times: Word, budget: &mut Budget) -> bool {
        let Ok([sum, addend]) = self.entries.get_disjoint_mut([index_of(base), index_of(addend)]) else { return false };
        let before = sum.number.sign_and_words().1.len();
        let most = before.max(addend.number.sign_and_words().1.len()) + 1;
        let may_grow = sum.holders == Holders::One && most <= MAX_WORDS && cost(most) <= budget.left();
        if !may_grow || !sum.number.try_add(&addend.number, times) {
            return false;
        }
        let growth = (sum.number.sign_and_words().1.len() - before) * size_of::<Word>();
        self.pacer.charge(growth, budget).is_ok()
    }

    #[inline]
    pub fn needs_collection(&self) -> bool {
        self.pacer.is_due()
    }

    /// Keeps only the numbers that `cells` hold, and finds anew which are shared.
    pub fn collect(&mut self, cells: &[i64], budget: &mut Budget) -> Result<(), Stop> {
        self.entries.iter_mut().for_each(|entry| entry.holders = Holders::None(None));
        for &cell in cells.iter().filter(|&&cell| !is_small(cell)) {
            let holders = &mut self.entries[index_of(cell)].holders;
            *holders = if matches!(holders, Holders::None(_)) { Holders::One } else { Holders::Several };
        }
        while self.entries.pop_if(|entry| matches!(entry.holders, Holders::None(_))).is_some() {}
        let (mut live, mut first_vacant) = (0, None);
        for (index, entry) in self.entries.iter_mut().enumerate().rev() {
            match entry.holders {
                Holders::None(_) => *entry = Entry::vacant(first_vacant.replace(index as u32)),
                _ => live += cost(entry.number.sign_and_words().1.len()),
            }
        }
        self.first_vacant = first_vacant;
        self.pacer.collected(live, size_of_val(cells) + size_of_val(&*self.entries), budget)
    }

    #[inline]
    fn is_unshared(&self, cell: i64) -> bool {
        !is_small(cell) && self.entries[index_of(cell)].holders == Holders::One
    }

    #[inline]
    fn take(&mut self, cell: i64, budget: &mut Budget) -> Big {
        let vacant = Entry::vacant(self.first_vacant.replace(index_of(cell) as u32));
        let number = std::mem::replace(&mut self.entries[index_of(cell)], vacant).number;
        self.pacer.release(cost(number.sign_and_words().1.len()), budget);
        number
    }

    #[inline]
    fn keep(&mut self, number: IBig, budget: &mut Budget) -> Result<i64, Stop> {
        let index = match self.first_vacant {
            Some(index) => index as usize,
            None => self.add_vacancy()?,
        };
        self.pacer.charge(cost(number.as_sign_words().1.len()), budget)?;
        let entry = Entry { number: Big::Any(number), holders: Holders::One };
        if let Holders::None(next) = std::mem::replace(&mut self.entries[index], entry).holders {
            self.first_vacant = next;
        }
        Ok(handle(index))
    }

    #[inline]
    fn add_vacancy(&mut self) -> Result<usize, Stop> {
        self.entries.try_reserve(1)?;
        self.first_vacant = Some(u32::try_from(self.entries.len()).map_err(|_| Stop::Limit(Limit::Memory))?);
        self.entries.push(Entry::vacant(None));
        Ok(self.entries.len() - 1)
    }
}

impl Entry {
    #[inline]
    fn vacant(next: Option<u32>) -> Self {
        Self { number: Big::default(), holders: Holders::None(next) }
    }
}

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
