//! Buffered output.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::{Alarm, Buffer, Stop};

const BUFFER_BYTES: usize = 32 << 10;

/// How long a write goes without progress, once the alarm is up, before it is given up. A slow reader
/// still gets everything; one that has stopped cannot hold the process for ever.
const GRACE_PERIOD: Duration = Duration::from_secs(1);

pub struct Output<'io> {
    writer: Box<dyn Write + 'io>,
    /// It takes memory at the first write.
    pub(super) buffer: Buffer,
    /// Each line is written at its end, as a person at a terminal expects. It is set before the first write.
    pub line_buffered: bool,
    alarm: Alarm,
}

impl<'io> Output<'io> {
    pub fn new(writer: impl Write + 'io, alarm: Alarm) -> Self {
        Self { writer: Box::new(writer), buffer: Buffer::default(), line_buffered: false, alarm }
    }

    #[inline]
    pub fn byte(&mut self, byte: u8) -> Result<(), Stop> {
        if self.buffer.try_put(byte) { Ok(()) } else { self.bytes(&[byte]) }
    }

    #[inline]
    pub fn character(&mut self, character: char) -> Result<(), Stop> {
        if character.is_ascii() { self.byte(character as u8) } else { self.text(character.encode_utf8(&mut [0; 4])) }
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> Result<(), Stop> {
        self.bytes(text.as_bytes())
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let mut rest = self.buffer.put(bytes);
        while !rest.is_empty() {
            self.make_room()?;
            rest = self.buffer.put(rest);
        }
        if self.line_buffered && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    #[cold]
    fn make_room(&mut self) -> Result<(), Stop> {
        self.flush()?;
        self.buffer.renew(|room| room.resize(BUFFER_BYTES, 0));
        if self.line_buffered {
            self.buffer.close();
        }
        Ok(())
    }

    /// Writes out all that is pending. After a failure that is dropped, so it is reported once.
    pub fn flush(&mut self) -> Result<(), Stop> {
        if self.buffer.behind().is_empty() {
            return Ok(());
        }
        let written = Self::write_unless_stalled(&mut self.writer, self.buffer.behind(), &self.alarm, GRACE_PERIOD);
        self.buffer.rewind();
        written
    }

    /// Writes all of `bytes`, unless the alarm is up and the writer takes nothing for `grace_period`.
    pub fn write_unless_stalled(
        writer: &mut dyn Write,
        bytes: &[u8],
        alarm: &Alarm,
        grace_period: Duration,
    ) -> Result<(), Stop> {
        let (mut rest, mut stalled_since) = (bytes, None);
        while !rest.is_empty() {
            match writer.write(rest) {
                Ok(0) => return Err(Stop::WriteFailed(io::ErrorKind::WriteZero.into())),
                Ok(length) => (rest, stalled_since) = (&rest[length..], None),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                    if let Err(stop) = alarm.check()
                        && stalled_since.get_or_insert_with(Instant::now).elapsed() >= grace_period
                    {
                        return Err(stop);
                    }
                }
                Err(error) => return Err(Stop::WriteFailed(error)),
            }
        }
        writer.flush().map_err(Stop::WriteFailed)
    }
}
