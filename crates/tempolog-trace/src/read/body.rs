//! Reading the rows of data into columns.

use std::ops::ControlFlow;

use tempolog_text::{Diagnostic, Hint};

use super::DecimalMark;
use super::blocks::Blocks;
use super::budget::Budget;
use super::cells::Cells;
use super::fault::{Place, Places, quoted, rows};
use super::layout::Layout;
use super::notes::Notes;
use super::number::{Readings, is_missing, is_number};
use super::plain::{Batch, Shape};
use super::records::{BLANKS, Cursor, Field, Kind, Records, Sheet, is_comment};
use super::timeline::Timeline;

/// A date or a clock time takes as much memory as so many cells, until it has become hours.
const MOMENT_CELLS: usize = 6;

/// The data of a table.
pub(super) struct Body<'a> {
    pub(super) layout: &'a Layout,
    pub(super) mark: DecimalMark,
    budget: Budget,
    /// How many of the columns are dropped.
    dropped: usize,
    pub(super) rows: usize,
    pub(super) timeline: Timeline,
    pub(super) columns: Vec<Cells>,
    pub(super) places: Places,
    /// A note on the first number whose `,` or `.` was read as thousands, and might not have been.
    pub(super) grouped: Option<String>,
    /// The first cell of each kind of row that was passed over, and how many there were.
    remarks: Option<(Place, usize)>,
    blanks: Option<(Place, usize)>,
    /// Blank rows of a table without times, which count only if data follows them.
    pending_blanks: Vec<Place>,
    after_blank: bool,
    footer: Option<Footer>,
    batch: Batch,
}

/// What is written under the table. It starts with a row that does not fit, and that stands apart
/// or has no value.
struct Footer {
    /// That of its first row, which is an error after all if a row with a time follows.
    fault: Diagnostic,
    place: Place,
    start: String,
    rows: usize,
}

impl<'a> Body<'a> {
    /// Reads every row. The numbers of the `dropped` columns are only counted.
    pub(super) fn read(
        blocks: &Blocks<'_>,
        layout: &'a Layout,
        mark: DecimalMark,
        dropped: &[bool],
        budget: Budget,
    ) -> Result<Self, Diagnostic> {
        let cells = |column| Cells::new(dropped.get(column) == Some(&true));
        let mut body = Self {
            layout,
            mark,
            budget,
            dropped: dropped.iter().filter(|&&is_dropped| is_dropped).count(),
            rows: 0,
            timeline: Timeline::new(layout.stamped),
            columns: (0..layout.numeric.len()).map(cells).collect(),
            places: Places { in_workbook: blocks.sheet().in_workbook, ..Places::default() },
            grouped: None,
            remarks: None,
            blanks: None,
            pending_blanks: Vec::new(),
            after_blank: false,
            footer: None,
            batch: Batch::default(),
        };
        blocks.each(|records| body.add_block(records).map(ControlFlow::Continue))?;
        Ok(body)
    }

    fn add_block(&mut self, records: &mut Records<'_>) -> Result<(), Diagnostic> {
        let (sheet, transposed) = (records.sheet, records.position().is_none());
        let mut fields = Vec::new();
        while self.footer.is_none() && records.next(&mut fields)? {
            if transposed && self.places.lines.is_none() {
                self.places.lines = Some(fields.iter().map(|field| field.place.line).collect());
            }
            let place = fields[0].place;
            if fields.iter().all(|field| field.raw.is_empty()) {
                if self.pending_blanks.len() < 1000 && self.layout.time.is_none() {
                    self.pending_blanks.push(place);
                }
                self.after_blank = true;
                continue;
            }
            if !self.pending_blanks.is_empty() {
                for blank in std::mem::take(&mut self.pending_blanks) {
                    self.add_blank(blank, transposed)?;
                }
            }
            if records.position().is_some_and(|cursor| cursor.line > place.line + 1) {
                self.check_quotes(&fields, sheet.separator)?;
            }
            let before = self.rows;
            if let Err(fault) = self.add(&fields, sheet.separator, transposed) {
                self.footer = Some(self.footer_from(&fields, fault)?);
                break;
            }
            if let Some(cursor) = records.cursor() {
                self.add_plain_lines(sheet, cursor)?;
            }
            self.after_blank &= self.rows == before;
        }
        while let Some(footer) = &mut self.footer
            && records.next(&mut fields).map_err(|_| footer.fault.clone())?
        {
            if self.timeline.is_in(&fields, self.layout) {
                return Err(footer.fault.clone());
            }
            footer.rows += usize::from(fields.iter().any(|field| !field.raw.is_empty()));
        }
        Ok(())
    }

    /// Says which rows were passed over.
    pub(super) fn note_skipped(&self, notes: &mut Notes) {
        notes.extend(self.footer.as_ref().map(|Footer { rows: count, place, start, .. }| {
            format!("skipped {} below the table, from {place}: {start}", rows(*count))
        }));
        for (skipped, what) in [(self.remarks, "comments or text"), (self.blanks, "nothing")] {
            notes.extend(skipped.map(|(place, count)| {
                format!("skipped {} of {what} among the data, from {place}", rows(count))
            }));
        }
    }

    /// Shows the cells of the first `rows` rows that were read from these blocks.
    pub(super) fn revisit(
        blocks: &Blocks<'_>,
        places: &Places,
        rows: usize,
        mut visit: impl FnMut(usize, &[Field<'_>]),
    ) -> Result<(), Diagnostic> {
        if rows == 0 {
            return Ok(());
        }
        let mut row = 0;
        blocks.each(|records| {
            let mut fields = Vec::new();
            while row < rows && records.next(&mut fields)? {
                if fields[0].place == places.of(row, 0) {
                    visit(row, &fields);
                    row += 1;
                }
            }
            Ok(if row < rows { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        if row < rows { Err(Diagnostic::new("the file changed while it was read")) } else { Ok(()) }
    }

    /// What is written under the table, if this row with this `fault` may start it.
    fn footer_from(&self, row: &[Field<'_>], fault: Diagnostic) -> Result<Footer, Diagnostic> {
        let is_apart = self.after_blank || row.iter().all(|field| field.kind() != Kind::Value);
        let is_possible = self.layout.time.is_some()
            && self.rows > 0
            && is_apart
            && !fault.is_limit()
            && !self.timeline.is_in(row, self.layout);
        match row.iter().find(|field| !field.raw.is_empty()) {
            Some(&Field { place, raw, .. }) if is_possible => {
                Ok(Footer { fault, place, start: quoted(raw), rows: 1 })
            }
            _ => Err(fault),
        }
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
    fn add_plain_lines(&mut self, sheet: Sheet<'_>, cursor: &mut Cursor) -> Result<(), Diagnostic> {
        let (mark, time, separator) = (self.mark, self.layout.time, sheet.separator);
        let mut rest = &sheet.text.as_bytes()[cursor.offset..];
        if (mark == DecimalMark::Comma && (sheet.in_workbook || separator == b','))
            || !self.timeline.takes_numbers()
            || rest.starts_with(b"\"")
        {
            return Ok(());
        }
        let width = self.columns.len();
        let labelled = Some(self.layout.labels.len().min(width)).filter(|&count| count > 0);
        let shape = Shape { separator, mark, width, labelled: labelled.unwrap_or(width), time };
        loop {
            rest = self.batch.fill(rest, &shape);
            if self.batch.rows == 0 {
                break;
            }
            self.check_size(self.batch.rows)?;
            for (column, cells) in self.columns.iter_mut().enumerate() {
                let numbers = self.batch.column(column);
                if Some(column) == time {
                    self.timeline.extend(numbers)?;
                } else if !self.batch.has_holes || !numbers.clone().any(f64::is_nan) {
                    cells.extend(self.rows, numbers)?;
                } else {
                    for (row, number) in (self.rows..).zip(numbers).filter(|at| !at.1.is_nan()) {
                        cells.extend(row, std::iter::once(number))?;
                    }
                }
            }
            self.places.add(self.rows, cursor.line)?;
            self.rows += self.batch.rows;
            cursor.line += self.batch.rows as u32;
            if !self.batch.is_full() {
                break;
            }
        }
        cursor.offset = sheet.text.len() - rest.len();
        Ok(())
    }

    /// How many cells a row counts for.
    pub(super) fn row_cells(&self) -> usize {
        let moment = if self.timeline.has_moments() { MOMENT_CELLS - 1 } else { 0 };
        (self.columns.len() - self.dropped + moment).max(1)
    }

    /// Checks that so many `more` rows are allowed.
    fn check_size(&self, more: usize) -> Result<(), Diagnostic> {
        self.budget.check_table((self.rows + more).saturating_mul(self.row_cells()))
    }

    /// Without times, a blank row would move all later ones, so it must not pass unremarked.
    fn add_blank(&mut self, place: Place, transposed: bool) -> Result<(), Diagnostic> {
        if self.columns.len() == 1 {
            return self.count_row(place, transposed);
        }
        self.blanks.get_or_insert((place, 0)).1 += 1;
        Ok(())
    }

    fn count_row(&mut self, place: Place, transposed: bool) -> Result<(), Diagnostic> {
        self.places.add(self.rows, if transposed { place.column } else { place.line })?;
        self.rows += 1;
        Ok(())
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
        self.check_size(1)?;
        if let Some(time) = layout.time {
            self.timeline.push(cell(time), layout.date.map(cell), self.mark)?;
        }
        for (column, (cells, field)) in self.columns.iter_mut().zip(fields).enumerate() {
            if Some(column) != layout.time && Some(column) != layout.date {
                cells.read(self.rows, *field, self.mark)?;
            }
        }
        if self.grouped.is_none() {
            self.grouped = fields.iter().find_map(|&field| grouping_note(field, self.mark));
        }
        self.count_row(fields[0].place, transposed)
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
