//! Program text: how bytes become characters, where things are, and how complaints look.

mod confusable;
mod decode;
mod diagnostic;
mod render;
mod text;

pub use confusable::{Confusable, is_foreign_letter};
pub use decode::{MAX_SOURCE_BYTES, decode, is_shebang};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use render::{abridged, printable, render};
pub use text::{Source, Span};
