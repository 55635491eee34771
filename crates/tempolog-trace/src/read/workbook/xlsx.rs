//! Excel's workbooks since 2007, which are XML in a zip archive.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};
use memchr::memmem;
use quick_xml::events::Event;
use tempolog_text::Diagnostic;

use super::text::Text;
use super::{MAX_UNPACKED_BYTES, ReadSheet, Tab, damaged, excel_tabs, part_too_large, too_large};

pub(super) fn open(bytes: &[u8]) -> Result<(Vec<Tab>, impl ReadSheet), Diagnostic> {
    let survey = Survey::of(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let tabs = excel_tabs(workbook.sheets_metadata());
    let names: Vec<String> = tabs.iter().map(|tab| tab.name.clone()).collect();
    Ok((tabs, move |rank: usize| {
        let mut text = Text::default();
        if survey.has_merges {
            text.merges = workbook.merge_cells_by_sheet_name(&names[rank]).map_err(damaged)?;
        }
        let mut cells = workbook.worksheet_cells_reader(&names[rank]).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            match (&cell.value, cell.formula) {
                (DataRef::Empty, Some(_)) => text.push_uncalculated(cell.pos)?,
                (value, Some(_)) if survey.awaits_calculation => {
                    text.push_doubtful(cell.pos, value)?
                }
                (value, _) => text.push(cell.pos, value)?,
            }
        }
        Ok(text)
    }))
}

/// What calamine does not tell, or only at the price of parsing a sheet twice.
#[derive(Default)]
struct Survey {
    /// The workbook asks to be calculated when it is opened. A spreadsheet that has done so drops that.
    awaits_calculation: bool,
    has_merges: bool,
}

impl Survey {
    /// Unpacks everything once, since the sizes that an archive declares may be false.
    fn of(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let (mut survey, mut left) = (Self::default(), MAX_UNPACKED_BYTES);
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
            // Cells are streamed. These parts are kept whole, at many times their size.
            let is_small = name.contains("styles") || name.contains("workbook");
            let room = match name {
                _ if name.contains("sharedstrings") => left.min(1 << 26),
                _ if is_small => left.min(1 << 23),
                _ => left,
            };
            if part.size() > room {
                return Err(part_too_large(&name, room));
            }
            let (mut part, mut content) = (part.take(room + 1), Vec::new());
            if is_small {
                part.read_to_end(&mut content).map_err(damaged)?;
            } else {
                survey.has_merges |= mentions(&mut part, b"mergeCell").map_err(damaged)?;
            }
            if part.limit() == 0 {
                return Err(part_too_large(&name, room));
            }
            left -= room + 1 - part.limit();
            if name.contains("styles") {
                check_styles(&content)?;
            } else if name.ends_with("workbook.xml") {
                survey.awaits_calculation |= asks_for_calculation(&content);
            }
        }
        Ok(survey)
    }
}

/// Reads a stream to its end, and says whether it holds `word`.
fn mentions(stream: &mut impl Read, word: &[u8]) -> io::Result<bool> {
    let (mut window, mut found) = (Vec::new(), false);
    while stream.take(1 << 16).read_to_end(&mut window)? > 0 {
        found |= memmem::find(&window, word).is_some();
        window.drain(..window.len().saturating_sub(word.len()));
    }
    Ok(found)
}

fn asks_for_calculation(workbook: &[u8]) -> bool {
    let mut reader = quick_xml::Reader::from_reader(workbook);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag))
                if tag.local_name().into_inner() == "calcPr" =>
            {
                let is = |name: &str, truth: bool| {
                    let attribute = tag.try_get_attribute(name).ok().flatten();
                    attribute.and_then(|attribute| attribute.as_bool()) == Some(truth)
                };
                // In manual mode, XlsxWriter says so in other words.
                return is("fullCalcOnLoad", true) || is("calcOnSave", false);
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

/// Each style gets its own copy of the font and the format that it names.
fn check_styles(styles: &[u8]) -> Result<(), Diagnostic> {
    let tags = || styles.split(|&byte| byte == b'<');
    let longest = tags().map(<[u8]>::len).max().unwrap_or(0);
    if longest as u64 * tags().count() as u64 > MAX_UNPACKED_BYTES {
        let cause =
            format!("the workbook's styles may take more than {} MiB", MAX_UNPACKED_BYTES >> 20);
        return Err(too_large(cause));
    }
    Ok(())
}
