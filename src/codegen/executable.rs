//! Executable memory. Several functions share a mapping, but never a page: a page is written first and made
//! executable afterwards, so it is never both, and no code has to stop while other code is added.

use std::ptr;
use std::sync::Arc;

use region::{Allocation, Protection};

/// A mapping lasts as long as any function in it, so a larger one would hold more address space for nothing.
const CHUNK_BYTES: usize = 128 << 10;

const CACHE_LINE: usize = 64;

struct Chunk(Allocation);

// SAFETY: an `Allocation` is an address and a length, which any thread may unmap. Each page has one owner.
unsafe impl Send for Chunk {}
// SAFETY: as above.
unsafe impl Sync for Chunk {}

#[derive(Default)]
pub struct Arena {
    chunk: Option<Arc<Chunk>>,
    used: usize,
    installed: usize,
}

/// The pages of one function. Dropping it frees them.
pub struct Mapping {
    _chunk: Arc<Chunk>,
    entry: usize,
    bytes: usize,
}

impl Arena {
    /// Makes `code`, which must not depend on its own address, executable.
    pub fn install(&mut self, code: &[u8]) -> Result<Mapping, region::Error> {
        let size = code.len().next_multiple_of(region::page::size());
        let chunk = match self.chunk.take().filter(|chunk| self.used + size <= chunk.0.len()) {
            Some(chunk) => chunk,
            None => {
                self.used = 0;
                Arc::new(Chunk(region::alloc(size.max(CHUNK_BYTES), Protection::READ_WRITE)?))
            }
        };
        let pages = chunk.0.as_ptr::<u8>().cast_mut().wrapping_add(self.used);
        // Functions that all began their pages would compete for the same few lines of the instruction cache.
        self.installed += 1;
        let start = pages.wrapping_add(self.installed * 13 % ((size - code.len()) / CACHE_LINE + 1) * CACHE_LINE);
        // SAFETY: these pages lie in the chunk, and have not been handed out.
        unsafe {
            ptr::copy_nonoverlapping(code.as_ptr(), start, code.len());
            region::protect(pages, size, Protection::READ_EXECUTE)?;
            flush_instruction_cache(pages, size);
        }
        (self.chunk, self.used) = (Some(Arc::clone(&chunk)), self.used + size);
        Ok(Mapping { _chunk: chunk, entry: start.expose_provenance(), bytes: code.len() })
    }
}

impl Mapping {
    #[inline]
    pub fn entry(&self) -> usize {
        self.entry
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

#[cfg(unix)]
impl Drop for Mapping {
    fn drop(&mut self) {
        let before = self.entry % region::page::size();
        let pages = ptr::with_exposed_provenance_mut(self.entry - before);
        // SAFETY: the pages are this function's alone. It runs only while it is borrowed, so it is not running now.
        unsafe { libc::madvise(pages, before + self.bytes, libc::MADV_DONTNEED) };
    }
}

/// x86 keeps its caches coherent by itself.
///
/// # Safety
///
/// The range must be mapped.
unsafe fn flush_instruction_cache(start: *mut u8, size: usize) {
    unsafe extern "C" {
        fn __clear_cache(start: *mut u8, end: *mut u8);
    }
    if cfg!(not(target_arch = "x86_64")) {
        // SAFETY: the caller's promise.
        unsafe { __clear_cache(start, start.add(size)) }
    }
}
