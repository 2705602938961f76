//! The system's allocator, with a clear message and an exit status where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr;
use std::sync::Mutex;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::SeqCst;

use libc::c_int;

use super::ending::{self, Phase};
use super::signals;

const SOURCE_ERROR_STATUS: c_int = 2;
const LIMIT_STATUS: c_int = 3;

/// Address space that is given up when the system has no more, so that a run can stop in good order.
const RESERVE: Layout = Layout::new::<[u8; 4 << 20]>();

static KEPT_RESERVE: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());

/// What the memory was for, as it ends the sentence "there is not enough memory".
static TASK: Mutex<String> = Mutex::new(String::new());

/// The allocator of the `anyjit` binary.
pub struct Allocator;

// SAFETY: every block is the system allocator's, asked for with the caller's own arguments. A request
// that failed has changed nothing, so it may be made again.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        attempt(layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        attempt(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        attempt(size, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Says what memory is needed for from now on, as in "load big.aa".
pub fn name_task(task: &str) {
    let ending = format!(" to {task}");
    if let Ok(mut named) = TASK.lock() {
        *named = ending;
    }
}

pub(super) fn keep_reserve() {
    if KEPT_RESERVE.load(SeqCst).is_null() {
        // SAFETY: the layout is not empty.
        KEPT_RESERVE.store(unsafe { System.alloc(RESERVE) }, SeqCst);
    }
}

#[inline]
fn attempt(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { recover(size, &allocate) } else { block }
}

#[cold]
#[inline(never)]
fn recover(size: usize, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    if ending::is_in(Phase::Unbuffered) {
        let task = TASK.try_lock();
        let task = task.as_deref().map_or("", String::as_str);
        ending::end_now(SOURCE_ERROR_STATUS, &["error: there is not enough memory", task, "\n"]);
    }
    // Large requests are for a program's data, and are made in a way that may fail. Any other aborts.
    signals::install(libc::SIGABRT, on_abort);
    if size > RESERVE.size() / 2 {
        return ptr::null_mut();
    }
    signals::alarm().exhaust_memory();
    let reserve = KEPT_RESERVE.swap(ptr::null_mut(), SeqCst);
    if !reserve.is_null() {
        // SAFETY: it was allocated with this layout, and the swap has made it ours alone.
        unsafe { System.dealloc(reserve, RESERVE) };
    }
    allocate()
}

extern "C" fn on_abort(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    ending::end_now(LIMIT_STATUS, &["error: stopped at a limit: the system has no more memory to give\n"]);
}
