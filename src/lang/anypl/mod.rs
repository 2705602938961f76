//! AnyPL, by Peter Larsen: <https://esolangs.org/wiki/AnyPL>.
//!
//! A place is a row. A step is a command that is executed, or a row's quadraset 8.

mod command;
mod fast;
mod feedback;
mod format;
mod grid;
mod hints;
mod inspect;
mod interpret;
mod layout;
mod lower;
mod machine;
mod order;
mod outline;
mod parse;
mod program;
mod progress;
mod table;

use std::sync::Arc;

pub use self::format::format;
use super::{Definition, Explanation, Lifecycle, Outline, Parsed, Session};
use crate::runtime::Eof;
use crate::source::{Diagnostics, Source};

pub static DEFINITION: Definition = Definition {
    name: "anypl",
    title: "AnyPL",
    endings: &["anypl", "any"],
    default_eof: Eof::Halt,
    parse: |source, _, diagnostics| Arc::new(parse::parse(source, diagnostics)),
    stream: None,
    reference: table::reference,
};

impl Lifecycle for machine::Machine {}

impl Parsed for program::Program {
    fn start(self: Arc<Self>) -> Box<dyn Session> {
        Box::new(machine::Machine::new(self))
    }

    fn explain(&self, _: &Source) -> Vec<Explanation> {
        inspect::explain(self)
    }

    fn outline(&self, source: &Source) -> Outline {
        outline::outline(source.text())
    }

    fn hint(&self, source: &Source, hints: &mut Diagnostics) {
        hints::hint(source.text(), hints);
    }
}
