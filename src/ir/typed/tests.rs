//! Each operator picks its operation by its type. On constants it folds, and must give what Rust gives.

use std::cell::RefCell;

use super::Builder;
use crate::ir::{Bits, BlockId, Function, Point, SiteBuilder, SiteContext, SlotId, Space};

struct NothingKnown;

impl SiteContext for NothingKnown {
    fn rely_on(&mut self, _: SlotId) -> Bits {
        Bits::UNKNOWN
    }

    fn is_metered(&self) -> bool {
        false
    }

    fn is_cautious(&self, _: Space) -> bool {
        false
    }
}

fn with_builder(test: impl FnOnce(Builder)) {
    let (mut function, mut context) = (Function::default(), NothingKnown);
    let site = RefCell::new(SiteBuilder::new(&mut function, &mut context, BlockId::ENTRY, Point::arrival(0, 0)));
    test(Builder::new(&site));
}

macro_rules! integers {
    ($($name:ident: $integer:ty),*) => {$(
        #[test]
        fn $name() {
            let numbers = [0, 1, 3, 7, <$integer>::MIN, <$integer>::MAX, !0, !6];
            with_builder(|builder| {
                for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
                    let x = builder.constant(a);
                    let found = [x + b, x - b, x * b, -x, !x, x << b, x >> b, x.min(b), x.max(b)];
                    let expected = [
                        a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b), a.wrapping_neg(), !a,
                        a.wrapping_shl(b as u32), a.wrapping_shr(b as u32), a.min(b), a.max(b),
                    ];
                    assert_eq!(found.map(|value| value.as_constant()), expected.map(Some), "{a}, {b}");
                    let found = [x.less(b), x.greater(b), x.at_most(b), x.at_least(b), !x.equals(b)];
                    let expected = [a < b, a > b, a <= b, a >= b, a != b];
                    assert_eq!(found.map(|truth| truth.as_constant()), expected.map(Some), "{a}, {b}");
                    if b != 0 {
                        let expected = [a.wrapping_div(b), a.wrapping_rem(b)];
                        assert_eq!([x / b, x % b].map(|value| value.as_constant()), expected.map(Some), "{a}, {b}");
                    }
                }
            });
        }
    )*};
}
integers!(bytes: u8, unsigned_halves: u32, signed_halves: i32, unsigned_words: u64, signed_words: i64);

#[test]
fn floats() {
    let numbers = [0.0, -0.0, 1.5, -3.0, f64::INFINITY, f64::NAN];
    with_builder(|builder| {
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            let x = builder.constant(a);
            let found = [x + b, x - b, x * b, x / b, -x].map(|value| value.as_constant().unwrap());
            assert_eq!(format!("{found:?}"), format!("{:?}", [a + b, a - b, a * b, a / b, -a]), "{a}, {b}");
            let found = [x.less(b), x.greater(b), x.equals(b), x.differs(b)].map(|truth| truth.as_constant());
            assert_eq!(found, [a < b, a > b, a == b, a != b].map(Some), "{a}, {b}");
        }
    });
}
