//! Excel's workbooks up to 2003, which are binary records in a compound file.
//!
//! calamine reads all sheets at once, trusts the records, and spells out every formula. So it gets
//! a copy whose records are checked, and whose formulas have only their results.

use std::collections::HashSet;
use std::io::{Cursor, Read, Write};
use std::panic::catch_unwind;

use calamine::{Data, DataRef, Reader, Xls, XlsError, XlsOptions};
use tempolog_text::{Diagnostic, ErrorKind};

use super::text::Text;
use super::{MAX_UNPACKED_BYTES, ReadSheet, Tab, damaged, excel_tabs, protected, too_large};

const MAX_RECORD_BYTES: u64 = 64 << 20;
const MAX_CELLS: usize = 10_000_000;

// The kinds of record, from [MS-XLS].
const FORMULA: usize = 0x06;
const END: usize = 0x0A;
const EXTERNAL_SHEETS: usize = 0x17;
const DEFINED_NAME: usize = 0x18;
const PASSWORD: usize = 0x2F;
const CONTINUE: usize = 0x3C;
const SHEET: usize = 0x85;
const NUMBERS: usize = 0xBD;
const MERGES: usize = 0xE5;
const STRINGS: usize = 0xFC;
const STRING_CELL: usize = 0xFD;
const ARRAY_FORMULA: usize = 0x221;
const SHARED_FORMULA: usize = 0x4BC;
const BEGIN: usize = 0x809;

pub(super) fn open(bytes: &[u8]) -> Result<(Vec<Tab>, impl ReadSheet), Diagnostic> {
    let mut records = records(bytes)?;
    let calculated = vet(&mut records)?;
    let mut copy = cfb::CompoundFile::create(Cursor::new(Vec::new())).map_err(damaged)?;
    let mut stream = copy.create_stream("Workbook").map_err(damaged)?;
    stream.write_all(&records).and_then(|()| stream.flush()).map_err(damaged)?;
    drop(stream);
    let (copy, mut options) = (copy.into_inner(), XlsOptions::default());
    options.max_cells = MAX_CELLS;
    let opened = catch_unwind(|| Xls::new_with_options(copy, options));
    let mut workbook = opened.map_err(|_| cut_short())?.map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => {
            too_large(format!("the workbook spans more than {MAX_CELLS} cells"))
        }
        error => damaged(error),
    })?;
    let tabs = excel_tabs(workbook.sheets_metadata());
    let names: Vec<String> = tabs.iter().map(|tab| tab.name.clone()).collect();
    Ok((tabs, move |rank: usize| {
        let mut text = Text::default();
        text.merges = workbook.merge_cells_by_sheet_name(&names[rank]).map_err(damaged)?;
        let cells = workbook.worksheet_range(&names[rank]).map_err(damaged)?;
        let (top, left) = cells.start().unwrap_or_default();
        for (row, column, value) in cells.used_cells() {
            let at = (top + row as u32, left + column as u32);
            match value {
                Data::String(words) if words.is_empty() && !calculated => {
                    text.push_uncalculated(at)
                }
                Data::String(words) => text.push(at, &DataRef::SharedString(words)),
                Data::Int(number) => text.push(at, &DataRef::Int(*number)),
                Data::Float(number) => text.push(at, &DataRef::Float(*number)),
                Data::Bool(truth) => text.push(at, &DataRef::Bool(*truth)),
                Data::DateTime(moment) => text.push(at, &DataRef::DateTime(*moment)),
                other => text.push(at, &DataRef::String(other.to_string())),
            }?;
        }
        Ok(text)
    }))
}

fn records(bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        return Err(if file.is_stream("EncryptedPackage") {
            protected()
        } else {
            Diagnostic::new("this is an Office document, but no workbook")
                .with_kind(ErrorKind::Unsupported)
        });
    };
    let (stream, mut records) = (file.open_stream(name).map_err(damaged)?, Vec::new());
    if stream.take(MAX_RECORD_BYTES + 1).read_to_end(&mut records).map_err(damaged)? as u64
        > MAX_RECORD_BYTES
    {
        return Err(too_large(format!("the workbook is over {} MiB", MAX_RECORD_BYTES >> 20)));
    }
    Ok(records)
}

fn cut_short() -> Diagnostic {
    damaged("a record is cut short")
}

/// The little-endian number of `size` bytes at `at`.
fn number(bytes: &[u8], at: usize, size: usize) -> Result<usize, Diagnostic> {
    let bytes = bytes.get(at..at + size).ok_or_else(cut_short)?;
    Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

/// Refuses records that would take calamine too much memory or time, and blanks those of formulas.
///
/// Returns false if there are formulas and each stores an empty text, which is how xlwt leaves them.
fn vet(records: &mut [u8]) -> Result<bool, Diagnostic> {
    let (mut at, mut depth, mut last_kind) = (0, 0_usize, 0);
    let (mut sheets, mut beginnings) = (Vec::new(), HashSet::new());
    let (mut strings, mut uses, mut calculated) = (Vec::<Vec<u8>>::new(), Vec::new(), None);
    while let (Ok(kind), Ok(length)) = (number(records, at, 2), number(records, at + 2, 2))
        && let Some(record) = records.get_mut(at..at + 4 + length)
    {
        let (head, data) = record.split_at_mut(4);
        match kind {
            BEGIN => {
                beginnings.extend((depth == 0).then_some(at));
                depth += 1;
            }
            END => depth = depth.saturating_sub(1),
            PASSWORD => return Err(protected()),
            SHEET => sheets.push(number(data, 0, 4)?),
            NUMBERS => {
                // Six bytes for each cell, between the first column and the last.
                let (first, last) =
                    (number(data, 2, 2)?, number(data, length.saturating_sub(2), 2)?);
                if length < 12 || last != first + length / 6 - 2 || last >= 1 << 14 {
                    return Err(cut_short());
                }
            }
            MERGES if length < 2 + 8 * number(data, 0, 2)? => return Err(cut_short()),
            STRINGS if strings.is_empty() => {
                strings.push(data.get(8..).unwrap_or_default().to_vec())
            }
            STRINGS => return Err(damaged("it has two tables of strings")),
            CONTINUE if last_kind == STRINGS => strings.push(data.to_vec()),
            STRING_CELL => uses.push(number(data, 6, 4)?),
            FORMULA => {
                let is_empty = matches!(data.get(6..14), Some([3, .., 0xFF, 0xFF]));
                *calculated.get_or_insert(false) |= !is_empty;
                data.get_mut(20..22).ok_or_else(cut_short)?.fill(0);
                data[22..].fill(0);
            }
            EXTERNAL_SHEETS | DEFINED_NAME | ARRAY_FORMULA | SHARED_FORMULA => head[..2].fill(0),
            _ => {}
        }
        (at, last_kind) = (at + 4 + length, if kind == CONTINUE { last_kind } else { kind });
    }
    // No record is then read twice, or as part of another.
    if !sheets.iter().all(|sheet| beginnings.remove(sheet)) {
        return Err(damaged("a sheet is not where it is said to be"));
    }
    // Each cell gets its own copy of its string.
    let lengths = string_lengths(&strings)?;
    let copies = uses.iter().filter_map(|&rank| lengths.get(rank));
    if copies.map(|&length| 3 * length as u64).sum::<u64>() > MAX_UNPACKED_BYTES {
        return Err(too_large(format!(
            "the workbook's text may take more than {} MiB",
            MAX_UNPACKED_BYTES >> 20
        )));
    }
    Ok(calculated.unwrap_or(true))
}

/// How many characters each shared string has. A string may go on in the next of the `parts`, which
/// then starts by saying again whether characters take one byte or two.
fn string_lengths(parts: &[Vec<u8>]) -> Result<Vec<usize>, Diagnostic> {
    let (mut parts, mut rest, mut lengths) = (parts.iter().map(Vec::as_slice), &[][..], Vec::new());
    while let Some(start) = Some(rest).filter(|rest| !rest.is_empty()).or_else(|| parts.next()) {
        if start.is_empty() {
            continue;
        }
        let (length, flags) = (number(start, 0, 2)?, number(start, 2, 1)?);
        // The number of runs of formatting and the size of phonetic data, if there are any.
        let sizes = [(flags & 8) / 4, flags & 4];
        let mut trailer = (4 * number(start, 3, sizes[0])?).saturating_add(number(
            start,
            3 + sizes[0],
            sizes[1],
        )?);
        let (mut left, mut wide) = (length, flags & 1);
        rest = &start[3 + sizes[0] + sizes[1]..];
        while left > rest.len() >> wide {
            left -= rest.len() >> wide;
            let part = parts.next().ok_or_else(cut_short)?;
            (wide, rest) = (number(part, 0, 1)? & 1, &part[1..]);
        }
        rest = &rest[left << wide..];
        while trailer > rest.len() {
            trailer -= rest.len();
            rest = parts.next().ok_or_else(cut_short)?;
        }
        rest = &rest[trailer..];
        lengths.push(length);
    }
    Ok(lengths)
}
