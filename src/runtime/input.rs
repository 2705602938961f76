//! Buffered input, as bytes, characters and lines.

use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8};

use super::{Buffer, Limit, Stop};

const CHUNK_BYTES: usize = 32 << 10;

const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

/// A reader with look-ahead. The end of input is final.
///
/// Every method takes `waiting`, which is called before each read that might block, and again when
/// such a read was interrupted. A method that fails has consumed nothing.
///
/// The first read of text drops a byte-order mark, and UTF-16 is turned into UTF-8 from then on.
/// Reads of bytes take the input as it is.
pub struct Input<'io> {
    reader: Box<dyn Read + 'io>,
    pub(super) buffer: Buffer,
    ended: bool,
    may_have_mark: bool,
    utf_16: Option<Decoder>,
}

type Waiting<'a> = &'a mut dyn FnMut() -> Result<(), Stop>;

impl<'io> Input<'io> {
    pub fn new(reader: impl Read + 'io) -> Self {
        Self { reader: Box::new(reader), buffer: Buffer::default(), ended: false, may_have_mark: true, utf_16: None }
    }

    /// Forgets that the end was reached, for a file that has grown since.
    pub fn look_again(&mut self) {
        self.ended = false;
    }

    /// Forgets what has been read ahead, and returns how many of the reader's bytes that was.
    pub fn discard_read_ahead(&mut self) -> usize {
        let ahead = self.buffer.renew(std::mem::take);
        if self.utf_16.is_some() { 2 * String::from_utf8_lossy(&ahead).encode_utf16().count() } else { ahead.len() }
    }

    #[inline]
    pub fn byte(&mut self, waiting: Waiting) -> Result<Option<u8>, Stop> {
        let byte = self.peek(0, waiting)?;
        self.buffer.skip(usize::from(byte.is_some()));
        Ok(byte)
    }

    /// The next character. Each longest invalid sequence reads as one U+FFFD.
    pub fn character(&mut self, waiting: Waiting) -> Result<Option<char>, Stop> {
        self.start_text(waiting)?;
        let mut length = 0;
        let character = loop {
            if self.peek(length, waiting)?.is_none() {
                break (length > 0).then_some(char::REPLACEMENT_CHARACTER);
            }
            length += 1;
            match str::from_utf8(&self.unread()[..length]).map_err(|error| error.error_len()) {
                Ok(text) => break text.chars().next(),
                Err(None) => {}
                Err(Some(invalid)) => {
                    length = invalid;
                    break Some(char::REPLACEMENT_CHARACTER);
                }
            }
        };
        self.buffer.skip(length);
        Ok(character)
    }

    /// The next line, without its LF or CRLF. One of more than `max_bytes` is past the memory limit.
    pub fn line(&mut self, max_bytes: usize, waiting: Waiting) -> Result<Option<String>, Stop> {
        self.line_as(max_bytes, waiting, |line| Self::text(line, max_bytes))
    }

    /// The same, made into something else than text.
    pub fn line_as<T>(
        &mut self,
        max_bytes: usize,
        waiting: Waiting,
        convert: impl FnOnce(&[u8]) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        self.start_text(waiting)?;
        let length = self.measure(|byte| byte != b'\n', max_bytes, waiting)?;
        let has_end = length < self.unread().len();
        if length == 0 && !has_end {
            return Ok(None);
        }
        let line = &self.unread()[..length];
        let line = if has_end { line.strip_suffix(b"\r").unwrap_or(line) } else { line };
        let text = convert(line)?;
        self.buffer.skip(length + usize::from(has_end));
        Ok(Some(text))
    }

    /// Skips ASCII white space, and reads up to the next.
    pub fn word(&mut self, max_bytes: usize, waiting: Waiting) -> Result<Option<String>, Stop> {
        self.start_text(waiting)?;
        let is_blank = |byte: u8| matches!(byte, b' ' | b'\t'..=b'\r');
        while self.peek(0, waiting)?.is_some_and(is_blank) {
            self.buffer.skip(1);
        }
        let length = self.measure(|byte| !is_blank(byte), max_bytes, waiting)?;
        let text = Self::text(&self.unread()[..length], max_bytes)?;
        self.buffer.skip(length);
        Ok((length > 0).then_some(text))
    }

    #[inline]
    fn start_text(&mut self, waiting: Waiting) -> Result<(), Stop> {
        if self.may_have_mark { self.read_mark(waiting) } else { Ok(()) }
    }

    /// It waits for another byte only while those so far are the start of a mark.
    #[cold]
    fn read_mark(&mut self, waiting: Waiting) -> Result<(), Stop> {
        let is_undecided =
            |start: &[u8]| BYTE_ORDER_MARKS.iter().any(|mark| mark.len() > start.len() && mark.starts_with(start));
        while is_undecided(self.unread()) && !self.ended {
            self.refill(waiting)?;
        }
        self.may_have_mark = false;
        let Some((encoding, mark_length)) = Encoding::for_bom(self.unread()) else { return Ok(()) };
        self.buffer.skip(mark_length);
        if encoding == UTF_8 {
            return Ok(());
        }
        self.utf_16 = Some(encoding.new_decoder_without_bom_handling());
        let undecoded = self.buffer.renew(std::mem::take);
        self.append(&undecoded)
    }

    fn text(bytes: &[u8], max_bytes: usize) -> Result<String, Stop> {
        // A replacement character is three times as long as the byte that it stands for.
        if bytes.len() > max_bytes / 3 && str::from_utf8(bytes).is_err() {
            return Err(Stop::Limit(Limit::Memory));
        }
        Ok(String::from_utf8_lossy(bytes).into_owned())
    }

    /// How many of the unread bytes in a row `belong`.
    fn measure(&mut self, belongs: impl Fn(u8) -> bool, max_bytes: usize, waiting: Waiting) -> Result<usize, Stop> {
        let mut length = 0;
        while self.peek(length, waiting)?.is_some() {
            length += self.unread()[length..].iter().take_while(|&&byte| belongs(byte)).count();
            // The bytes are held twice for a moment: here, and as the text.
            if length > max_bytes / 2 {
                return Err(Stop::Limit(Limit::Memory));
            }
            if length < self.unread().len() {
                break;
            }
        }
        Ok(length)
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        self.buffer.ahead()
    }

    #[inline]
    fn peek(&mut self, ahead: usize, waiting: Waiting) -> Result<Option<u8>, Stop> {
        while ahead >= self.unread().len() && !self.ended {
            self.refill(waiting)?;
        }
        Ok(self.unread().get(ahead).copied())
    }

    #[cold]
    fn refill(&mut self, waiting: Waiting) -> Result<(), Stop> {
        waiting()?;
        let mut chunk = [0; CHUNK_BYTES];
        match self.reader.read(&mut chunk) {
            Ok(length) => {
                self.ended = length == 0;
                self.append(&chunk[..length])
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(Stop::ReadFailed(error)),
        }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let decoded = self.utf_16.as_mut().map(|decoder| {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
            let _ = decoder.decode_to_string(bytes, &mut text, self.ended);
            if self.ended {
                // A decoder cannot go on after the end, and a file may yet grow.
                *decoder = decoder.encoding().new_decoder_without_bom_handling();
            }
            text
        });
        let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
        let appended = self.buffer.renew(|unread| unread.try_reserve(bytes.len()).map(|()| unread.extend(bytes)));
        Ok(appended?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_agree_with_lossy_decoding() {
        let bytes = b"a\xe2\x82\xac\xe2\x82b\xff\xf0\x9f";
        let mut input = Input::new(&bytes[..]);
        let read: String = std::iter::from_fn(|| input.character(&mut || Ok(())).unwrap()).collect();
        assert_eq!(read, String::from_utf8_lossy(bytes));
    }

    #[test]
    fn utf_16_may_arrive_in_any_pieces_and_end_in_half_a_character() {
        let bytes = b"\xff\xfea\0\x3d\xd8\x00\xde\x3d";
        for cut in 0..bytes.len() {
            let mut input = Input::new(bytes[..cut].chain(&bytes[cut..]));
            let read: String = std::iter::from_fn(|| input.character(&mut || Ok(())).unwrap()).collect();
            assert_eq!(read, "a😀\u{fffd}");
        }
    }

    #[test]
    fn lines_drop_their_ends_and_the_last_needs_none() {
        let mut input = Input::new(&b"a\r\n\nb"[..]);
        let lines: Vec<_> = std::iter::from_fn(|| input.line(100, &mut || Ok(())).unwrap()).collect();
        assert_eq!(lines, ["a", "", "b"]);
    }

    #[test]
    fn an_endless_line_meets_the_memory_limit() {
        let line = Input::new(io::repeat(b'x')).line(1 << 20, &mut || Ok(()));
        assert!(matches!(line, Err(Stop::Limit(Limit::Memory))));
    }
}
