//! Reading tables as people save them.
//!
//! Bytes become text (`workbook` does that for sheets) and `dialect` picks its separator. From a
//! sample, `heading` sees whether each row is a series, `header` finds the labels and `time_column` the
//! time. Then `body` reads the numbers and `columns` names them. If rows repeat a time or name
//! their series, `long` sorts them into series, by the columns that `keys` finds, and `fold` gathers those.

mod assemble;
mod binary;
mod body;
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
mod records;
mod roles;
mod rows;
mod samples;
mod stamp;
mod survey;
mod time_column;
mod timeline;
#[cfg(feature = "xlsx")]
mod workbook;

use std::path::Path;

use binary::{Book, Worksheet};
pub(crate) use body::MAX_VALUES;
pub(crate) use fault::{Places, listed, quoted};
use heading::Heading;
pub(crate) use labels::tidy;
use layout::Layout;
pub use options::{DateOrder, DecimalMark, ReadOptions};
use records::{Cursor, Records, Sheet};
use tempolog_text::Diagnostic;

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
        table(source, bytes, options).map_err(|error| error.in_file(source))
    }

    /// [Reads](Self::read) a file.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        Self::read(&path.display().to_string(), &tempolog_text::read_file(path)?, options)
    }
}

fn table(source: &str, bytes: &[u8], options: &ReadOptions) -> Result<Table, Diagnostic> {
    tempolog_text::check_size(bytes)?;
    if options.dt.is_some_and(|step| !(step > 0.0 && step.is_finite())) {
        return Err(Diagnostic::new("the time between rows must be a positive number"));
    }
    let mut notes = Notes::default();
    let bytes = &*binary::unpacked(source, bytes)?;
    if let Some(book) = Book::of(bytes) {
        let Worksheet { text, groups } =
            worksheet(book, bytes, options.sheet.as_deref(), &mut notes)?;
        let sheet = Sheet { text: &text, separator: b'\t', in_workbook: true };
        return from_lines(
            source,
            Records::lines(sheet, Cursor::default()),
            groups,
            options,
            notes,
        );
    }
    binary::refuse_other_binaries(bytes)?;
    notes.extend(
        options
            .sheet
            .as_ref()
            .map(|_| "this is not a workbook, so the name of a sheet is ignored".to_owned()),
    );
    let text = dialect::unpasted(tempolog_text::decode(bytes));
    from_lines(source, dialect::split(&text, options.decimal), Vec::new(), options, notes)
}

#[cfg(not(feature = "xlsx"))]
fn worksheet(_: Book, _: &[u8], _: Option<&str>, _: &mut Notes) -> Result<Worksheet, Diagnostic> {
    Err(Diagnostic::new("this is a workbook, and this build has no reader for those")
        .with_kind(crate::ErrorKind::Unsupported)
        .with_help("save the sheet as CSV, or build `tempolog-trace` with its feature `xlsx`"))
}

fn from_lines(
    source: &str,
    mut records: Records<'_>,
    groups: Vec<String>,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Table, Diagnostic> {
    let sample = records.sample()?;
    let heading = Heading::find(&sample).filter(|_| options.dt.is_none());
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
    assemble::table(source, records, &layout, options, notes)
}
