//! The buffer of a stream, which compiled code reads or writes without a call.
//!
//! While `position` is below `limit`, compiled code may use the byte at `origin + position` and add one to
//! `position`. The fields are private to this file, which keeps `origin` the address of `bytes`, and `limit` within it.

use std::mem::offset_of;

#[derive(Debug, Default)]
pub struct Buffer {
    origin: usize,
    position: usize,
    limit: usize,
    bytes: Vec<u8>,
}

impl Buffer {
    pub const ORIGIN: usize = offset_of!(Self, origin);
    pub const POSITION: usize = offset_of!(Self, position);
    pub const LIMIT: usize = offset_of!(Self, limit);

    /// The bytes before the position: those that have been read, or written.
    #[inline]
    pub fn behind(&self) -> &[u8] {
        &self.bytes[..self.position]
    }

    /// The bytes from the position on: those that are still to be read, or the room to write in.
    #[inline]
    pub fn ahead(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.position += count;
    }

    pub fn rewind(&mut self) {
        self.position = 0;
    }

    /// Writes a byte as compiled code would, and says whether that was allowed.
    #[inline]
    pub fn try_put(&mut self, byte: u8) -> bool {
        let has_room = self.position < self.limit;
        if has_room {
            self.bytes[self.position] = byte;
            self.position += 1;
        }
        has_room
    }

    /// Writes as much as there is room for, whatever the limit, and returns the rest.
    #[inline]
    pub fn put<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let (fitting, rest) = bytes.split_at(bytes.len().min(self.ahead().len()));
        self.bytes[self.position..][..fitting.len()].copy_from_slice(fitting);
        self.position += fitting.len();
        rest
    }

    /// Drops the bytes behind the position, lets `change` work on the others, and opens them all to compiled code.
    pub fn renew<T>(&mut self, change: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let Self { mut bytes, position, .. } = std::mem::take(self);
        bytes.drain(..position);
        let result = change(&mut bytes);
        *self = Self { origin: bytes.as_mut_ptr().expose_provenance(), position: 0, limit: bytes.len(), bytes };
        result
    }

    /// Makes compiled code call for every byte, until the buffer is renewed.
    pub fn close(&mut self) {
        self.limit = 0;
    }
}
