//! What both tiers stand on: the program's data, its input and output, limits and random numbers.

mod alarm;
mod bit_set;
mod budget;
mod buffer;
mod env;
mod helper;
mod input;
mod output;
mod pacer;
pub mod process;
mod sparse;
mod stack;
mod stop;
mod tape;
mod view;

pub use alarm::Alarm;
pub use bit_set::{BitSet, ByteSet, RankedSet};
pub use budget::Budget;
pub use buffer::Buffer;
pub use env::{Env, Eof};
pub use helper::{RawHelper, Routine, Word, Words};
pub use input::Input;
pub use output::Output;
pub use pacer::Pacer;
pub use sparse::{Layout, SparseTable};
pub use stack::Stack;
pub use stop::{Limit, Stop};
pub use tape::Tape;
pub(crate) use view::expose;
pub use view::{Element, Exposed, Exposure, Extent, FENCE, MAX_AREAS, RawView, SLACK};
