//! What is said about a run: why it stopped, and what `--jit-log`, `--emit` and `--stats` print.

use std::sync::Arc;

use serde_json::json;

use super::{Failure, console};
use crate::engine::{Event, Location};
use crate::ir::Reason;
use crate::runtime::process;
use crate::source::{Source, printable};
use crate::{Message, Outcome, Stats, Status};

pub fn event(event: Event, source: &Arc<Source>, logs: bool) {
    let place = |at: &Location| {
        // A program that is read while it runs has no text here yet.
        let (line, column) = source.line_and_column(at.span.start);
        let position =
            if source.text().is_empty() { format!("byte {}", at.span.start) } else { format!("{line}:{column}") };
        let name = at.name.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
        printable(&format!("{}:{position}{name}", source.name()))
    };
    match event {
        Event::CompileFailed { why } => console::show(&[Message::compile_failed(&why, source)]),
        Event::Compiled { at, why, places, bytes, listing } => {
            if logs {
                let plural = if places == 1 { "" } else { "s" };
                console::note(format_args!(
                    "jit: compiled {}: {why}; {places} place{plural}, {bytes} bytes",
                    place(&at)
                ));
            }
            let annotate = |(text, at): (String, Option<Location>)| match at {
                Some(at) => format!("{text:<40} ; {}\n", place(&at)),
                None => text + "\n",
            };
            if let Some(lines) = listing {
                let text: String = lines.into_iter().map(annotate).collect();
                console::note(format_args!("; region at {}\n{text}", place(&at)));
            }
        }
        Event::Invalidated { at, reason } if logs => {
            console::note(format_args!("jit: invalidated {}: {}", place(&at), describe(reason)))
        }
        Event::Evicted { at, why } if logs => console::note(format_args!("jit: evicted {}: {why}", place(&at))),
        Event::Invalidated { .. } | Event::Evicted { .. } => {}
    }
}

fn describe(reason: Reason) -> &'static str {
    match reason {
        Reason::Mask => "the mask changed",
        Reason::SelfModification => "self-modification changed the code",
        Reason::Locks => "a lock changed",
        Reason::Type => "a variable changed its type",
        Reason::Value => "a steady value changed",
    }
}

pub fn stats_as_json(stats: &Stats) -> String {
    let invalidations = json!({
        "mask": stats.mask_invalidations,
        "self_modification": stats.self_modification_invalidations,
        "other": stats.other_invalidations,
    });
    let seconds = json!({
        "interpreting": stats.interpreting.as_secs_f64(),
        "compiling": stats.compiling.as_secs_f64(),
        "native": stats.native.as_secs_f64(),
    });
    let all = json!({
        "regions_compiled": stats.regions_compiled,
        "code_bytes": stats.code_bytes,
        "side_exits": stats.side_exits,
        "invalidations": invalidations,
        "seconds": seconds,
    });
    all.to_string()
}

pub fn stats_as_text(stats: &Stats) -> String {
    let invalidations = format!(
        "{} (mask {}, self-modification {}, other {})",
        stats.invalidations(),
        stats.mask_invalidations,
        stats.self_modification_invalidations,
        stats.other_invalidations
    );
    let lines = [
        ("regions compiled", stats.regions_compiled.to_string()),
        ("machine code", format!("{} bytes", stats.code_bytes)),
        ("side exits", stats.side_exits.to_string()),
        ("invalidations", invalidations),
        ("interpreting", format!("{:.4} s", stats.interpreting.as_secs_f64())),
        ("compiling", format!("{:.4} s", stats.compiling.as_secs_f64())),
        ("in machine code", format!("{:.4} s", stats.native.as_secs_f64())),
    ];
    lines.map(|(name, value)| format!("{name:<17} {value}")).join("\n")
}

/// Says what stopped a run, and gives its exit status.
pub fn conclude(outcome: &Outcome) -> Result<(), Failure> {
    show_error(outcome);
    match outcome.status().exit_code() {
        0 => Ok(()),
        status => Err(Failure(status)),
    }
}

pub fn show_error(outcome: &Outcome) {
    if outcome.status() == Status::Interrupted {
        // The terminal has echoed `^C`.
        console::note_unfinished_line();
    }
    if !process::is_terminated() {
        console::show(outcome.error().cloned().as_slice());
    }
}
