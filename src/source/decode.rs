//! Turns the bytes of a file, as editors save them, into text with LF line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{Diagnostic, Severity, Span};

/// The largest source file. Even after decoding, every offset into it fits 32 bits.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// A text, and what its bytes were like.
#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    pub has_crlf: bool,
    pub stray_byte: Option<StrayByte>,
}

/// The first byte that is not UTF-8, in a file with other characters that are. Reading such a file as
/// Windows-1252 garbles those.
#[derive(Clone, Copy, Debug)]
pub struct StrayByte {
    pub value: u8,
    /// Where it is in the text.
    pub offset: usize,
    /// More characters beyond ASCII are sound UTF-8 than are not.
    pub is_outnumbered: bool,
}

impl StrayByte {
    pub fn complaint(self, severity: Severity, span: Option<Span>) -> Diagnostic {
        let message = format!("the byte {:#04x} is not UTF-8, so the whole source is read as Windows-1252", self.value);
        Diagnostic {
            help: Some("remove it, if the file is meant to be UTF-8".into()),
            ..Diagnostic::new(severity, span, message)
        }
    }
}

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252. Owned UTF-8 is not copied.
///
/// The error says why the bytes are not a program's text.
pub fn decode(bytes: Cow<[u8]>) -> Result<Decoded, String> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(format!("the source is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20));
    }
    let (text, stray_byte) = match Encoding::for_bom(&bytes) {
        Some((encoding, mark_length)) => (decode_marked(encoding, &bytes[mark_length..])?, None),
        None => match String::from_utf8(bytes.into_owned()) {
            Ok(text) => (text, None),
            Err(error) => {
                (from_windows_1252(error.as_bytes()), stray_byte(error.as_bytes(), error.utf8_error().valid_up_to()))
            }
        },
    };
    let has_crlf = text.contains("\r\n");
    let mut text = with_plain_line_ends(text);
    text.shrink_to_fit();
    if let Some(at) = text.find('\0') {
        let line = text[..at].matches('\n').count() + 1;
        return Err(format!("line {line} holds a NUL: this is a binary file, or UTF-16 without a byte-order mark"));
    }
    Ok(Decoded { text, has_crlf, stray_byte })
}

/// Whether a first line such as `#!/usr/bin/env anyjit` is there for the system, and not for the program.
pub fn is_shebang(line: &str) -> bool {
    line.starts_with("#!") && line.contains("anyjit")
}

fn decode_marked(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(Cow::into_owned).ok_or_else(|| {
        let name = encoding.name();
        let place = bytes.utf8_chunks().next().filter(|_| encoding == UTF_8).map(|sound| {
            let line = with_plain_line_ends(sound.valid().into()).matches('\n').count() + 1;
            format!(": line {line} has the byte {:#04x}", bytes[sound.valid().len()])
        });
        format!("the source starts with a {name} byte-order mark, but is not valid {name}{}", place.unwrap_or_default())
    })
}

fn from_windows_1252(bytes: &[u8]) -> String {
    WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
}

/// `at` is the first byte that is not UTF-8.
fn stray_byte(bytes: &[u8], at: usize) -> Option<StrayByte> {
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    (sound > 0).then(|| StrayByte {
        value: bytes[at],
        offset: with_plain_line_ends(from_windows_1252(&bytes[..at])).len(),
        is_outnumbered: sound > broken,
    })
}

fn with_plain_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    let mut pieces = text.split('\r');
    plain.extend(pieces.next());
    pieces.for_each(|piece| plain.extend(["\n", piece.strip_prefix('\n').unwrap_or(piece)]));
    plain
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}a¤\r\nb\r".encode_utf16().flat_map(to_bytes).collect()
        };
        let files = [
            ("a¤\nb\n".as_bytes().to_vec(), false),
            ("\u{feff}a¤\r\nb\r\n".as_bytes().to_vec(), true),
            (b"a\xa4\rb\n".to_vec(), false),
            (utf16(u16::to_le_bytes), true),
            (utf16(u16::to_be_bytes), true),
        ];
        for (file, has_crlf) in files {
            let decoded = decode(file.into()).unwrap();
            assert_eq!((decoded.text.as_str(), decoded.has_crlf), ("a¤\nb\n", has_crlf));
        }
    }

    #[test]
    fn binary_and_broken_files_are_refused() {
        let refusal = |bytes: &[u8]| decode(bytes.into()).unwrap_err();
        assert!(refusal(b"a\nb\0").contains("line 2"));
        assert!(refusal(b"\xff\xfea\0b").contains("UTF-16"));
        assert!(refusal(b"\xef\xbb\xbfa\r\n\xe9b").contains("line 2 has the byte 0xe9"));
    }
}
