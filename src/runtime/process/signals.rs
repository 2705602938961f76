//! Ctrl-C, and waking a blocked read or write. This is process-wide state, so only the command line
//! uses it.
//!
//! The handlers are installed without `SA_RESTART`: a signal makes a blocked system call fail with
//! `EINTR`, and the caller then looks at the alarm. One signal could arrive just before the call, so
//! once the alarm is up an interval timer keeps sending them.

use std::sync::OnceLock;

use crate::runtime::Alarm;

static ALARM: OnceLock<Alarm> = OnceLock::new();

/// The alarm that Ctrl-C raises from now on.
pub fn catch_interrupts() -> Alarm {
    let alarm = ALARM.get_or_init(Alarm::default).clone();
    #[cfg(unix)]
    unix::install_handlers();
    alarm
}

/// The same, and a request to terminate raises it too, so that the terminal can be restored first.
pub fn catch_all_endings() -> Alarm {
    let alarm = catch_interrupts();
    #[cfg(unix)]
    unix::catch_endings();
    alarm
}

/// Makes every blocked system call return soon. Needs [`catch_interrupts`] first.
pub fn wake_blocked_calls() {
    #[cfg(unix)]
    unix::start_nudging();
}

#[cfg(unix)]
mod unix {
    use std::ptr;

    extern "C" fn on_interrupt(_: libc::c_int) {
        if let Some(alarm) = super::ALARM.get() {
            alarm.interrupt();
        }
        start_nudging();
    }

    extern "C" fn on_nudge(_: libc::c_int) {}

    pub fn install_handlers() {
        [libc::SIGALRM, libc::SIGXFSZ].into_iter().for_each(|signal| install(signal, on_nudge));
        install(libc::SIGINT, on_interrupt);
    }

    pub fn catch_endings() {
        [libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT].into_iter().for_each(|signal| install(signal, on_interrupt));
    }

    fn install(signal: libc::c_int, handler: extern "C" fn(libc::c_int)) {
        // SAFETY: all zeros is a valid `sigaction` with no flags and an empty mask. The handlers only
        // touch atomics and make one system call, so they may run at any moment.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = handler as usize;
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }

    pub fn start_nudging() {
        let period = libc::timeval { tv_sec: 0, tv_usec: 20_000 };
        let timer = libc::itimerval { it_interval: period, it_value: period };
        // SAFETY: `timer` is valid for the call, and the old value may be null.
        unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut()) };
    }
}
