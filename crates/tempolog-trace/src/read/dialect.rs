//! Which separator and which decimal mark a file uses.

use std::borrow::Cow;
use std::ops::ControlFlow;

use tempolog_text::{Diagnostic, Hint};

use super::DecimalMark;
use super::blocks::Blocks;
use super::fault::{Place, quoted};
use super::notes::Notes;
use super::number::{Readings, is_number};
use super::records::{BLANKS, Cursor, Field, Kind, Records, Sheet, is_comment};

const HARD_SPACES: [char; 3] = ['\u{A0}', '\u{2009}', '\u{202F}'];

/// The text with plain quotes and blanks, if curly quotes or hard spaces delimit its cells.
pub(super) fn unpasted(mut text: Cow<'_, str>) -> Cow<'_, str> {
    if has_curly_quotes(&text) {
        text = text.replace(['“', '”', '„'], "\"").into();
    }
    if has_hard_spaces(&text) {
        text = text.replace(HARD_SPACES, " ").into();
    }
    text
}

/// Whether [`unpasted`] changes the text.
pub(super) fn is_pasted(text: &str) -> bool {
    has_curly_quotes(text) || has_hard_spaces(text)
}

/// Inside straight quotes, curly ones are part of the text.
fn has_curly_quotes(text: &str) -> bool {
    text[..text.floor_char_boundary(1 << 14)].contains('“') && !text.contains('"')
}

fn has_hard_spaces(text: &str) -> bool {
    let last = text.trim_end().rsplit('\n').next().unwrap_or_default().trim();
    let is_numeric = |cell: &str| cell.split(HARD_SPACES).all(is_number);
    last.contains(HARD_SPACES)
        && !last.contains(['\t', ';', ',', '|'])
        && !is_number(last)
        // Between plain blanks, a hard one groups the digits of a number.
        && last.split(' ').any(|cell| !is_number(cell) && !cell.is_empty() && is_numeric(cell))
}

/// The lines of a text, split at the separator that leaves the greatest share of numbers.
pub(super) fn split(text: &str, mark: Option<DecimalMark>) -> Records<'_> {
    let lines =
        |separator, from| Records::lines(Sheet { text, separator, in_workbook: false }, from);
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator @ 9..=126, b'\n', ..] =
        *text.as_bytes()
        && !matches!(separator, b'\n' | b'"')
    {
        let mut second_line = Cursor::default();
        (second_line.offset, second_line.line) = ("sep=;\n".len(), 1);
        return lines(separator, second_line);
    }
    let head = &text[..text.floor_char_boundary(1 << 22)];
    let (mut best, mut best_share) = (None, 0.0);
    for separator in [b'\t', b';', b',', b'|', BLANKS] {
        let only_decimal =
            separator == b',' && mark == Some(DecimalMark::Comma) && !head.contains('"');
        if only_decimal || best_share == 1.0 || !head.as_bytes().contains(&separator) {
            continue;
        }
        let share = share_of_values(&lines(separator, Cursor::default()));
        // Names and remarks have blanks in them too.
        if share > best_share && (separator != BLANKS || best.is_none() || share == 1.0) {
            (best, best_share) = (Some(separator), share);
        }
    }
    // One column is left, or a table without numbers, or one too wide to sample.
    let fallback = || {
        let present = |separator: &u8| head.as_bytes().contains(separator);
        let comma = mark != Some(DecimalMark::Comma);
        [b'\t', b';'].into_iter().find(present).unwrap_or(if comma { b',' } else { b'\t' })
    };
    lines(best.unwrap_or_else(fallback), Cursor::default())
}

fn share_of_values(records: &Records<'_>) -> f64 {
    let mut rows = records.sample().unwrap_or_default();
    let has_digit = |field: &Field<'_>| field.raw.bytes().any(|byte| byte.is_ascii_digit());
    rows.retain(|row| !is_comment(&row.fields) && row.fields.iter().any(has_digit));
    let late = &rows[rows.len() / 2..];
    let split = || late.iter().filter(|row| row.fields.len() > 1);
    let cells = || split().flat_map(|row| (0..row.fields.len()).map(move |column| (row, column)));
    let values = cells().filter(|(row, column)| row.is_time(*column)).count();
    let filled = cells().filter(|(row, column)| row.kind(*column) != Kind::Missing).count();
    if values == 0 || 2 * split().count() < late.len() {
        return 0.0;
    }
    values as f64 / filled as f64
}

/// The signs that may be a decimal mark. Between semicolons, `1.234` is often a thousand and more.
fn marks(separator: u8) -> &'static [char] {
    if separator == b';' { &[',', '.'] } else { &[','] }
}

/// Whether what is [known](Blocks::holds) of the data leaves any doubt that its mark is the point.
pub(super) fn may_have_commas(data: &Blocks<'_>) -> bool {
    let separator = data.sheet().separator;
    marks(separator).iter().any(|&mark| data.holds(mark as u8))
        && (separator != b',' || data.holds(b'"'))
}

/// The decimal mark of the data, from the first number that only one mark explains.
pub(super) fn decimal_mark(
    data: &Blocks<'_>,
    textual: &[bool],
    notes: &mut Notes,
) -> Result<DecimalMark, Diagnostic> {
    if !may_have_commas(data) {
        return Ok(DecimalMark::Point);
    }
    let separator = data.sheet().separator;
    let (mut proved, mut doubtful) = (None, None::<(Place, String)>);
    data.each(|records| {
        let mut fields = Vec::new();
        while records.next(&mut fields)? {
            let cells = fields
                .iter()
                .zip(textual)
                .filter(|(field, textual)| !**textual && !field.is_typed());
            for (field, _) in cells.filter(|(field, _)| field.raw.contains([',', '.'])) {
                let Some(readings) = Readings::of(field.raw) else { continue };
                proved = readings.proves();
                if proved.is_some() {
                    return Ok(ControlFlow::Break(()));
                }
                let first = (doubtful.as_ref())
                    .is_none_or(|(_, first)| !first.contains(',') && field.raw.contains(','));
                if first && readings.is_ambiguous() && field.raw.contains(marks(separator)) {
                    doubtful = Some((field.place, field.raw.to_owned()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    let (None, Some((place, cell))) = (proved, doubtful) else {
        return Ok(proved.unwrap_or(DecimalMark::Point));
    };
    let number = quoted(&cell);
    let otherwise = |mark| Hint::new("{} reads it as thousands", [("decimal", mark)]);
    let doubt = format!("{place}: {number} is ambiguous");
    if !cell.contains(',') {
        let note = format!("{doubt}; its point is read as the decimal mark");
        notes.push_with_hint(note, otherwise("comma"));
        return Ok(DecimalMark::Point);
    }
    if separator == b';' {
        let note = format!(
            "{doubt}; its comma is read as the decimal mark, as is usual between semicolons"
        );
        notes.push_with_hint(note, otherwise("point"));
        return Ok(DecimalMark::Comma);
    }
    let cause = format!("{number} is ambiguous: its comma may mark decimals or thousands");
    let hint = Hint::new("pass {} or {}", [("decimal", "comma"), ("decimal", "point")]);
    Err(place.fault(cause).with_hint(hint))
}
