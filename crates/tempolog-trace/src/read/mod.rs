//! Reading tables as people save them.
//!
//! Bytes become text (`workbook` does that for xlsx) and `dialect` picks its separator. From a
//! sample, `rows` sees whether each row is a series, `header` finds the labels and `layout` the
//! time. Then `body` reads the numbers and `columns` names them.

mod binary;
mod body;
mod columns;
mod dialect;
mod fault;
mod header;
mod labels;
mod layout;
mod moment;
mod notes;
mod number;
mod options;
mod records;
mod rows;
mod timeline;
#[cfg(feature = "xlsx")]
mod workbook;

use std::path::Path;

use body::Body;
pub(crate) use fault::{Places, listed, quoted};
pub(crate) use labels::tidy;
use layout::Layout;
pub use options::{DateOrder, DecimalMark, ReadOptions};
use records::{Cursor, Records, Sheet};
use tempolog_text::{Diagnostic, Hint};

use self::notes::Notes;
#[cfg(feature = "xlsx")]
use self::workbook::sheet_text;
use crate::Table;
use crate::trace::check_times;

impl Table {
    /// Reads CSV, TSV, BIOCHAM's export or xlsx, told apart by content. Errors name `source`.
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
    if binary::is_workbook(bytes) {
        let text = sheet_text(bytes, options.sheet.as_deref(), &mut notes)?;
        let sheet = Sheet { text: &text, separator: b'\t', in_workbook: true };
        return from_lines(source, Records::lines(sheet, Cursor::default()), options, notes);
    }
    binary::refuse_other_binaries(bytes)?;
    notes.extend(
        options
            .sheet
            .as_ref()
            .map(|_| "this is not a workbook, so the name of a sheet is ignored".to_owned()),
    );
    let text = dialect::unpasted(tempolog_text::decode(bytes));
    from_lines(source, dialect::split(&text, options.decimal), options, notes)
}

#[cfg(not(feature = "xlsx"))]
fn sheet_text(_: &[u8], _: Option<&str>, _: &mut Notes) -> Result<String, Diagnostic> {
    Err(Diagnostic::new("this is an xlsx workbook, and this build has no reader for those")
        .with_kind(crate::ErrorKind::Unsupported)
        .with_help("save the sheet as CSV, or build `tempolog-trace` with its feature `xlsx`"))
}

fn from_lines(
    source: &str,
    mut records: Records<'_>,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<Table, Diagnostic> {
    let mut sample = records.sample()?;
    let seen = !options.rows && options.dt.is_none() && rows::are_series(&sample);
    if seen {
        notes.push("each row is read as a series".to_owned());
    }
    let options = &options.clone().rows(options.rows || seen);
    if options.rows {
        records = rows::transposed(records, &sample, options, &mut notes)?;
        sample = records.sample()?;
    }
    let layout = Layout::find(&sample, records.sheet.separator, options, &mut notes)?;
    drop(sample);
    records.skip(layout.start)?;
    let mark = match options.decimal {
        Some(mark) => mark,
        None => dialect::decimal_mark(&records, &layout.textual, &mut notes)?,
    };
    let Body { rows, timeline, columns, places, grouped, .. } =
        Body::read(records, &layout, mark, &mut notes)?;
    if let (Some(note), None) = (grouped, options.decimal) {
        notes.push_with_hint(note, Hint::new("{} sets the mark", ["decimal"]));
    }
    let mut times = match layout.time {
        Some(column) => {
            let place = |row| places.of(row, column);
            timeline.finish(layout.label(column), options.date_order, place, &mut notes)?
        }
        None => (0..rows).map(|row| row as f64).collect(),
    };
    if let Some(scale) = options.dt.map(number::multiplier) {
        times.iter_mut().for_each(|time| *time = scale(*time));
    }
    check_times(&times).map_err(|error| Diagnostic::new(error.to_string()))?;
    times.shrink_to_fit();
    let columns = columns::assemble(columns, &layout, rows, &mut notes);
    Ok(Table::new(source, times.into(), columns, places, notes.0))
}
