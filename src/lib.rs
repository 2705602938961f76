//! A JIT-compiling runtime for AnyPL, AddLad, EverybodyLang, Leocode and Anti-Array.
//!
//! Load a [`Program`], run it with [`Options`] on any reader and writer, and look at the [`Outcome`].
//! There is no global state: a program can be shared, and run on several threads at once.
//!
//! The default feature `cli` is the `anyjit` binary. With `default-features = false`, none of its crates is built.
//!
//! ```
//! use anyjit::{Language, Options, Program, Status};
//!
//! let anypl = Language::from_name("anypl").ok_or("no such language")?;
//! let echo = "echo.... 0001 ..i. ..o. .... .... .... .... ---- ........";
//! let program = Program::load(anypl, "echo.anypl", echo)?;
//!
//! let mut output = Vec::new();
//! let outcome = program.run(&Options::new().max_steps(1000), &b"hi"[..], &mut output);
//! assert_eq!(outcome.status(), Status::Finished);
//! assert_eq!(output, b"hi");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "the tools look into every layer"))]

mod api;
#[cfg(feature = "cli")]
mod cli;
#[allow(unsafe_code)]
mod codegen;
mod engine;
mod ir;
mod lang;
#[allow(unsafe_code)]
mod runtime;
mod source;
#[cfg(feature = "cli")]
mod tools;

pub use api::{Language, LoadError, LoadOptions, Message, Options, Outcome, Program, Status};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use engine::{Jit, Stats};
pub use runtime::Eof;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use runtime::process::Allocator;
