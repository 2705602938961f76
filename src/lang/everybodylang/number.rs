//! Integers of any size, each held in one `i64`.
//!
//! A number below 2^62 in size is *small*, and is itself. Any other is a handle into the heap. So 0 is
//! always 0.

use std::sync::OnceLock;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::runtime::{Budget, Env, Limit, Stop};

const SMALL: i64 = 1 << 62;

/// Compiled code that has only met numbers below this size does not provide for others.
pub const NARROW: i64 = 1 << 59;

pub const MAX_BITS: usize = 1 << 28;
pub const TOO_LARGE: Stop = Stop::Limit(Limit::Fixed("a number would have more than 2^28 bits"));

/// Work on a number with more bits takes long enough to be worth racing against the alarm.
const GIANT_BITS: usize = 1 << 18;

/// A smaller request for memory is always met, out of a reserve if need be.
const GIANT_BYTES: usize = 1 << 20;

/// Squaring a number or printing it takes up to this many times its size, the result included.
const SCRATCH_PER_BYTE: usize = 16;

/// Reading one takes up to this many bytes for each digit.
const SCRATCH_PER_DIGIT: usize = 6;

#[inline]
pub fn is_small(cell: i64) -> bool {
    (-SMALL..SMALL).contains(&cell)
}

#[inline]
pub fn is_narrow(cell: i64) -> bool {
    (-NARROW..NARROW).contains(&cell)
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
    env.alarm.check()?;
    make_sure_of(number.bit_len() / 8 * SCRATCH_PER_BYTE, &env.memory)?;
    if number.bit_len() < GIANT_BITS {
        return Ok(work(number));
    }
    let number = number.clone();
    env.long_operation(move || work(&number))
}

/// Stops the run unless it may take so many more `bytes`, and the system has them.
#[inline]
pub fn make_sure_of(bytes: usize, budget: &Budget) -> Result<(), Stop> {
    // The library cannot report that it has got no memory, so the system is asked beforehand.
    let is_refused = || std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_err();
    if bytes > budget.left() || (bytes > GIANT_BYTES && is_refused()) {
        Err(Stop::Limit(Limit::Memory))
    } else {
        Ok(())
    }
}

/// `digits` holds nothing else.
pub fn from_decimal(digits: &str, env: &Env) -> Result<IBig, Stop> {
    let digits = digits.trim_start_matches('0');
    let parse = |digits: &str| digits.parse().unwrap_or_default();
    // A digit has more than three bits.
    let bits = digits.len() * 3;
    if bits >= MAX_BITS {
        return Err(TOO_LARGE);
    }
    make_sure_of(digits.len() * SCRATCH_PER_DIGIT, &env.memory)?;
    if bits < GIANT_BITS {
        return Ok(parse(digits));
    }
    let digits = digits.to_owned();
    env.long_operation(move || parse(&digits))
}

/// A long number in the source. It is converted when first needed, under the run's limits.
#[derive(Debug)]
pub struct Literal {
    digits: Box<str>,
    value: OnceLock<IBig>,
}

impl Literal {
    pub fn new(digits: &str) -> Self {
        Self { digits: digits.trim_start_matches('0').into(), value: OnceLock::new() }
    }

    pub fn small(&self) -> Option<i64> {
        self.digits.parse().ok().filter(|&small| is_small(small))
    }

    pub fn value(&self, env: &Env) -> Result<IBig, Stop> {
        if let Some(value) = self.value.get() {
            return make_sure_of(value.bit_len() / 8, &env.memory).map(|()| value.clone());
        }
        let value = from_decimal(&self.digits, env)?;
        Ok(self.value.get_or_init(|| value).clone())
    }
}
