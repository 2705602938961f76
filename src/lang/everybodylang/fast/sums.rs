//! A big number in a form that can be added to about twice as fast as the library's.

use std::borrow::Cow;

use dashu_int::{IBig, Sign, UBig, Word};

/// A shorter number is not worth converting.
const MIN_WORDS: usize = 8;

/// The carry stays in the processor's flag for this many words in a row.
const WORDS_PER_LAP: usize = 16;

pub enum Big {
    Any(IBig),
    /// A positive number that has been added to, from its lowest word up. The highest is not 0.
    Sum(Vec<Word>),
}

impl Default for Big {
    fn default() -> Self {
        Self::Any(IBig::ZERO)
    }
}

impl Big {
    #[inline]
    pub fn sign_and_words(&self) -> (Sign, &[Word]) {
        match self {
            Self::Any(number) => number.as_sign_words(),
            Self::Sum(words) => (Sign::Positive, words),
        }
    }

    #[inline]
    pub fn number(&self) -> Cow<'_, IBig> {
        match self {
            Self::Any(number) => Cow::Borrowed(number),
            Self::Sum(words) => Cow::Owned(UBig::from_words(words).into()),
        }
    }

    #[inline]
    pub fn into_number(self) -> IBig {
        match self {
            Self::Any(number) => number,
            sum => sum.number().into_owned(),
        }
    }

    /// Adds `addend * times`, if both numbers are positive and long. Says whether it has.
    #[inline]
    pub fn try_add(&mut self, addend: &Self, times: Word) -> bool {
        let ((Sign::Positive, own), (Sign::Positive, addend)) = (self.sign_and_words(), addend.sign_and_words()) else {
            return false;
        };
        let longest = own.len().max(addend.len()) + 1;
        if longest < MIN_WORDS
            || (!matches!(self, Self::Sum(sum) if sum.capacity() >= longest) && !self.make_room(longest))
        {
            return false;
        }
        let Self::Sum(sum) = self else { return false };
        sum.resize(longest - 1, 0);
        let (low, high) = sum.split_at_mut(addend.len());
        let mut carry = if times == 1 { add(low, addend).into() } else { add_multiple(low, addend, times) };
        for word in high {
            let overflows;
            (*word, overflows) = word.overflowing_add(carry);
            carry = overflows.into();
            if !overflows {
                break;
            }
        }
        sum.extend((carry != 0).then_some(carry));
        true
    }

    /// Becomes a sum that can grow to so many words, if there is memory for it.
    #[cold]
    fn make_room(&mut self, words: usize) -> bool {
        let mut sum = Vec::new();
        let has_room = sum.try_reserve_exact(words + words / 16 + 2).is_ok();
        if has_room {
            sum.extend_from_slice(self.sign_and_words().1);
            *self = Self::Sum(sum);
        }
        has_room
    }
}

/// Both are as long. Returns the carry.
fn add(sum: &mut [Word], addend: &[Word]) -> bool {
    let (sum_laps, sum_rest) = sum.as_chunks_mut::<WORDS_PER_LAP>();
    let (addend_laps, addend_rest) = addend.as_chunks::<WORDS_PER_LAP>();
    let carry = sum_laps.iter_mut().zip(addend_laps).fold(false, |carry, (sum, addend)| add_words(sum, addend, carry));
    add_words(sum_rest, addend_rest, carry)
}

#[inline(always)]
fn add_words(sum: &mut [Word], addend: &[Word], mut carry: bool) -> bool {
    for (word, &added) in sum.iter_mut().zip(addend) {
        (*word, carry) = word.carrying_add(added, carry);
    }
    carry
}

fn add_multiple(sum: &mut [Word], addend: &[Word], times: Word) -> Word {
    let mut carry = 0;
    for (word, &added) in sum.iter_mut().zip(addend) {
        (*word, carry) = added.carrying_mul_add(times, *word, carry);
    }
    carry
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_agree_with_the_library() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut random = |length| {
            let words: Vec<Word> =
                (0..length).map(|_| [Word::MAX, Word::MAX, 1, rng.u64(1..)][rng.usize(..4)]).collect();
            IBig::from(UBig::from_words(&words))
        };
        for (own, other) in [(1, 8), (8, 1), (9, 9), (16, 16), (17, 40), (50, 33)].repeat(20) {
            let (mut expected, addend) = (random(own), random(other));
            let mut sum = Big::Any(expected.clone());
            for times in [1, 1, 7, 1, Word::MAX] {
                assert!(sum.try_add(&Big::Any(addend.clone()), times));
                expected += &addend * times;
                assert_eq!(sum.sign_and_words(), expected.as_sign_words());
            }
        }
    }
}
