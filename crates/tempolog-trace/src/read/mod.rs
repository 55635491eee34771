//! Reading tables as people save them.
//!
//! Bytes become text (`workbook` does that for sheets) and `dialect` picks its separator. From a
//! sample, `heading` sees whether each row is a series, `header` finds the labels and `time_column` the
//! time. Then `body` reads the numbers and `columns` names them. If rows repeat a time or name
//! their series, `long` sorts them into series, by the columns that `keys` finds, and `fold` gathers those.
//!
//! Of a long text only the head is held, for the sample. Each pass over its rows decodes it anew in
//! `blocks`, and keeps the numbers of the columns that are `wanted`, within a `budget`.

mod assemble;
mod binary;
mod blocks;
mod body;
mod budget;
mod cells;
mod columns;
mod dialect;
mod fault;
mod fold;
mod header;
mod heading;
mod hours;
mod keys;
mod labels;
mod layout;
mod long;
mod moment;
mod notes;
mod number;
mod options;
mod plain;
mod records;
mod roles;
mod rows;
mod samples;
mod stamp;
#[cfg(test)]
mod stream_tests;
mod survey;
mod time_column;
mod timeline;
mod wanted;
#[cfg(feature = "xlsx")]
mod workbook;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use binary::{Book, Unpacked, Worksheet};
use blocks::Blocks;
pub(crate) use budget::Budget;
pub(crate) use fault::{Places, listed, quoted};
use heading::Heading;
pub(crate) use labels::tidy;
use layout::Layout;
pub use options::{DateOrder, DecimalMark, ReadOptions};
use records::{Cursor, Records, Row, Sheet};
use tempolog_text::{Diagnostic, Stream};

use self::notes::Notes;
#[cfg(feature = "xlsx")]
use self::workbook::worksheet;
use crate::Table;

impl Table {
    /// Reads CSV, TSV, BIOCHAM's export, xlsx, xls or ods, plain or in gzip, told apart by content.
    /// Errors name `source`.
    ///
    /// Without the default feature `xlsx`, a workbook is [unsupported](crate::ErrorKind::Unsupported).
    pub fn read(source: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self, Diagnostic> {
        Self::read_stream(source, &Stream::of_bytes(bytes), options)
    }

    /// [Reads](Self::read) a file. The text of a long one is never held whole, unless it is a
    /// workbook or has its series in rows.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        Self::read_stream(&path.display().to_string(), &Stream::of_file(path)?, options)
    }

    /// As [`open`](Self::open), for a pipe or the like. What follows its first 8 MiB is copied to
    /// a temporary file, since some tables take a second pass.
    pub fn read_from(
        source: &str,
        input: impl Read + 'static,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        Self::read_stream(source, &Stream::of_pipe(source, input)?, options)
    }

    #[doc(hidden)]
    pub fn read_stream(
        source: &str,
        stream: &Stream<'_>,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        let unpacked = Unpacked::new(stream, options.sizes);
        table(source, &unpacked, options).map_err(|error| {
            let damage = (!error.is_limit()).then(|| unpacked.damage()).flatten();
            damage.unwrap_or(error).in_file(source)
        })
    }
}

fn table(
    source: &str,
    unpacked: &Unpacked<'_>,
    options: &ReadOptions,
) -> Result<Table, Diagnostic> {
    if options.dt.is_some_and(|step| !(step > 0.0 && step.is_finite())) {
        return Err(Diagnostic::new("the time between rows must be a positive number"));
    }
    let mut notes = Notes::default();
    let bytes = unpacked.whole()?;
    if let Some((book, bytes)) = bytes.as_deref().and_then(|bytes| Some((Book::of(bytes)?, bytes)))
    {
        let Worksheet { text, groups } =
            worksheet(book, bytes, options.sheet.as_deref(), &mut notes)?;
        let sheet = Sheet { text: &text, separator: b'\t', in_workbook: true };
        let records = Records::lines(sheet, Cursor::default());
        return from_lines(source, records, None, groups, options, notes);
    }
    bytes.as_deref().map_or(Ok(()), binary::refuse_other_binaries)?;
    notes.extend(
        options
            .sheet
            .as_ref()
            .map(|_| "this is not a workbook, so the name of a sheet is ignored".to_owned()),
    );
    let (text, stream) = match &bytes {
        Some(bytes) => (dialect::unpasted(tempolog_text::decode(bytes)), None),
        None => head(unpacked, options, &mut notes)?,
    };
    from_lines(source, dialect::split(&text, options.decimal), stream, Vec::new(), options, notes)
}

/// Enough of a long text to show its layout, with the stream for its rows; or else all of it.
fn head<'a>(
    unpacked: &'a Unpacked<'a>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Cow<'static, str>, Option<&'a Unpacked<'a>>), Diagnostic> {
    // Text that is held may be copied once, so a cell's 8 bytes stand for 4 of it.
    const CELL_TEXT: usize = 4;
    let (mut lines, mut text, mut enough) = (unpacked.lines(), String::new(), options.sizes.head);
    while lines.append(&mut text, unpacked.block_bytes()).map_err(|error| unpacked.fault(&error))? {
        if text.len() < enough {
            continue;
        }
        if can_stream(&text, options)? {
            text.shrink_to_fit();
            return Ok((text.into(), Some(unpacked)));
        }
        enough = 2 * text.len();
        let cause = |_| "the table has to be held whole, and its text is too long".to_owned();
        options.budget.check(text.len() / CELL_TEXT, cause)?;
    }
    notes.0.splice(..0, lines.guessed_encoding().filter(|_| unpacked.notes_encoding()).cloned());
    budget::check_room(text.len() / 8, text.len() / 8)?;
    Ok((dialect::unpasted(text.into()), None))
}

/// Whether the start of a text shows the table's layout, and that is one with a time in each row.
fn can_stream(head: &str, options: &ReadOptions) -> Result<bool, Diagnostic> {
    let mut records = dialect::split(head, options.decimal);
    let sample = records.sample()?;
    records.skip(sample.last().map_or(0, |row| row.ordinal + 1))?;
    let is_across =
        options.rows || heading(&sample, options).is_some_and(|it| it.is_certain(&sample));
    Ok(!is_across && !records.sample()?.is_empty() && !dialect::is_pasted(head))
}

fn heading(sample: &[Row<'_>], options: &ReadOptions) -> Option<Heading> {
    Heading::find(sample).filter(|_| options.dt.is_none())
}

#[cfg(not(feature = "xlsx"))]
fn worksheet(_: Book, _: &[u8], _: Option<&str>, _: &mut Notes) -> Result<Worksheet, Diagnostic> {
    Err(Diagnostic::new("this is a workbook, and this build has no reader for those")
        .with_kind(crate::ErrorKind::Unsupported)
        .with_help("save the sheet as CSV, or build `tempolog-trace` with its feature `xlsx`"))
}

/// With a `stream`, the records are only its first.
fn from_lines<'a>(
    source: &str,
    mut records: Records<'a>,
    stream: Option<&'a Unpacked<'a>>,
    groups: Vec<String>,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Table, Diagnostic> {
    let sample = records.sample()?;
    let heading = heading(&sample, options);
    let seen = !options.rows && heading.is_some_and(|heading| heading.is_certain(&sample));
    if seen {
        notes.push("each row is read as a series".to_owned());
    }
    let mut layout;
    if options.rows || seen {
        let heading = heading.filter(|heading| seen || heading.is_ordered(&sample));
        (records, layout) = rows::transposed(records, &sample, heading, options, &mut notes)?;
    } else {
        layout = Layout::find(&sample, records.sheet.separator, options, &mut notes)?;
        if !groups.is_empty() {
            layout.groups = groups;
        }
        records.skip(layout.start)?;
    }
    drop(sample);
    assemble::table(source, &Blocks::new(records, stream), &layout, options, notes)
}
