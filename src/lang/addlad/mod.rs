//! AddLad, by Erik Nyquist: <https://github.com/eriknyquist/addlad>.
//!
//! A place starts wherever a jump has landed or fallen through. A step is an instruction.

mod hints;
mod inspect;
mod interpret;
mod lower;
mod machine;
mod outline;
mod parse;
mod program;
mod table;

use std::sync::Arc;

use super::{Definition, Explanation, Lifecycle, Outline, Parsed, Session};
use crate::runtime::Eof;
use crate::source::{Diagnostics, Source};

pub static DEFINITION: Definition = Definition {
    name: "addlad",
    title: "AddLad",
    endings: &["addlad", "ps"],
    default_eof: Eof::Halt,
    parse: |source, settings, diagnostics| Arc::new(parse::parse(source, settings.tape_size, diagnostics)),
    stream: None,
    reference: table::reference,
};

impl Lifecycle for machine::Machine {}

impl Parsed for program::Program {
    fn start(self: Arc<Self>) -> Box<dyn Session> {
        Box::new(machine::Machine::new(self))
    }

    fn explain(&self, source: &Source) -> Vec<Explanation> {
        inspect::explain(self, source)
    }

    fn outline(&self, source: &Source) -> Outline {
        outline::outline(source.text())
    }

    fn hint(&self, source: &Source, hints: &mut Diagnostics) {
        hints::hint(source.text(), hints);
    }
}
