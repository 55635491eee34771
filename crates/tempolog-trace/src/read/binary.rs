//! Files that are not text, told apart by their first bytes.

use tempolog_text::Diagnostic;

const ZIP: &[u8] = b"PK\x03\x04";

/// Whether these bytes are an xlsx workbook.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) && memchr::memmem::find(bytes, b"xl/workbook.xml").is_some()
}

/// Refuses what is surely not a table, with advice.
pub(super) fn refuse_other_binaries(bytes: &[u8]) -> Result<(), Diagnostic> {
    let what = match bytes {
        _ if bytes.starts_with(ZIP) => "a zip archive, but no xlsx workbook",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an old or password-protected Excel workbook",
        [0x1F, 0x8B, ..] => "a gzip archive",
        [b'%', b'P', b'D', b'F', ..] | [0x89, b'P', b'N', b'G', ..] => "a PDF or a picture",
        _ => return Ok(()),
    };
    Err(Diagnostic::new(format!("this is {what}"))
        .with_help("save or unpack the table as CSV or xlsx"))
}
