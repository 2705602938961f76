//! Buffered output.

use std::io::{self, Write};

use super::{Alarm, Stop};

const BUFFER_BYTES: usize = 32 << 10;

/// How often a write may be interrupted without progress, once the alarm is up, before it is given
/// up. A slow reader still gets everything; one that has stopped cannot hold the process for ever.
const PATIENCE: u32 = 50;

pub struct Output<'io> {
    writer: Box<dyn Write + 'io>,
    pending: Vec<u8>,
    /// Each line is written at its end, as a person at a terminal expects.
    pub line_buffered: bool,
    alarm: Alarm,
}

impl<'io> Output<'io> {
    pub fn new(writer: impl Write + 'io, alarm: Alarm) -> Self {
        Self { writer: Box::new(writer), pending: Vec::new(), line_buffered: false, alarm }
    }

    #[inline]
    pub fn byte(&mut self, byte: u8) -> Result<(), Stop> {
        self.pending.push(byte);
        if self.pending.len() >= BUFFER_BYTES || (byte == b'\n' && self.line_buffered) {
            self.flush()?;
        }
        Ok(())
    }

    #[inline]
    pub fn character(&mut self, character: char) -> Result<(), Stop> {
        if character.is_ascii() { self.byte(character as u8) } else { self.text(character.encode_utf8(&mut [0; 4])) }
    }

    pub fn text(&mut self, text: &str) -> Result<(), Stop> {
        for chunk in text.as_bytes().chunks(BUFFER_BYTES) {
            self.pending.extend_from_slice(chunk);
            if self.pending.len() >= BUFFER_BYTES || (self.line_buffered && chunk.contains(&b'\n')) {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Writes out all that is pending. After a failure that is dropped, so it is reported once.
    pub fn flush(&mut self) -> Result<(), Stop> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let written = self.write_pending();
        self.pending.clear();
        written
    }

    fn write_pending(&mut self) -> Result<(), Stop> {
        let (mut rest, mut stalls) = (&self.pending[..], 0);
        while !rest.is_empty() {
            match self.writer.write(rest) {
                Ok(0) => return Err(Stop::WriteFailed(io::ErrorKind::WriteZero.into())),
                Ok(length) => (rest, stalls) = (&rest[length..], 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                    stalls += 1;
                    if stalls >= PATIENCE {
                        self.alarm.check()?;
                    }
                }
                Err(error) => return Err(Stop::WriteFailed(error)),
            }
        }
        self.writer.flush().map_err(Stop::WriteFailed)
    }
}
