//! Turns the bytes of a file, as editors save them, into text with LF line ends.

use encoding_rs::{Encoding, WINDOWS_1252};

use super::{Diagnostics, Span};

/// The largest source file. Even after decoding, every offset into it fits 32 bits.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252.
///
/// The error says why the bytes are not a program's text.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(format!("the source is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20));
    }
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark_length)) => {
            encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]).ok_or_else(|| {
                let name = encoding.name();
                format!("the source starts with a {name} byte-order mark, but is not valid {name}")
            })?
        }
        None => match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        },
    };
    let text = with_plain_line_ends(&text);
    if let Some(at) = text.find('\0') {
        let line = text[..at].matches('\n').count() + 1;
        return Err(format!("line {line} holds a NUL: this is a binary file, or UTF-16 without a byte-order mark"));
    }
    Ok(text)
}

/// Warns if [`decode`] takes for Windows-1252 what is mostly UTF-8, since that garbles the rest.
pub fn warn_of_damage(bytes: &[u8], diagnostics: &mut Diagnostics) {
    let (Err(error), None) = (str::from_utf8(bytes), Encoding::for_bom(bytes)) else { return };
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    if sound > broken {
        let at = error.valid_up_to();
        let offset = |end| with_plain_line_ends(&WINDOWS_1252.decode_without_bom_handling(&bytes[..end]).0).len();
        let message = format!("the byte {:#04x} is not UTF-8, so the whole source is read as Windows-1252", bytes[at]);
        diagnostics
            .warning(Span::new(offset(at)..offset(at + 1)), message)
            .help("remove it, if the file is meant to be UTF-8");
    }
}

fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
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
            "a¤\nb\n".as_bytes().to_vec(),
            "\u{feff}a¤\r\nb\r\n".as_bytes().to_vec(),
            b"a\xa4\rb\n".to_vec(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for file in files {
            assert_eq!(decode(&file).as_deref(), Ok("a¤\nb\n"));
        }
    }

    #[test]
    fn binary_and_broken_files_are_refused() {
        assert!(decode(b"a\nb\0").unwrap_err().contains("line 2"));
        assert!(decode(b"\xff\xfea\0b").unwrap_err().contains("UTF-16"));
    }
}
