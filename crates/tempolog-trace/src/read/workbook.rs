//! Excel workbooks. A worksheet becomes tab-separated text, which the one table reader then reads.

use std::fmt::{Display, Write};
use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use tempolog_text::{Diagnostic, Hint, did_you_mean, shortest};

use super::fault::{Place, listed, quoted};
use super::notes::Notes;
use super::number::is_number;

const MAX_UNPACKED_BYTES: u64 = 256 << 20;
const MAX_TEXT_BYTES: usize = 100 << 20;

/// The text of the named sheet, or else of the first visible one that is mostly numbers.
pub(super) fn sheet_text(
    bytes: &[u8],
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<String, Diagnostic> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let names = || sheets.iter().map(|sheet| sheet.name.as_str());
    let all = listed(names().map(quoted));
    if let Some(wanted) = wanted {
        let name = names().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let name = name.ok_or_else(|| {
            let help = did_you_mean(wanted, names()).unwrap_or(format!("the sheets are {all}"));
            Diagnostic::new(format!("there is no sheet {}", quoted(wanted))).with_help(help)
        })?;
        return Ok(Text::of(&mut workbook, name)?.finish(notes));
    }
    let mut chosen: Option<(&str, Text)> = None;
    // Sheets can share one part of the archive, so their number bounds the work.
    for name in names().take(16) {
        let text = Text::of(&mut workbook, name)?;
        let is_table = text.numbers >= 4 && text.numbers > text.words;
        if is_table || chosen.as_ref().is_none_or(|(_, best)| text.numbers > best.numbers) {
            chosen = Some((name, text));
        }
        if is_table {
            break;
        }
    }
    let (name, text) = chosen.ok_or_else(|| Diagnostic::new("the workbook has no worksheet"))?;
    if sheets.len() > 1 {
        let hint = Hint::new("{} picks one of ", ["sheet"]).then(all);
        notes.push_with_hint(format!("read the sheet {}", quoted(name)), hint);
    }
    Ok(text.finish(notes))
}

fn damaged(cause: impl Display) -> Diagnostic {
    Diagnostic::new(format!("the workbook is damaged: {cause}"))
}

/// Unpacks everything once, since the sizes that an archive declares may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Diagnostic> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        // Cells are streamed. These parts are kept whole, at many times their size.
        let room = match name {
            _ if name.contains("sharedstrings") => left.min(1 << 26),
            _ if name.contains("styles") || name.contains("workbook") => left.min(1 << 23),
            _ => left,
        };
        let mut size = part.size();
        if size <= room && name.contains("styles") {
            let mut styles = Vec::new();
            size = part.take(room + 1).read_to_end(&mut styles).map_err(damaged)? as u64;
            check_styles(&styles)?;
        } else if size <= room {
            size =
                std::io::copy(&mut part.take(room + 1), &mut std::io::sink()).map_err(damaged)?;
        }
        if size > room {
            let cause = format!(
                "the workbook's part {} unpacks to more than {} MiB",
                quoted(&name),
                room.div_ceil(1 << 20)
            );
            return Err(Diagnostic::limit(cause).with_help("save the sheet as CSV"));
        }
        left -= size;
    }
    Ok(())
}

/// Each style gets its own copy of the font and the format that it names.
fn check_styles(styles: &[u8]) -> Result<(), Diagnostic> {
    let tags = || styles.split(|&byte| byte == b'<');
    let longest = tags().map(<[u8]>::len).max().unwrap_or(0);
    if longest as u64 * tags().count() as u64 > MAX_UNPACKED_BYTES {
        let cause =
            format!("the workbook's styles may take more than {} MiB", MAX_UNPACKED_BYTES >> 20);
        return Err(Diagnostic::limit(cause).with_help("save the sheet as CSV"));
    }
    Ok(())
}

/// A sheet with a line for each row, numbers bare and all else in quotes.
#[derive(Default)]
struct Text {
    text: String,
    numbers: usize,
    words: usize,
    /// The first formula that has no result.
    uncalculated: Option<Place>,
}

impl Text {
    fn of(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Self, Diagnostic> {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut sheet, mut last) = (Self::default(), None);
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let (row, column) = cell.pos;
            let value = match (cell.value, cell.formula) {
                (DataRef::Empty, None) => continue,
                // A program that writes formulas does not calculate them. That is no missing value.
                (DataRef::Empty, Some(_)) => {
                    sheet.uncalculated.get_or_insert(Place {
                        line: row,
                        column,
                        in_workbook: true,
                    });
                    DataRef::SharedString("=…")
                }
                (value, _) => value,
            };
            if last >= Some((row, column)) || row >= 1 << 20 || column >= 1 << 14 {
                return Err(damaged("its cells are out of order or out of range"));
            }
            let (last_row, last_column) = last.replace((row, column)).unwrap_or((0, 0));
            let tabs = if row == last_row { column - last_column } else { column };
            sheet.text.extend(std::iter::repeat_n('\n', (row - last_row) as usize));
            sheet.text.extend(std::iter::repeat_n('\t', tabs as usize));
            let length = if let DataRef::String(text) = &value { text.len() } else { 0 };
            if sheet.text.len() + length > MAX_TEXT_BYTES {
                let cause =
                    format!("the sheet holds more than {} MiB of text", MAX_TEXT_BYTES >> 20);
                return Err(Diagnostic::limit(cause).with_help("save it as CSV"));
            }
            sheet.push(&value);
        }
        Ok(sheet)
    }

    fn finish(self, notes: &mut Notes) -> String {
        let advice = "to calculate them, open and save the workbook";
        notes.extend(self.uncalculated.map(|place| {
            format!("formulas without a stored result, from {place}, are text; {advice}")
        }));
        self.text
    }

    fn push(&mut self, value: &DataRef<'_>) {
        match value {
            DataRef::Float(number) => self.push_bare(shortest(*number)),
            DataRef::Int(number) => self.push_bare(number),
            DataRef::DateTime(moment) => self.push_bare(spell(moment)),
            DataRef::SharedString(text) => self.push_quoted(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                self.push_quoted(text);
            }
            DataRef::Bool(truth) => self.push_quoted(if *truth { "TRUE" } else { "FALSE" }),
            DataRef::Error(error) => self.push_quoted(&error.to_string()),
            DataRef::Empty => {}
        }
    }

    fn push_bare(&mut self, value: impl Display) {
        self.numbers += 1;
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{value}");
    }

    fn push_quoted(&mut self, text: &str) {
        *if is_number(text.trim()) { &mut self.numbers } else { &mut self.words } += 1;
        let _ = write!(self.text, "\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "));
    }
}

/// A date as ISO 8601, and a duration or a time of the first days as a stopwatch shows it.
fn spell(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    let clock = |millis: u64| {
        let seconds = millis / 1000;
        format!(
            "{}:{:02}:{:02}.{:03}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60,
            millis % 1000
        )
    };
    let millis = (days * 86_400_000.0).round() as u64;
    if !(0.0..2_900_000.0).contains(&days) {
        format!("#date({days})")
    } else if moment.is_duration() || days < 366.0 {
        clock(millis)
    } else {
        // Taking the day from the rounded time keeps 23:59:59.9999 from losing one.
        let (year, month, day, ..) = moment.to_ymd_hms_milli();
        let carried = if millis / 86_400_000 > days as u64 && moment.to_ymd_hms_milli().3 >= 23 {
            86_400_000
        } else {
            0
        };
        match millis % 86_400_000 + carried {
            0 => format!("{year}-{month:02}-{day:02}"),
            rest => format!("{year}-{month:02}-{day:02} {}", clock(rest)),
        }
    }
}
