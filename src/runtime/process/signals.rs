//! Signals and the time limit, which both raise the process's alarm. Neither needs a thread.
//!
//! The handlers are installed without `SA_RESTART`: a signal makes a blocked system call fail with
//! `EINTR`, and the caller then looks at the alarm. One signal could arrive just before the call, so
//! once the alarm is up an interval timer keeps ticking.

use std::ffi::c_void;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};
use std::{mem, ptr};

use libc::{c_int, siginfo_t};

use super::ending::{self, Phase};
use crate::runtime::Alarm;

const TICK: Duration = Duration::from_millis(20);

/// Some systems refuse a timer that is further off, and no run lasts so long.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(100_000_000);

/// These end the process, once its output is written.
const TERMINATING: [c_int; 6] =
    [libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGXCPU, libc::SIGUSR1, libc::SIGUSR2];

const LIMIT_STATUS: c_int = 3;
const INTERRUPTED_STATUS: c_int = 130;

const NO_DEADLINE: u64 = u64::MAX;

// `catch` forces these two before any handler can.
static ALARM: LazyLock<Alarm> = LazyLock::new(Alarm::default);
static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// In microseconds since `START`.
static DEADLINE: AtomicU64 = AtomicU64::new(NO_DEADLINE);
static TIME_LIMIT: OnceLock<TimeLimit> = OnceLock::new();
static IS_EDITING: AtomicBool = AtomicBool::new(false);
static WANTS_SUSPENSION: AtomicBool = AtomicBool::new(false);

struct TimeLimit {
    length: Duration,
    /// What is said if the process has to be ended on the spot.
    last_words: String,
}

pub(super) type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

/// Installs the handlers. A signal that was inherited as ignored, as under `nohup`, stays ignored.
pub fn catch() {
    LazyLock::force(&ALARM);
    LazyLock::force(&START);
    install(libc::SIGALRM, on_tick);
    // A write past `ulimit -f` then fails, and is reported like any other.
    set_disposition(libc::SIGXFSZ, libc::SIG_IGN);
    for signal in TERMINATING.into_iter().chain([libc::SIGINT]).filter(|&signal| !is_ignored(signal)) {
        install(signal, on_request_to_end);
    }
}

pub fn alarm() -> &'static Alarm {
    &ALARM
}

/// Starts the clock. `last_words` are for when the time is up and no program is running to report it.
pub fn limit_time(length: Duration, last_words: String) {
    TIME_LIMIT.get_or_init(|| TimeLimit { length: length.min(LONGEST_TIMEOUT), last_words });
    unblock(libc::SIGALRM);
    restart_clock();
}

/// Grants the whole time limit again, if there is one.
pub fn restart_clock() {
    if let Some(limit) = TIME_LIMIT.get() {
        DEADLINE.store(microseconds(START.elapsed() + limit.length), SeqCst);
        ALARM.withdraw_timeout();
        schedule_ticks();
    }
}

/// Acts as if the terminal had sent SIGINT, which it does not while it is raw.
pub fn press_ctrl_c() {
    request_end(Some(libc::SIGINT));
}

/// Acts as if the terminal had sent SIGHUP, which it only does to the processes that it controls.
pub fn hang_up() {
    request_end(Some(libc::SIGHUP));
}

/// If Ctrl-C is all that has raised the alarm, lowers it again and says so.
pub fn forgive_ctrl_c() -> bool {
    if !ending::forget_ctrl_c() {
        return false;
    }
    ALARM.withdraw_interrupt();
    ending::renew_grace();
    // Another signal may have come since the test above.
    if ending::is_terminated() {
        ALARM.interrupt();
    }
    schedule_ticks();
    ALARM.check().is_ok()
}

/// Runs the line editor. It retries a read after any signal but SIGINT, so each tick sends it one.
pub fn while_editing<T>(edit: impl FnOnce() -> T) -> T {
    IS_EDITING.store(true, SeqCst);
    let result = edit();
    IS_EDITING.store(false, SeqCst);
    result
}

/// From now on SIGTSTP only makes [`wants_suspension`] true, so that the terminal can be restored first.
pub fn defer_suspension() {
    if !is_ignored(libc::SIGTSTP) {
        install(libc::SIGTSTP, on_request_to_suspend);
    }
}

pub fn wants_suspension() -> bool {
    WANTS_SUSPENSION.swap(false, SeqCst)
}

/// Stops the whole job, as Ctrl-Z does, and returns when it is continued.
pub fn suspend() {
    if !is_ignored(libc::SIGTSTP) {
        set_disposition(libc::SIGTSTP, libc::SIG_DFL);
        // SAFETY: sending a signal touches no memory.
        unsafe { libc::kill(0, libc::SIGTSTP) };
        defer_suspension();
    }
}

extern "C" fn on_request_to_end(signal: c_int, details: *mut siginfo_t, _: *mut c_void) {
    // SAFETY: a handler that is installed with `SA_SIGINFO` is given valid details.
    let is_from_terminal =
        unsafe { if cfg!(target_os = "linux") { (*details).si_code > 0 } else { (*details).si_pid() == 0 } };
    request_end((signal != libc::SIGINT || is_from_terminal).then_some(signal));
}

extern "C" fn on_request_to_suspend(_: c_int, _: *mut siginfo_t, _: *mut c_void) {
    WANTS_SUSPENSION.store(true, SeqCst);
}

extern "C" fn on_tick(_: c_int, _: *mut siginfo_t, _: *mut c_void) {
    if microseconds(START.elapsed()) >= DEADLINE.load(SeqCst) {
        ALARM.time_out();
    }
    if ALARM.check().is_ok() {
        return;
    }
    if ending::is_overdue() {
        end_by_force();
    }
    if IS_EDITING.load(SeqCst) {
        raise(libc::SIGINT);
    }
}

/// Without a signal to die by, the process exits with 130.
fn request_end(fatal_signal: Option<c_int>) {
    fatal_signal.into_iter().for_each(ending::record);
    ALARM.interrupt();
    if ending::is_in(Phase::Unbuffered) {
        end_by_force();
    }
    schedule_ticks();
}

fn end_by_force() -> ! {
    match TIME_LIMIT.get().filter(|_| ALARM.has_timed_out()) {
        Some(limit) => ending::end_now(LIMIT_STATUS, &[&limit.last_words]),
        None => ending::end_now(INTERRUPTED_STATUS, &[]),
    }
}

/// Ticks start at once if the alarm is up, else at the deadline, else never.
fn schedule_ticks() {
    let deadline = DEADLINE.load(SeqCst);
    // A timer that is set to 0 is switched off.
    let wait = if deadline == NO_DEADLINE { 0 } else { deadline.saturating_sub(microseconds(START.elapsed())).max(1) };
    set_timer(wait);
    if ALARM.check().is_err() {
        set_timer(microseconds(TICK));
    }
}

fn microseconds(duration: Duration) -> u64 {
    duration.as_micros() as u64
}

fn set_timer(microseconds_to_first_tick: u64) {
    let time = |micros: u64| libc::timeval { tv_sec: (micros / 1_000_000) as _, tv_usec: (micros % 1_000_000) as _ };
    let timer = libc::itimerval { it_interval: time(microseconds(TICK)), it_value: time(microseconds_to_first_tick) };
    // SAFETY: `timer` is valid for the call, and the old value may be null.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut()) };
}

pub(super) fn take_default_action(signal: c_int) {
    set_disposition(signal, libc::SIG_DFL);
    unblock(signal);
    raise(signal);
}

pub(super) fn install(signal: c_int, handler: Handler) {
    set_disposition(signal, handler as libc::sighandler_t);
}

fn set_disposition(signal: c_int, disposition: libc::sighandler_t) {
    // SAFETY: all zeros is a valid `sigaction` with an empty mask. Our handlers only touch atomics and
    // make system calls, so they may run at any moment.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (disposition, libc::SA_SIGINFO);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

fn unblock(signal: c_int) {
    // SAFETY: the set is made empty before it is used, and the old mask may be null.
    unsafe {
        let mut set: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &set, ptr::null_mut());
    }
}

fn raise(signal: c_int) {
    // SAFETY: sending a signal touches no memory.
    unsafe { libc::raise(signal) };
}
