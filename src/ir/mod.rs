//! The one intermediate representation that all languages lower to.
//!
//! Arithmetic floats free: a [`Value`] is a node in a shared graph, folded as it is built, and has no
//! place until the code generator needs it. Only [`Effect`]s stand in blocks. So there are no passes
//! for constant folding, common subexpressions or dead arithmetic.
//!
//! Until the last pass delays them, every store stands where the program made it. The machine's
//! state is therefore whole at each checkpoint, and an [`Exit`] only has to say where to go on.

mod bits;
mod builder;
mod cfg;
mod check;
mod fold;
mod function;
mod linear;
mod memory;
mod op;
pub mod opt;
mod point;
mod print;
mod rewrite;
mod safety;
mod schedule;
mod suppliers;
#[cfg(test)]
pub mod testing;
pub mod typed;
mod value;
mod verify;

pub use bits::Bits;
pub use builder::{Outgoing, SiteBuilder, SiteContext};
pub use cfg::Cfg;
pub use check::{Check, Side, Sides};
pub use function::{Block, BlockId, Call, Effect, Exit, Function, Param, StreamOp, Terminator};
pub use memory::{AreaKind, AreaShape, Cell, Home, SlotId, Space, UINT31_LIMIT, WORD_LIMIT};
pub use op::{BinaryOp, Type, UnaryOp};
pub use point::{Cause, Place, Point, Reason};
pub use safety::{Unproved, audit};
pub use schedule::hoisted_values;
pub use value::{Node, Value, Values};
