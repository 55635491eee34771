//! Reading tables as people save them.
//!
//! Bytes become text (`workbook` does that for xlsx) and `dialect` picks its separator. From a
//! sample, `rows` sees whether each row is a series, `header` finds the labels and `layout` the
//! time. Then `body` reads the numbers and `columns` names them. If rows repeat a time or name
//! their series, `long` sorts them into series, by the columns that `keys` finds, and `fold` gathers those.

mod binary;
mod body;
mod columns;
mod dialect;
mod fault;
mod fold;
mod header;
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
mod timeline;
#[cfg(feature = "xlsx")]
mod workbook;

use std::path::Path;
use std::sync::Arc;

use body::Body;
pub(crate) use body::MAX_VALUES;
pub(crate) use fault::{Places, listed, quoted};
use hours::RowOrder;
pub(crate) use labels::tidy;
use layout::Layout;
use long::Survey;
pub use options::{DateOrder, DecimalMark, ReadOptions};
use records::{Cursor, Records, Sheet};
use tempolog_text::{Diagnostic, Hint};

use self::notes::Notes;
#[cfg(feature = "xlsx")]
use self::workbook::sheet_text;
use crate::Table;
use crate::join::fault;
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
    let Body { rows, timeline, mut columns, places, grouped, .. } =
        Body::read(records.clone(), &layout, mark, &mut notes)?;
    if let (Some(note), None) = (grouped, options.decimal) {
        notes.push_with_hint(note, Hint::new("{} sets the mark", ["decimal"]));
    }
    let survey = Survey {
        records,
        layout: &layout,
        columns: &columns,
        places: &places,
        options,
        mark,
        rows,
    };
    let unit = if timeline.has_moments() { Some("h") } else { layout.time_unit() };
    let (mut times, grouping) = times_and_series(&survey, timeline, &mut notes)?;
    if let Some(scale) = options.dt.map(number::multiplier) {
        times.iter_mut().for_each(|time| *time = scale(*time));
    }
    let (times, columns) = if let Some(grouping) = grouping {
        let long = grouping.members.iter().any(|member| member.1.name.is_some());
        let sources =
            columns::sources(&columns, &layout, (&grouping.labels, long), rows, &mut notes);
        fold::fold(&survey, &grouping, &sources, &times, &mut notes)?
    } else {
        times.shrink_to_fit();
        let times = Arc::new(times);
        let sources = columns::sources(&columns, &layout, (&[], false), rows, &mut notes);
        let whole = |source: &columns::Source| {
            let cells = std::mem::take(&mut columns[source.position]);
            source.column(source.name.clone(), cells.into_content(&source.name, &times))
        };
        let columns = sources.iter().map(whole).collect();
        (times, columns)
    };
    check_times(&times).map_err(fault)?;
    columns::note_oddities(&columns, &mut notes);
    let mut table = Table::new(source, times, columns, places, notes.0);
    table.time_unit = unit.filter(|_| options.dt.is_none());
    Ok(table)
}

/// The time of each row, and how the rows make series if they are not just one time each.
fn times_and_series(
    survey: &Survey<'_>,
    timeline: timeline::Timeline,
    notes: &mut Notes,
) -> Result<(Vec<f64>, Option<long::Grouping>), Diagnostic> {
    let Some(column) = survey.layout.time else {
        let times: Vec<f64> = (0..survey.rows).map(|row| row as f64).collect();
        let Some(grouping) = survey.grouping(&times, notes)? else { return Ok((times, None)) };
        let mut counts = vec![0.0; grouping.classes.count];
        let count = |&class: &u32| {
            counts[class as usize] += 1.0;
            counts[class as usize] - 1.0
        };
        return Ok((grouping.classes.of_row.iter().map(count).collect(), Some(grouping)));
    };
    let grouping = survey.grouping(&timeline.rough(), notes)?;
    let any_order = grouping.as_ref().filter(|grouping| grouping.any_order);
    let order = any_order.map_or(RowOrder::ByTime, |grouping| RowOrder::Any(&grouping.classes));
    let (label, place) = (survey.layout.label(column), |row| survey.places.of(row, column));
    let times = timeline.finish(order, label, survey.options.date_order, place, notes)?;
    Ok((times, grouping))
}
