//! How the process ends when it is told to. A signal handler may call everything here but [`enter`].

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicU8, AtomicU32};

use libc::c_int;

use super::{Stream, allocator, terminal};

/// What would be lost if the process ended now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Nothing, so it ends on the spot, even inside a parser or a blocked `open`.
    Unbuffered,
    /// A program's output. The process is only ended by force if the program does not heed the alarm.
    Running,
    /// The result of work that is sure to end, such as a report or a file that is half written.
    Finishing,
}

/// How many ticks a running program may let pass after the alarm, with no attempt to write.
const GRACE_TICKS: u32 = 100;

const NO_SIGNAL: c_int = 0;

static PHASE: AtomicU8 = AtomicU8::new(Phase::Unbuffered as u8);
static UNHEEDED_TICKS: AtomicU32 = AtomicU32::new(0);

/// The signal that the process is to die by. SIGINT stands here only if it was typed.
static FATAL_SIGNAL: AtomicI32 = AtomicI32::new(NO_SIGNAL);

pub fn enter(phase: Phase) {
    if phase == Phase::Running {
        allocator::keep_reserve();
    }
    PHASE.store(phase as u8, SeqCst);
}

pub(super) fn is_in(phase: Phase) -> bool {
    PHASE.load(SeqCst) == phase as u8
}

/// Counts a tick after the alarm, and says whether the process must now be ended by force.
pub(super) fn is_overdue() -> bool {
    is_in(Phase::Unbuffered) || (is_in(Phase::Running) && UNHEEDED_TICKS.fetch_add(1, SeqCst) >= GRACE_TICKS)
}

/// The process is not stuck: it is writing, or waiting to.
pub(super) fn renew_grace() {
    UNHEEDED_TICKS.store(0, SeqCst);
}

/// The first signal holds, except that Ctrl-C gives way, since it may yet be forgiven.
pub(super) fn record(signal: c_int) {
    let _ = FATAL_SIGNAL.try_update(SeqCst, SeqCst, |old| matches!(old, NO_SIGNAL | libc::SIGINT).then_some(signal));
}

/// Says whether Ctrl-C was the only thing recorded, and forgets it.
pub(super) fn forget_ctrl_c() -> bool {
    FATAL_SIGNAL.compare_exchange(libc::SIGINT, NO_SIGNAL, SeqCst, SeqCst).is_ok()
}

/// Whether a signal other than SIGINT has asked the process to end, which it then does without a word.
pub fn is_terminated() -> bool {
    !matches!(FATAL_SIGNAL.load(SeqCst), NO_SIGNAL | libc::SIGINT)
}

/// Dies by the signal that was put off, if there is one. That is how a shell knows to stop its loop.
pub fn die_if_signalled() {
    let signal = FATAL_SIGNAL.load(SeqCst);
    if signal != NO_SIGNAL {
        super::signals::take_default_action(signal);
        // A container's first process is immune to signals that it does not catch.
        exit(128 + signal);
    }
}

/// Ends the process without unwinding. `last_words` are dropped if writing them would block.
pub(super) fn end_now(status: c_int, last_words: &[&str]) -> ! {
    terminal::restore();
    die_if_signalled();
    last_words.iter().for_each(|words| Stream::ERRORS.write_if_ready(words.as_bytes()));
    exit(status)
}

fn exit(status: c_int) -> ! {
    // SAFETY: `_exit` runs no code of ours, and may be called anywhere.
    unsafe { libc::_exit(status) }
}
