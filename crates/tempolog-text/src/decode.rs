//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a file's bytes, without its byte-order mark and with every line ending as `\n`.
///
/// UTF-8 and UTF-16 are recognised with or without a mark. Anything else is read as Windows-1252,
/// in which every byte is a character. Clean UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match Encoding::for_bom(bytes).map(|found| found.0).or_else(|| bare_utf16(bytes)) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => std::str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed),
    };
    if !text.contains('\r') {
        return text;
    }
    let mut lines = text.split('\r');
    let mut plain = String::with_capacity(text.len());
    plain.extend(lines.next());
    for line in lines {
        plain.extend((!line.starts_with('\n')).then_some('\n'));
        plain.push_str(line);
    }
    Cow::Owned(plain)
}

/// Our formats are mostly ASCII, which UTF-16 stores with a zero in every other byte.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(64);
    let mostly_zero = |side: usize| 2 * pairs().filter(|p| p[side] == 0).count() > pairs().count();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// The ASCII character behind a typographic dash, quote or space; any other character unchanged.
///
/// Text pasted from a PDF or a word processor is full of these.
pub fn plain_char(character: char) -> char {
    match character {
        '\u{2010}'..='\u{2014}' | '\u{2212}' | '\u{FE63}' => '-',
        '\u{2018}'..='\u{201B}' => '\'',
        '\u{201C}'..='\u{201F}' => '"',
        '\u{A0}' | '\u{2000}'..='\u{200B}' | '\u{202F}' | '\u{3000}' | '\u{FEFF}' => ' ',
        '\u{2217}' => '*',
        // Full-width forms, as East Asian keyboards type them.
        '\u{FF01}'..='\u{FF5E}' => char::from((character as u32 - 0xFEE0) as u8),
        '\u{223C}' | '\u{2DC}' => '~',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let forms = [
            "t,µM\n1,2\n".as_bytes().to_vec(),
            "\u{FEFF}t,µM\r\n1,2\r\n".as_bytes().to_vec(),
            b"t,\xB5M\r1,2\r".to_vec(),
            wide("\u{FEFF}t,µM\n1,2\n", u16::to_le_bytes),
            wide("\u{FEFF}t,µM\n1,2\n", u16::to_be_bytes),
            wide("t,µM\n1,2\n", u16::to_le_bytes),
            wide("t,µM\n1,2\n", u16::to_be_bytes),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes), "t,µM\n1,2\n");
        }
    }

    #[test]
    fn typographic_signs_become_plain() {
        assert_eq!("−1\u{A0}“a”".chars().map(plain_char).collect::<String>(), "-1 \"a\"");
    }
}
