//! EverybodyLang, by the editors of its page: <https://esolangs.org/wiki/EverybodyLang>.
//!
//! A place is a basic block. A step is a command that is executed.

mod fast;
mod feedback;
mod heap;
mod inspect;
mod interpret;
mod lower;
mod machine;
mod number;
mod outline;
mod parse;
mod program;
mod register;
mod table;
mod transfer;

use std::sync::Arc;

use super::{Definition, Explanation, Lifecycle, Outline, Parsed, Session};
use crate::runtime::Eof;
use crate::source::Source;

pub static DEFINITION: Definition = Definition {
    name: "everybodylang",
    title: "EverybodyLang",
    endings: &["ebl"],
    default_eof: Eof::Zero,
    parse: |source, _, diagnostics| Arc::new(parse::parse(source, diagnostics)),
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

    fn outline(&self, _: &Source) -> Outline {
        outline::outline(self)
    }
}
