//! Anti-Array, by Demonthos: <https://esolangs.org/wiki/Anti-Array>.
//!
//! Text becomes a *unit* of lines (`token.rs`, `unit.rs`). A line is translated when it is first run, up
//! to its first `asCode` (`translate/`). How it goes on depends on the string, so each kind of string gets
//! a continuation of its own (`expansion.rs`). Each such *fragment* is a place, and a step (`fragment/`).

mod expansion;
mod family;
mod fast;
mod flush;
mod fragment;
mod hints;
mod inspect;
mod interpret;
mod lower;
mod machine;
mod names;
mod outline;
mod parse;
mod pattern;
mod stream;
mod strings;
mod table;
mod token;
mod translate;
mod unit;
mod value;
mod variables;

use std::sync::Arc;

use self::machine::Machine;
use super::{Definition, Explanation, Outline, Parsed, Session};
use crate::runtime::Eof;
use crate::source::{Diagnostics, Source};

pub static DEFINITION: Definition = Definition {
    name: "anti-array",
    title: "Anti-Array",
    endings: &["aa"],
    default_eof: Eof::Halt,
    parse: |source, _, diagnostics| Arc::new(parse::parse(source, diagnostics)),
    stream: Some(|name, strict| Box::new(Machine::new(Arc::default(), Some(stream::Stream::new(name, strict))))),
    reference: table::reference,
};

impl Parsed for unit::Unit {
    fn start(self: Arc<Self>) -> Box<dyn Session> {
        Box::new(Machine::new(self, None))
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
