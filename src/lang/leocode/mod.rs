//! Leocode, from the Esolang wiki: <https://esolangs.org/wiki/Leocode>.
//!
//! A step is a round, in which each player takes one turn. A player's way is cut into segments (`segment.rs`), and
//! `schedule.rs` says in which order those run, and so what a place is.

mod clocks;
mod cursor;
mod fast;
mod feedback;
mod field;
mod files;
mod hints;
mod inspect;
mod instruction;
mod interpret;
mod lower;
mod machine;
mod number;
mod outline;
mod parse;
mod reach;
mod schedule;
mod segment;
mod stack;
mod state;
mod table;
mod tape;

use std::sync::Arc;

use super::{Definition, Explanation, Lifecycle, Outline, Parsed, Session};
use crate::runtime::{Budget, Eof, Stop};
use crate::source::{Diagnostics, Source};

pub static DEFINITION: Definition = Definition {
    name: "leocode",
    title: "Leocode",
    endings: &["leo"],
    default_eof: Eof::MinusOne,
    parse: |source, _, diagnostics| Arc::new(parse::parse(source, diagnostics)),
    stream: None,
    reference: table::reference,
};

impl Lifecycle for machine::Machine {
    fn close(&mut self) -> Result<(), Stop> {
        self.files.get_mut().close_all(&mut Budget::new(0))
    }
}

impl Parsed for field::Field {
    fn start(self: Arc<Self>) -> Box<dyn Session> {
        Box::new(machine::Machine::new(self))
    }

    fn explain(&self, source: &Source) -> Vec<Explanation> {
        inspect::explain(self, source)
    }

    fn outline(&self, _: &Source) -> Outline {
        outline::outline(self)
    }

    fn hint(&self, _: &Source, hints: &mut Diagnostics) {
        hints::hint(self, hints);
    }
}
