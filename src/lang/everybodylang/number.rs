//! Integers of any size, each held in one `i64`.
//!
//! A number below 2^62 in size is itself. Any other is a *handle*: `i64::MIN` plus an index into a
//! heap of numbers that never change. So 0 is always 0, and a cell can be copied without a look.

use std::borrow::Cow;
use std::sync::OnceLock;

use dashu_int::ops::{BitTest, DivRem};
use dashu_int::{IBig, Sign};

use crate::runtime::{Budget, Env, Limit, Stop};

const SMALL: i64 = 1 << 62;

/// Compiled code that has only met numbers below this size does not provide for others.
pub const NARROW: i64 = 1 << 59;

const MAX_BITS: usize = 1 << 28;
const TOO_LARGE: Stop = Stop::Limit(Limit::Fixed("a number would have more than 2^28 bits"));

/// Work on a number with more bits takes long enough to be worth racing against the alarm.
const GIANT_BITS: usize = 1 << 18;

/// The least garbage that is worth a collection.
const MIN_GARBAGE_BYTES: usize = 1 << 20;

#[inline]
pub fn is_small(cell: i64) -> bool {
    (-SMALL..SMALL).contains(&cell)
}

#[inline]
pub fn is_narrow(cell: i64) -> bool {
    (-NARROW..NARROW).contains(&cell)
}

#[derive(Default)]
pub struct Heap {
    numbers: Vec<IBig>,
    bytes: usize,
    /// A collection is due when `bytes` reaches this.
    ceiling: usize,
}

impl Heap {
    pub fn get(&self, cell: i64) -> Cow<'_, IBig> {
        if is_small(cell) {
            Cow::Owned(cell.into())
        } else {
            Cow::Borrowed(&self.numbers[cell.abs_diff(i64::MIN) as usize])
        }
    }

    #[inline]
    pub fn as_double_word(&self, cell: i64) -> Option<i128> {
        if is_small(cell) {
            return Some(cell.into());
        }
        match self.numbers[cell.abs_diff(i64::MIN) as usize].as_sign_words() {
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

    pub fn put(&mut self, number: IBig, budget: &mut Budget) -> Result<i64, Stop> {
        if let Some(small) = i64::try_from(&number).ok().filter(|&small| is_small(small)) {
            return Ok(small);
        }
        if number.bit_len() > MAX_BITS {
            return Err(TOO_LARGE);
        }
        self.keep(number, budget)
    }

    /// How many times `step` must be added to `cell` to make it 0, if that is once or more.
    #[inline]
    pub fn count_steps(&mut self, cell: i64, step: i64, budget: &mut Budget) -> Result<Option<i64>, Stop> {
        if step == -1 {
            return Ok((cell != 0 && self.get(cell).sign() == Sign::Positive).then_some(cell));
        }
        let (steps, rest) = (&*self.get(cell)).div_rem(IBig::from(-step));
        (steps > IBig::ZERO && rest == IBig::ZERO).then(|| self.put(steps, budget)).transpose()
    }

    /// `base + factor * times`.
    #[inline]
    pub fn add_multiple(&mut self, base: i64, factor: i64, times: i64, budget: &mut Budget) -> Result<i64, Stop> {
        if (base, times) == (0, 1) {
            return Ok(factor);
        }
        let product = self.as_double_word(factor).and_then(|factor| factor.checked_mul(times.into()));
        if let Some(sum) = product.and_then(|product| self.as_double_word(base)?.checked_add(product)) {
            return self.put_double_word(sum, budget);
        }
        let (base, factor) = (self.get(base), self.get(factor));
        let sum = if times == 1 { &*base + &*factor } else { &*base + &*factor * times };
        self.put(sum, budget)
    }

    #[inline]
    fn keep(&mut self, number: IBig, budget: &mut Budget) -> Result<i64, Stop> {
        let bytes = cost(&number);
        budget.charge(bytes)?;
        self.bytes += bytes;
        self.numbers.push(number);
        Ok(i64::MIN + (self.numbers.len() as i64 - 1))
    }

    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.bytes > self.ceiling
    }

    /// Keeps only the numbers that `cells` hold.
    pub fn collect(&mut self, cells: &mut [i64], budget: &mut Budget) {
        let mut old = std::mem::take(&mut self.numbers);
        let mut moved_to = vec![0; old.len()];
        for cell in cells.iter_mut().filter(|cell| !is_small(**cell)) {
            let index = cell.abs_diff(i64::MIN) as usize;
            if moved_to[index] == 0 {
                moved_to[index] = i64::MIN + self.numbers.len() as i64;
                self.numbers.push(std::mem::take(&mut old[index]));
            }
            *cell = moved_to[index];
        }
        let live: usize = self.numbers.iter().map(cost).sum();
        budget.release(self.bytes - live);
        let garbage = (live + size_of_val(cells) / 4).max(MIN_GARBAGE_BYTES);
        (self.bytes, self.ceiling) = (live, live + garbage.min(budget.left() / 4));
    }
}

/// The heap's vector may be twice as long as its contents.
#[inline]
fn cost(number: &IBig) -> usize {
    2 * size_of::<IBig>() + size_of_val(number.as_sign_words().1)
}

pub fn square(number: &IBig, env: &Env) -> Result<IBig, Stop> {
    if 2 * number.bit_len() > MAX_BITS + 1 {
        return Err(TOO_LARGE);
    }
    work_on(number, env, |number| number.sqr().into())
}

pub fn to_decimal(number: &IBig, env: &Env) -> Result<String, Stop> {
    work_on(number, env, IBig::to_string)
}

fn work_on<T: Send + 'static>(number: &IBig, env: &Env, work: fn(&IBig) -> T) -> Result<T, Stop> {
    if number.bit_len() < GIANT_BITS {
        return Ok(work(number));
    }
    if number.bit_len() / 4 > env.memory.left() {
        return Err(Stop::Limit(Limit::Memory));
    }
    let number = number.clone();
    env.long_operation(move || work(&number))
}

/// `digits` holds nothing else.
pub fn from_decimal(digits: &str, env: &Env) -> Result<IBig, Stop> {
    let digits = digits.trim_start_matches('0');
    let parse = |digits: &str| digits.parse().unwrap_or_default();
    // A digit has more than three bits.
    match digits.len() * 3 {
        ..GIANT_BITS => Ok(parse(digits)),
        MAX_BITS.. => Err(TOO_LARGE),
        _ => {
            let digits = digits.to_owned();
            env.long_operation(move || parse(&digits))
        }
    }
}

/// A long number in the source. It is converted when first needed, under the run's limits.
#[derive(Debug)]
pub struct Literal {
    digits: Box<str>,
    value: OnceLock<IBig>,
}

impl Literal {
    pub fn new(digits: &str) -> Self {
        Self { digits: digits.into(), value: OnceLock::new() }
    }

    pub fn small(&self) -> Option<i64> {
        self.digits.parse().ok().filter(|&small| is_small(small))
    }

    pub fn value(&self, env: &Env) -> Result<IBig, Stop> {
        if let Some(value) = self.value.get() {
            return Ok(value.clone());
        }
        let value = from_decimal(&self.digits, env)?;
        Ok(self.value.get_or_init(|| value).clone())
    }
}
