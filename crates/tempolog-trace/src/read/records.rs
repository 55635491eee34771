//! Splitting text into records and fields.
//!
//! This is more lenient than RFC 4180: spaces may surround quotes, a quote that is never closed is
//! an ordinary character, and runs of blanks may separate fields.

use std::borrow::Cow;

use tempolog_text::Diagnostic;

use super::DecimalMark;
use super::fault::Place;
use super::moment::Moment;
use super::number;

/// The most cells of a line, and the most series.
pub(super) const MAX_COLUMNS: usize = 1 << 20;

/// The separator that stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

/// Lines are counted in 32 bits, with room for one more block.
const MAX_LINES: u32 = 4_000_000_000;
pub(super) const MAX_RECORD_BYTES: usize = 32 << 20;

/// Decoded text with its separator.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    pub(super) text: &'a str,
    pub(super) separator: u8,
    /// The text stands for a worksheet: its unquoted fields are numbers with a decimal point.
    pub(super) in_workbook: bool,
}

/// One cell, without its quotes and the spaces around it.
#[derive(Clone, Copy, Default)]
pub(super) struct Field<'a> {
    pub(super) raw: &'a str,
    pub(super) quoted: bool,
    pub(super) place: Place,
}

/// What a field holds, whatever the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Missing,
    /// A number, a date or a clock time.
    Value,
    Text,
}

impl<'a> Field<'a> {
    pub(super) fn text(self) -> Cow<'a, str> {
        let doubled = self.quoted && self.raw.contains('"');
        if doubled { self.raw.replace("\"\"", "\"").into() } else { self.raw.into() }
    }

    pub(super) fn kind(self) -> Kind {
        if number::is_missing(self.raw) {
            Kind::Missing
        } else if number::is_number(self.raw) || Moment::date_or_clock(self.raw).is_some() {
            Kind::Value
        } else {
            Kind::Text
        }
    }

    /// Whether it is a value, or a duration such as `2 h`, which elsewhere may well be a label.
    pub(super) fn is_time(self) -> bool {
        number::is_number(self.raw) || Moment::parse(self.raw).is_some()
    }

    /// Whether a spreadsheet stored this as a number, so that no mark is in doubt.
    pub(super) fn is_typed(self) -> bool {
        self.place.in_workbook && !self.quoted
    }

    pub(super) fn number(self, mark: DecimalMark) -> Option<f64> {
        number::parse(self.raw, if self.is_typed() { DecimalMark::Point } else { mark })
    }
}

/// A position in a sheet, at the start of a field.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub(super) offset: usize,
    pub(super) line: u32,
    column: u32,
}

impl Cursor {
    /// The start of a text whose first line has this number.
    pub(super) fn at_line(line: u32) -> Self {
        Self { line, ..Self::default() }
    }
}

impl<'a> Sheet<'a> {
    /// The length of the records that no further text can change: all, or those before the one in
    /// which a quote is still open.
    ///
    /// Two quotes in a row close nothing, so each run of an odd number ends the search from the one
    /// before. Only the search from the last such run can reach the end of the text.
    pub(super) fn whole_records(self) -> usize {
        let bytes = self.text.as_bytes();
        let mut open = bytes.len();
        loop {
            let Some(last) = memchr::memrchr(b'"', &bytes[..open]) else { return bytes.len() };
            let run = bytes[..=last].iter().rev().take_while(|&&byte| byte == b'"').count();
            open = last + 1 - run;
            if run % 2 == 1 {
                break;
            }
        }
        let may_open = |byte: &u8| [self.separator, b'\n', b' ', b'\t'].contains(byte);
        if !bytes[..open].last().is_none_or(may_open) {
            return bytes.len();
        }
        let (mut cursor, mut record) = (Cursor::default(), 0);
        while cursor.offset <= open {
            if self.skip_padding(cursor.offset) == open {
                return record;
            }
            if self.field(&mut cursor).1 {
                record = cursor.offset;
            }
        }
        bytes.len()
    }

    /// Reads one field, and says whether it ends its record.
    pub(super) fn field(self, cursor: &mut Cursor) -> (Field<'a>, bool) {
        let bytes = self.text.as_bytes();
        let place =
            Place { line: cursor.line, column: cursor.column, in_workbook: self.in_workbook };
        let start = self.skip_padding(cursor.offset);
        let (raw, quoted, mut end) = match self.closing_quote(start) {
            Some(close) => {
                let inner = &self.text[start + 1..close];
                cursor.line += inner.bytes().filter(|&byte| byte == b'\n').count() as u32;
                (inner, true, self.skip_padding(close + 1))
            }
            None => {
                let length = bytes[start..].iter().position(|&byte| self.ends_field(byte));
                let end = length.map_or(bytes.len(), |length| start + length);
                (&self.text[start..end], false, self.skip_padding(end))
            }
        };
        let last = bytes.get(end).is_none_or(|&byte| byte == b'\n');
        if last || self.separator != BLANKS {
            end = bytes.len().min(end + 1);
        }
        let (line, column) =
            if last { (cursor.line + 1, 0) } else { (cursor.line, place.column + 1) };
        *cursor = Cursor { offset: end, line, column };
        let padding =
            |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1A' | '\u{200B}' | '\u{FEFF}');
        (Field { raw: raw.trim_matches(padding), quoted, place }, last)
    }

    fn ends_field(self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || (byte == b'\t' && self.separator == BLANKS)
    }

    fn skip_padding(self, from: usize) -> usize {
        let pads = |&&byte: &&u8| byte == b' ' || (byte == b'\t' && self.separator != b'\t');
        from + self.text.as_bytes()[from..].iter().take_while(pads).count()
    }

    fn closing_quote(self, open: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        bytes.get(open).filter(|&&byte| byte == b'"')?;
        let mut close = open + 1;
        loop {
            close += memchr::memchr(b'"', &bytes[close..])?;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let next = if self.separator == BLANKS { close + 1 } else { self.skip_padding(close + 1) };
        bytes.get(next).is_none_or(|&byte| self.ends_field(byte)).then_some(close)
    }
}

/// The records of a sheet: its lines, or its columns when each series has a line.
#[derive(Clone)]
pub(super) struct Records<'a> {
    pub(super) sheet: Sheet<'a>,
    walk: Walk,
}

#[derive(Clone)]
enum Walk {
    Lines(Cursor),
    /// A cursor in each line, and whether that line has ended.
    Columns(Vec<(Cursor, bool)>),
}

impl<'a> Records<'a> {
    pub(super) fn lines(sheet: Sheet<'a>, from: Cursor) -> Self {
        Self { sheet, walk: Walk::Lines(from) }
    }

    /// Goes across the lines that start at these cursors.
    pub(super) fn columns(sheet: Sheet<'a>, lines: impl Iterator<Item = Cursor>) -> Self {
        Self::rest_of_lines(sheet, lines.map(|cursor| (cursor, false)).collect())
    }

    /// Goes across lines from a cursor in each, given with whether its line has ended.
    pub(super) fn rest_of_lines(sheet: Sheet<'a>, lines: Vec<(Cursor, bool)>) -> Self {
        Self { sheet, walk: Walk::Columns(lines) }
    }

    /// The position, unless the records are columns.
    pub(super) fn position(&self) -> Option<Cursor> {
        match self.walk {
            Walk::Lines(cursor) => Some(cursor),
            Walk::Columns(_) => None,
        }
    }

    /// The [`position`](Self::position), to move it.
    pub(super) fn cursor(&mut self) -> Option<&mut Cursor> {
        match &mut self.walk {
            Walk::Lines(cursor) => Some(cursor),
            Walk::Columns(_) => None,
        }
    }

    /// Fills `fields` with the next record, or returns false at the end.
    pub(super) fn next(&mut self, fields: &mut Vec<Field<'a>>) -> Result<bool, Diagnostic> {
        fields.clear();
        let sheet = self.sheet;
        match &mut self.walk {
            Walk::Lines(cursor) => {
                if cursor.line > MAX_LINES {
                    return Err(Diagnostic::limit(format!(
                        "the file has more than {MAX_LINES} lines"
                    )));
                }
                let mut ended = cursor.offset == sheet.text.len();
                while !ended {
                    if fields.len() == MAX_COLUMNS {
                        return Err(too_wide());
                    }
                    let (field, last) = sheet.field(cursor);
                    fields.push(field);
                    ended = last;
                }
            }
            Walk::Columns(lines) if lines.iter().all(|line| line.1) => {}
            Walk::Columns(lines) => fields.extend(lines.iter_mut().map(|(cursor, ended)| {
                let Cursor { line, column, .. } = *cursor;
                let place = Place { line, column, in_workbook: sheet.in_workbook };
                let (field, last) = if *ended {
                    (Field { place, ..Field::default() }, true)
                } else {
                    sheet.field(cursor)
                };
                if last {
                    (*cursor, *ended) = (Cursor { offset: 0, line, column: column + 1 }, true);
                }
                field
            })),
        }
        if fields.iter().map(|field| field.raw.len()).sum::<usize>() > MAX_RECORD_BYTES {
            let (place, most) = (fields[0].place, MAX_RECORD_BYTES >> 20);
            return Err(Diagnostic::limit(format!("{place}: the row holds more than {most} MiB")));
        }
        Ok(!fields.is_empty())
    }

    /// The next records that are not blank, enough to tell how the table is laid out.
    pub(super) fn sample(&self) -> Result<Vec<Row<'a>>, Diagnostic> {
        let (mut records, mut rows, mut cells) = (self.clone(), Vec::new(), 0);
        let (mut fields, mut ordinal, mut comments) = (Vec::new(), 0, 0);
        while rows.len() < 400 + comments && cells < 100_000 && records.next(&mut fields)? {
            if fields.iter().any(|field| !field.raw.is_empty()) {
                // However wide the table is, five of its rows are seen.
                cells += fields.len().min(20_000);
                comments += usize::from(is_comment(&fields));
                let kinds = fields.iter().map(|field| field.kind()).collect();
                rows.push(Row { ordinal, fields: fields.clone(), kinds });
            }
            ordinal += 1;
        }
        Ok(rows)
    }

    pub(super) fn skip(&mut self, count: usize) -> Result<(), Diagnostic> {
        let mut fields = Vec::new();
        (0..count).try_for_each(|_| self.next(&mut fields).map(drop))
    }
}

pub(super) fn too_wide() -> Diagnostic {
    Diagnostic::limit(format!("the table has more than {MAX_COLUMNS} columns or series"))
}

/// A record of a sample.
pub(super) struct Row<'a> {
    /// How many records come before it, blank ones included.
    pub(super) ordinal: usize,
    pub(super) fields: Vec<Field<'a>>,
    kinds: Vec<Kind>,
}

impl<'a> Row<'a> {
    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    pub(super) fn is_time(&self, column: usize) -> bool {
        match self.kind(column) {
            Kind::Text => self.fields[column].is_time(),
            kind => kind == Kind::Value,
        }
    }

    pub(super) fn raw(&self, column: usize) -> &'a str {
        self.fields.get(column).map_or("", |field| field.raw)
    }

    pub(super) fn count(&self, kind: Kind) -> usize {
        self.kinds.iter().filter(|&&own| own == kind).count()
    }

    pub(super) fn filled(&self) -> usize {
        self.fields.iter().filter(|field| !field.raw.is_empty()).count()
    }
}

/// Whether a record starts with `#`, and not as a spreadsheet's `#REF!` or `#####` does.
pub(super) fn is_comment(fields: &[Field<'_>]) -> bool {
    let Some(rest) = fields.first().and_then(|first| first.raw.strip_prefix('#')) else {
        return false;
    };
    let garbled = (rest.ends_with(['!', '?']) && !rest.contains(' '))
        || (rest.len() > 1 && rest.bytes().all(|byte| byte == b'#'));
    let has_values = || fields.iter().any(|field| field.kind() == Kind::Value);
    !(number::is_missing(fields[0].raw) || (garbled && has_values()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_blank_lines_have_a_limit() {
        let sheet = Sheet { text: "\n\n", separator: b',', in_workbook: false };
        let late = Cursor { line: MAX_LINES, ..Cursor::default() };
        assert!(Records::lines(sheet, late).skip(2).unwrap_err().is_limit());
    }
}
