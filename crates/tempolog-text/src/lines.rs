//! Decoding a stream, some whole lines at a time.

use std::io::{self, Read};

use encoding_rs::Decoder;

use crate::decode::{marked, push_plain, unmarked};
use crate::{Diagnostic, guessed_encoding};

/// No reader takes a longer line.
const MAX_LINE_BYTES: usize = 128 << 20;

/// Enough to tell UTF-16 from the other encodings.
const FIRST_BYTES: usize = 128;

/// Gives piece by piece the text that [`decode`](crate::decode) gives at once. It does not look
/// for the declaration of an XML file.
pub struct Lines<R> {
    input: R,
    /// What has been read of the lines to come. UTF-16 has become UTF-8.
    pending: Vec<u8>,
    utf16: Option<Decoder>,
    has_started: bool,
    guess: Option<Diagnostic>,
}

impl<R: Read> Lines<R> {
    /// Starts at the first byte of `input`.
    pub fn new(input: R) -> Self {
        Self { input, pending: Vec::new(), utf16: None, has_started: false, guess: None }
    }

    /// Adds to `text` the lines that end within about so many `bytes`, and at least one. Returns
    /// whether more may follow, in which case `text` ends with a newline.
    ///
    /// # Errors
    ///
    /// Those of the input, a lack of memory, and a line of over 128 MiB, which is `FileTooLarge`.
    pub fn append(&mut self, text: &mut String, mut bytes: usize) -> io::Result<bool> {
        let (end, has_more) = loop {
            if !self.read(bytes)? {
                break (self.pending.len(), false);
            }
            // A carriage return at the very end may be the first half of a line's ending.
            let sure = self.pending.strip_suffix(b"\r").unwrap_or(&self.pending);
            if let Some(last) = sure.iter().rposition(|byte| b"\r\n".contains(byte)) {
                break (last + 1, true);
            }
            if self.pending.len() > MAX_LINE_BYTES {
                let cause = format!("a line is over {} MiB", MAX_LINE_BYTES >> 20);
                return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
            }
            bytes = bytes.max(self.pending.len() / 2);
        };
        let lines = &self.pending[..end];
        let decoded = unmarked(lines);
        if self.guess.is_none() && decoded.len() != end {
            self.guess = guessed_encoding(lines);
        }
        text.try_reserve(decoded.len())?;
        push_plain(text, &decoded);
        self.pending.drain(..end);
        Ok(has_more)
    }

    /// The note of [`guessed_encoding`] on the lines so far.
    pub fn guessed_encoding(&self) -> Option<&Diagnostic> {
        self.guess.as_ref()
    }

    /// Adds so many bytes of the input to those pending, and returns whether there were as many.
    fn read(&mut self, bytes: usize) -> io::Result<bool> {
        let is_first = !std::mem::replace(&mut self.has_started, true);
        let (old, bytes) =
            (self.pending.len(), if is_first { bytes.max(FIRST_BYTES) } else { bytes });
        self.pending.try_reserve_exact(bytes)?;
        let has_more =
            self.input.by_ref().take(bytes as u64).read_to_end(&mut self.pending)? == bytes;
        if is_first {
            self.utf16 = marked(&self.pending).map(|found| found.new_decoder_with_bom_removal());
            if self.pending.starts_with(b"\xEF\xBB\xBF") {
                self.pending.drain(..3);
            }
        }
        if let Some(decoder) = &mut self.utf16 {
            let (wide, mut narrow) = (&self.pending[old..], String::new());
            narrow.try_reserve(decoder.max_utf8_buffer_length(wide.len()).unwrap_or(usize::MAX))?;
            _ = decoder.decode_to_string(wide, &mut narrow, !has_more);
            self.pending.truncate(old);
            self.pending.try_reserve(narrow.len())?;
            self.pending.extend_from_slice(narrow.as_bytes());
        }
        Ok(has_more)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode;

    #[test]
    fn pieces_of_any_size_give_the_text_of_the_whole() {
        let text = "t,µM 𝛼\r\n1,2\r3,4\n\r\r\n5".repeat(20);
        let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let forms: [Vec<u8>; 4] = [
            format!("\u{FEFF}{text}").into(),
            [text.as_bytes(), b"\n37\xB0C\r"].concat(),
            wide(&text),
            wide(&format!("\u{FEFF}{text}")),
        ];
        for (bytes, size) in forms.iter().flat_map(|form| (1..30).map(move |size| (form, size))) {
            let (mut lines, mut decoded) = (Lines::new(&bytes[..]), String::new());
            while lines.append(&mut decoded, size).unwrap() {
                assert!(decoded.ends_with('\n'));
            }
            assert_eq!(decoded, decode(bytes));
            assert_eq!(lines.guessed_encoding(), guessed_encoding(bytes).as_ref());
        }
    }
}
