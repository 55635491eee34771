//! Reading the rows of data into columns.

use tempolog_text::{Diagnostic, Hint};

use super::DecimalMark;
use super::fault::{Place, Places, quoted, rows};
use super::layout::Layout;
use super::notes::Notes;
use super::number::{Readings, is_missing, is_number, leading};
use super::records::{BLANKS, Cursor, Field, Kind, Records, Sheet, is_comment};
use super::timeline::Timeline;

/// The most cells of a table, counted as rows times columns.
pub(crate) const MAX_VALUES: usize = 40_000_000;

/// A column while it is read.
#[derive(Default)]
pub(super) struct Cells {
    /// The row of the first number.
    pub(super) first: usize,
    /// From the first number to the last, with NaN for each row between them that has none.
    pub(super) values: Vec<f64>,
    pub(super) holes: usize,
    pub(super) texts: usize,
    pub(super) first_text: Option<(Place, String)>,
    /// A hash of each text that differs from the one before, to count them without keeping them.
    hashes: Vec<u32>,
}

impl Cells {
    pub(super) fn is_empty(&self) -> bool {
        self.values.is_empty() && self.texts == 0
    }

    /// Whether most cells are text, so that the column is no series.
    pub(super) fn is_text(&self) -> bool {
        self.texts > self.values.len() - self.holes
    }

    /// Whether there are several texts, and more than a few of them come again.
    pub(super) fn texts_recur(&self) -> bool {
        let mut distinct = self.hashes.clone();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.len() > 1 && 10 * distinct.len() < 9 * self.texts
    }

    pub(super) fn is_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0 || value.is_nan())
    }

    /// The number in a row, or NaN.
    pub(super) fn at(&self, row: usize) -> f64 {
        self.values.get(row.wrapping_sub(self.first)).copied().unwrap_or(f64::NAN)
    }

    #[inline]
    fn push(&mut self, row: usize, value: f64) {
        if self.first + self.values.len() != row {
            self.skip_to(row);
        }
        self.values.push(value);
    }

    #[cold]
    fn skip_to(&mut self, row: usize) {
        if self.values.is_empty() {
            self.first = row;
        } else {
            self.holes += row - self.first - self.values.len();
            self.values.resize(row - self.first, f64::NAN);
        }
    }

    fn read(&mut self, row: usize, field: Field<'_>, mark: DecimalMark) {
        if let Some(value) = field.number(mark) {
            self.push(row, value);
        } else if !is_missing(field.raw) {
            self.texts += 1;
            self.first_text.get_or_insert_with(|| (field.place, field.text().into_owned()));
            let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
            let hash = field.raw.bytes().fold(0x811C_9DC5, mix);
            if self.hashes.last() != Some(&hash) {
                self.hashes.push(hash);
            }
        }
    }
}

/// The data of a table.
pub(super) struct Body<'a> {
    layout: &'a Layout,
    mark: DecimalMark,
    pub(super) rows: usize,
    pub(super) timeline: Timeline,
    pub(super) columns: Vec<Cells>,
    pub(super) places: Places,
    /// A note on the first number whose `,` or `.` was read as thousands, and might not have been.
    pub(super) grouped: Option<String>,
    /// The first cell of each kind of row that was passed over, and how many there were.
    remarks: Option<(Place, usize)>,
    blanks: Option<(Place, usize)>,
}

impl<'a> Body<'a> {
    pub(super) fn read(
        mut records: Records<'_>,
        layout: &'a Layout,
        mark: DecimalMark,
        notes: &mut Notes,
    ) -> Result<Self, Diagnostic> {
        let sheet = records.sheet;
        let mut body = Self {
            layout,
            mark,
            rows: 0,
            timeline: Timeline::new(layout.stamped),
            columns: layout.numeric.iter().map(|_| Cells::default()).collect(),
            places: Places { in_workbook: sheet.in_workbook, ..Places::default() },
            grouped: None,
            remarks: None,
            blanks: None,
        };
        let (mut fields, mut numbers) = (Vec::new(), Vec::new());
        let (transposed, mut blanks) = (records.cursor().is_none(), Vec::new());
        let mut after_blank = false;
        while records.next(&mut fields)? {
            if transposed && body.places.lines.is_none() {
                body.places.lines = Some(fields.iter().map(|field| field.place.line).collect());
            }
            let place = fields[0].place;
            if fields.iter().all(|field| field.raw.is_empty()) {
                if blanks.len() < 1000 && layout.time.is_none() {
                    blanks.push(place);
                }
                after_blank = true;
                continue;
            }
            blanks.drain(..).for_each(|blank| body.add_blank(blank, transposed));
            if records.cursor().is_some_and(|cursor| cursor.line > place.line + 1) {
                body.check_quotes(&fields, sheet.separator)?;
            }
            let before = body.rows;
            if let Err(fault) = body.add(&fields, sheet.separator, transposed) {
                notes.push(body.footer(&fields, after_blank, records).ok_or(fault)?);
                break;
            }
            after_blank &= body.rows == before;
            if let Some(cursor) = records.cursor() {
                body.add_plain_lines(sheet, cursor, &mut numbers);
            }
        }
        for (skipped, what) in [(body.remarks, "comments or text"), (body.blanks, "nothing")] {
            notes.extend(skipped.map(|(place, count)| {
                format!("skipped {} of {what} among the data, from {place}", rows(count))
            }));
        }
        Ok(body)
    }

    /// Shows the cells of the first `rows` rows that were read from these records.
    pub(super) fn revisit<'t>(
        mut records: Records<'t>,
        places: &Places,
        rows: usize,
        mut visit: impl FnMut(usize, &[Field<'t>]),
    ) -> Result<(), Diagnostic> {
        let (mut fields, mut row) = (Vec::new(), 0);
        while row < rows && records.next(&mut fields)? {
            if fields[0].place == places.of(row, 0) {
                visit(row, &fields);
                row += 1;
            }
        }
        Ok(())
    }

    /// A note, if this row that does not fit starts what is written under the table.
    ///
    /// Such a row stands apart or has no value, and no row with a time follows it.
    fn footer<'t>(
        &self,
        first: &[Field<'t>],
        apart: bool,
        mut rest: Records<'t>,
    ) -> Option<String> {
        let time = self.layout.time.filter(|_| self.rows > 0)?;
        if !apart && first.iter().any(|field| field.kind() == Kind::Value) {
            return None;
        }
        let (mut fields, mut count) = (first.to_vec(), 0);
        while !fields.is_empty() {
            if fields.get(time).is_some_and(|&cell| self.timeline.resembles(cell)) {
                return None;
            }
            count += usize::from(fields.iter().any(|field| !field.raw.is_empty()));
            rest.next(&mut fields).ok()?;
        }
        let Field { place, raw, .. } = first.iter().find(|field| !field.raw.is_empty())?;
        Some(format!("skipped {} below the table, from {place}: {}", rows(count), quoted(raw)))
    }

    /// A stray quote, such as a ditto mark, would hide every row up to the next one.
    fn check_quotes(&self, fields: &[Field<'_>], separator: u8) -> Result<(), Diagnostic> {
        let is_row = |line: &str| {
            let mut cells = line.split(char::from(separator));
            cells.clone().count() >= self.columns.len() && cells.any(|cell| is_number(cell.trim()))
        };
        let stray = fields.iter().find(|field| field.quoted && field.raw.lines().any(is_row));
        stray.map_or(Ok(()), |field| {
            let fault = field.place.fault("the quote that opens here encloses whole rows");
            Err(fault.with_help("remove it, or close it on the same line"))
        })
    }

    /// Adds lines of plain numbers and empty cells, up to the first that needs a closer look.
    fn add_plain_lines(&mut self, sheet: Sheet<'_>, cursor: &mut Cursor, numbers: &mut Vec<f64>) {
        let (mark, time) = (self.mark, self.layout.time);
        if mark == DecimalMark::Comma && (sheet.in_workbook || sheet.separator == b',') {
            return;
        }
        let width = self.columns.len();
        let labelled = Some(self.layout.labels.len().min(width)).filter(|&count| count > 0);
        let (first, mut rest) = (self.rows, &sheet.text.as_bytes()[cursor.offset..]);
        let mut row = first;
        numbers.resize(width, f64::NAN);
        while row < MAX_VALUES / width
            && let Some(after) = plain_line(rest, sheet.separator, mark, numbers)
            && numbers[labelled.unwrap_or(width)..].iter().all(|number| number.is_nan())
            && match time {
                Some(column) => self.timeline.push_number(numbers[column]),
                None => numbers.iter().any(|number| !number.is_nan()),
            }
        {
            for (column, (cells, &number)) in self.columns.iter_mut().zip(&*numbers).enumerate() {
                if Some(column) != time && !number.is_nan() {
                    cells.push(row, number);
                }
            }
            (row, rest) = (row + 1, after);
        }
        self.places.add(first, cursor.line);
        cursor.offset = sheet.text.len() - rest.len();
        cursor.line += (row - first) as u32;
        self.rows = row;
    }

    fn is_full(&self) -> bool {
        (self.rows + 1) * self.columns.len() > MAX_VALUES
    }

    /// Without times, a blank row would move all later ones, so it must not pass unremarked.
    fn add_blank(&mut self, place: Place, transposed: bool) {
        if self.columns.len() == 1 {
            self.count_row(place, transposed);
        } else {
            self.blanks.get_or_insert((place, 0)).1 += 1;
        }
    }

    fn count_row(&mut self, place: Place, transposed: bool) {
        self.places.add(self.rows, if transposed { place.column } else { place.line });
        self.rows += 1;
    }

    fn add(
        &mut self,
        fields: &[Field<'_>],
        separator: u8,
        transposed: bool,
    ) -> Result<(), Diagnostic> {
        let layout = self.layout;
        let cell = |column: usize| {
            let place = Place { column: column as u32, ..fields[0].place };
            fields.get(column).copied().unwrap_or(Field { place, ..Field::default() })
        };
        let timeless = layout.time.is_some_and(|time| is_missing(cell(time).raw));
        let valueless = || fields.iter().all(|field| field.kind() != Kind::Value);
        if (layout.numeric[0] && !transposed && is_comment(fields)) || (timeless && valueless()) {
            self.remarks.get_or_insert((fields[0].place, 0)).1 += 1;
            return Ok(());
        }
        // A plate reader that is stopped early fills the rest of its table with empty reads at time 0.
        let is_zero = |time| cell(time).raw.starts_with("0:00:00");
        let filled = || fields.iter().filter(|field| !field.raw.is_empty()).count();
        if self.rows > 0
            && self.columns.len() > 1
            && layout.time.is_some_and(is_zero)
            && filled() == 1
        {
            self.blanks.get_or_insert((fields[0].place, 0)).1 += 1;
            return Ok(());
        }
        self.check_width(fields, separator)?;
        if fields.len() > self.columns.len() {
            self.columns.resize_with(fields.len(), Cells::default);
        }
        if self.is_full() {
            return Err(too_large());
        }
        if let Some(time) = layout.time {
            self.timeline.push(cell(time), layout.date.map(cell), self.mark)?;
        }
        for (column, (cells, field)) in self.columns.iter_mut().zip(fields).enumerate() {
            if Some(column) != layout.time && Some(column) != layout.date {
                cells.read(self.rows, *field, self.mark);
            }
        }
        if self.grouped.is_none() {
            self.grouped = fields.iter().find_map(|&field| grouping_note(field, self.mark));
        }
        self.count_row(fields[0].place, transposed);
        Ok(())
    }

    /// A row of the wrong width may have its numbers under the wrong labels.
    fn check_width(&self, fields: &[Field<'_>], separator: u8) -> Result<(), Diagnostic> {
        let width = self.layout.labels.len();
        if width == 0 || self.places.in_workbook {
            return Ok(());
        }
        let mut beyond = fields.iter().skip(width);
        let surplus = beyond.find(|field| is_number(field.raw));
        let short = fields.last().filter(|_| separator == BLANKS && fields.len() < width);
        let Some(field) = surplus.or(short) else { return Ok(()) };
        let cause = format!("the row has {} cells but the header has {width}", fields.len());
        let help = (separator == b',' && surplus.is_some()).then(|| {
            let cure = "put such numbers in quotes, or separate cells with semicolons and pass {}";
            Hint::from(format!("if {} is part of a number with a comma, ", quoted(field.raw)))
                .then(Hint::new(cure, [("decimal", "comma")]))
        });
        Err(field.place.fault(cause).with_hint(help))
    }
}

fn grouping_note(field: Field<'_>, mark: DecimalMark) -> Option<String> {
    let (thousands, other) =
        if mark == DecimalMark::Point { (b',', "comma") } else { (b'.', "point") };
    // Only a single mark before three digits can be read both ways.
    if field.raw.bytes().nth_back(3) != Some(thousands) || field.is_typed() {
        return None;
    }
    Readings::of(field.raw).filter(|readings| readings.is_ambiguous())?;
    Some(format!(
        "{}: {} is read as {}, since other numbers show that a {other} is not the decimal mark",
        field.place,
        quoted(field.raw),
        field.number(mark)?
    ))
}

/// Fills `numbers` from a line of just so many, with NaN for empty cells, and returns what follows.
#[inline(always)]
fn plain_line<'a>(
    mut bytes: &'a [u8],
    separator: u8,
    mark: DecimalMark,
    numbers: &mut [f64],
) -> Option<&'a [u8]> {
    let last = numbers.len() - 1;
    for (column, number) in numbers.iter_mut().enumerate() {
        let end = if column == last { b'\n' } else { separator };
        let empty = *bytes.first()? == end && separator != BLANKS;
        let (value, length) = if empty { (f64::NAN, 0) } else { leading(bytes, mark)? };
        (*number, bytes) = (value, bytes.get(length..)?.strip_prefix(&[end])?);
    }
    Some(bytes)
}

pub(super) fn too_large() -> Diagnostic {
    Diagnostic::limit(format!("the table has more than {MAX_VALUES} cells"))
        .with_help("split it into several files")
}
