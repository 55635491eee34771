//! Workbooks. A worksheet becomes tab-separated text, which the one table reader then reads.
//!
//! `xlsx`, `xls` and `ods` each feed their cells to a `text::Text`, and `merged` spells out what
//! merged cells mean.

mod merged;
mod ods;
mod text;
mod xls;
mod xlsx;

use std::fmt::Display;

use tempolog_text::{Diagnostic, Hint, did_you_mean};

use self::text::Text;
use super::binary::{Book, Worksheet};
use super::fault::{listed, quoted};
use super::notes::Notes;

const MAX_UNPACKED_BYTES: u64 = 256 << 20;

/// The tab of a worksheet.
struct Tab {
    name: String,
    hidden: bool,
}

/// The named sheet, or else the first visible one that is mostly numbers.
pub(super) fn worksheet(
    book: Book,
    bytes: &[u8],
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<Worksheet, Diagnostic> {
    let text = match book {
        Book::Xlsx => xlsx::open(bytes).and_then(|(tabs, read)| choose(&tabs, read, wanted, notes)),
        Book::Xls => xls::open(bytes).and_then(|(tabs, read)| choose(&tabs, read, wanted, notes)),
        Book::Ods => ods::open(bytes).and_then(|(tabs, read)| choose(&tabs, read, wanted, notes)),
    };
    text?.finish(notes)
}

/// Reads the sheet whose tab has this rank.
trait ReadSheet: FnMut(usize) -> Result<Text, Diagnostic> {}

impl<F: FnMut(usize) -> Result<Text, Diagnostic>> ReadSheet for F {}

fn choose(
    tabs: &[Tab],
    mut read: impl ReadSheet,
    wanted: Option<&str>,
    notes: &mut Notes,
) -> Result<Text, Diagnostic> {
    let names = || tabs.iter().map(|tab| tab.name.as_str());
    let shown = |tab: &Tab| quoted(&tab.name) + if tab.hidden { " (hidden)" } else { "" };
    let all = listed(tabs.iter().map(shown));
    if let Some(wanted) = wanted {
        let folded = |name: &str| name.trim().to_lowercase();
        return read(names().position(|name| folded(name) == folded(wanted)).ok_or_else(|| {
            let help = did_you_mean(wanted, names()).unwrap_or(format!("the sheets are {all}"));
            Diagnostic::new(format!("there is no sheet {}", quoted(wanted))).with_help(help)
        })?);
    }
    let mut chosen: Option<(usize, Text)> = None;
    // Sheets can share one part of the archive, so their number bounds the work.
    for rank in (0..tabs.len()).filter(|&rank| !tabs[rank].hidden).take(16) {
        let text = read(rank)?;
        let is_table = text.numbers >= 4 && text.numbers > text.words;
        if is_table || chosen.as_ref().is_none_or(|(_, best)| text.numbers > best.numbers) {
            chosen = Some((rank, text));
        }
        if is_table {
            break;
        }
    }
    let hint = Hint::new("{} picks one of ", ["sheet"]).then(all);
    if tabs.iter().any(|tab| tab.hidden) && chosen.as_ref().is_none_or(|best| best.1.numbers == 0) {
        return Err(Diagnostic::new("no visible sheet has a number").with_hint(hint));
    }
    let (rank, text) = chosen.ok_or_else(|| Diagnostic::new("the workbook has no worksheet"))?;
    if tabs.len() > 1 {
        notes.push_with_hint(format!("read the sheet {}", quoted(&tabs[rank].name)), hint);
    }
    Ok(text)
}

/// The tabs of an Excel workbook, without its charts and macros.
fn excel_tabs(sheets: &[calamine::Sheet]) -> Vec<Tab> {
    let worksheets = sheets.iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let tab = |sheet: &calamine::Sheet| Tab {
        name: sheet.name.clone(),
        hidden: sheet.visible != calamine::SheetVisible::Visible,
    };
    worksheets.map(tab).collect()
}

fn damaged(cause: impl Display) -> Diagnostic {
    Diagnostic::new(format!("the workbook is damaged: {cause}"))
}

fn too_large(cause: String) -> Diagnostic {
    Diagnostic::limit(cause).with_help("save the sheet as CSV")
}

fn part_too_large(name: &str, room: u64) -> Diagnostic {
    let most = room.div_ceil(1 << 20);
    too_large(format!("the workbook's part {} unpacks to more than {most} MiB", quoted(name)))
}

fn protected() -> Diagnostic {
    Diagnostic::new("the workbook is protected by a password").with_help("save a copy without one")
}
