//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Diagnostic;

/// Decodes a file's bytes, without its byte-order mark and with every line ending as `\n`.
///
/// UTF-8 and UTF-16 are recognised with or without a mark, and XML may declare any other encoding.
/// Failing that, each line that is not UTF-8 is read as Windows-1252, in which every byte is a
/// character; [`guessed_encoding`] tells when. Clean UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match marked(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => unmarked(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
    };
    if !text.contains('\r') {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    push_plain(&mut plain, &text);
    Cow::Owned(plain)
}

/// Bytes that are not UTF-16, and have no byte-order mark.
pub(crate) fn unmarked(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| legacy(bytes), Cow::Borrowed)
}

/// Adds `text` to `plain`, with every line ending as `\n`.
pub(crate) fn push_plain(plain: &mut String, text: &str) {
    let mut lines = text.split('\r');
    plain.extend(lines.next());
    for line in lines {
        plain.extend((!line.starts_with('\n')).then_some('\n'));
        plain.push_str(line);
    }
}

/// A note with the first word whose letters [`decode`] has to guess, so that users see a wrong guess.
pub fn guessed_encoding(bytes: &[u8]) -> Option<Diagnostic> {
    let at = std::str::from_utf8(bytes).err()?.valid_up_to();
    let is_binary = bytes.iter().take(1024).any(|&byte| byte == 0);
    if is_binary || marked(bytes).is_some() || declared(bytes).is_some() {
        return None;
    }
    let letters = |byte: &&u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    let start = at - bytes[..at].iter().rev().take(30).take_while(letters).count();
    let word =
        legacy_line(&bytes[start..at + bytes[at..].iter().take(30).take_while(letters).count()]);
    let note =
        format!("the text is not UTF-8, so it is read as Windows-1252, which gives `{word}`");
    Some(Diagnostic::new(note).with_help("if that is wrong, save the file as UTF-8"))
}

/// UTF-16, if a mark or the bytes show it.
pub(crate) fn marked(bytes: &[u8]) -> Option<&'static Encoding> {
    let found = Encoding::for_bom(bytes).map(|found| found.0).or_else(|| bare_utf16(bytes));
    found.filter(|&encoding| encoding != UTF_8)
}

/// The code page that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
        .filter(|&encoding| encoding.is_ascii_compatible() && encoding != UTF_8)
}

/// Lines are taken one by one, since a file that two programs have edited may mix encodings.
fn legacy(bytes: &[u8]) -> Cow<'_, str> {
    match declared(bytes) {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
        None => bytes
            .split_inclusive(|byte| b"\r\n".contains(byte))
            .map(legacy_line)
            .collect::<String>()
            .into(),
    }
}

fn legacy_line(line: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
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
    fn a_stray_byte_spoils_no_other_line() {
        assert_eq!(decode(b"\xEF\xBB\xBF\xC2\xB5M\n37\xB0C"), "µM\n37°C");
    }

    #[test]
    fn a_code_page_is_declared_or_else_noted() {
        let xml = b"<?xml version='1.0' encoding='windows-1251'?><\xE3\xE5\xED/>";
        assert!(decode(xml).ends_with("<ген/>"));
        assert_eq!(guessed_encoding(xml), None);
        assert_eq!(guessed_encoding("t,ген".as_bytes()), None);
        let note = guessed_encoding(b"t,p53\xE3\xE5\xED,b").unwrap();
        assert!(note.message().ends_with("Windows-1252, which gives `p53ãåí`"), "{note}");
    }

    #[test]
    fn typographic_signs_become_plain() {
        assert_eq!("−1\u{A0}“a”".chars().map(plain_char).collect::<String>(), "-1 \"a\"");
    }
}
