//! What is only there for speed. A machine that `is_plain` uses none of it, and is the yardstick
//! of the tests.

mod evaluate;
mod expand;
mod inline_cache;
mod joins;
mod jump_table;
mod parameters;
mod recent_names;
mod simple_ops;
mod spelling;
#[cfg(test)]
mod tests;

pub use self::evaluate::KnownWords;
pub use self::inline_cache::{InlineCache, Key, Number, Numbers, Shape};
pub use self::joins::{JoinCache, Joined};
pub use self::jump_table::JumpTable;
pub use self::recent_names::{RecentNames, VARYING_PARTS};

/// 2^64 divided by it. The top bits of a product with this are a good hash.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
