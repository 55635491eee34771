//! Files that are not text, told apart by their first bytes.

use std::borrow::Cow;

use flate2::read::MultiGzDecoder;
use tempolog_text::Diagnostic;

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1F\x8B";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// A format of workbook.
#[derive(Clone, Copy)]
pub(super) enum Book {
    Xlsx,
    Xls,
    Ods,
}

/// One sheet of a workbook.
pub(super) struct Worksheet {
    /// A line for each row, with tabs between cells.
    pub(super) text: String,
    /// The group of each column, if merged labels name groups that the text does not show.
    pub(super) groups: Vec<String>,
}

impl Book {
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        let has =
            |part: &[u8]| bytes.starts_with(ZIP) && memchr::memmem::find(bytes, part).is_some();
        if has(b"xl/workbook.xml") {
            Some(Self::Xlsx)
        } else if has(b"content.xml") && has(b"META-INF/manifest.xml") {
            Some(Self::Ods)
        } else {
            bytes.starts_with(COMPOUND_FILE).then_some(Self::Xls)
        }
    }
}

/// What a gzip file holds in all its members, within the limit on any file; or else the bytes themselves.
pub(super) fn unpacked<'a>(source: &str, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>, Diagnostic> {
    if !bytes.starts_with(GZIP) {
        return Ok(bytes.into());
    }
    let content = tempolog_text::read_stream(source, MultiGzDecoder::new(bytes));
    content.map(Cow::from).map_err(|error| match error.message() {
        cause if error.is_limit() => Diagnostic::limit(format!("unpacked, {cause}"))
            .with_optional_help(error.help().map(str::to_owned)),
        cause => Diagnostic::new(format!("the gzip file is damaged or cut short, and {cause}")),
    })
}

/// Refuses what is surely not a table, with advice.
pub(super) fn refuse_other_binaries(bytes: &[u8]) -> Result<(), Diagnostic> {
    let what = match bytes {
        _ if bytes.starts_with(ZIP) => "a zip archive, but no xlsx workbook",
        _ if bytes.starts_with(GZIP) => "a gzip file inside another",
        _ if matches!(bytes.get(257..263), Some(b"ustar\0" | b"ustar ")) && bytes[99] == 0 => {
            "a tar archive"
        }
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..]
        | [0xFD, b'7', b'z', ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed, but not by gzip",
        [b'%', b'P', b'D', b'F', ..] | [0x89, b'P', b'N', b'G', ..] => "a PDF or a picture",
        _ => return Ok(()),
    };
    Err(Diagnostic::new(format!("this is {what}"))
        .with_help("save or unpack the table as CSV or xlsx"))
}
