//! OpenDocument spreadsheets, as LibreOffice saves them.
//!
//! A few bytes can repeat a cell over a whole sheet. calamine would hold every copy, and tells
//! neither merged cells nor durations from clock times, so the XML is streamed here.

use std::collections::HashSet;
use std::io::{Cursor, Read};
use std::ops::Range;

use calamine::{DataRef, Dimensions, ExcelDateTime, ExcelDateTimeType};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};
use tempolog_text::Diagnostic;

use super::text::{Position, Text};
use super::{MAX_UNPACKED_BYTES, ReadSheet, Tab, damaged, part_too_large, protected};

pub(super) fn open(bytes: &[u8]) -> Result<(Vec<Tab>, impl ReadSheet), Diagnostic> {
    if part(bytes, "META-INF/manifest.xml", 1 << 23)?.contains("encryption-data") {
        return Err(protected());
    }
    let content = part(bytes, "content.xml", MAX_UNPACKED_BYTES)?;
    // Formats may stand in either part.
    let styles = Outline::of(&part(bytes, "styles.xml", 1 << 23)?, HashSet::new())?;
    let Outline { tabs, tables, durations } = Outline::of(&content, styles.durations)?;
    Ok((tabs, move |rank: usize| {
        sheet(
            content.get(tables[rank].clone()).ok_or_else(|| damaged("it is not UTF-8"))?,
            &durations,
        )
    }))
}

/// A file of the archive, which is empty if it is not there.
fn part(bytes: &[u8], name: &str, room: u64) -> Result<String, Diagnostic> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let Some(index) = archive.index_for_name(name) else { return Ok(String::new()) };
    let (part, mut content) = (archive.by_index(index).map_err(damaged)?, Vec::new());
    if part.size() > room
        || part.take(room + 1).read_to_end(&mut content).map_err(damaged)? as u64 > room
    {
        return Err(part_too_large(name, room));
    }
    // The XML reader would skip a byte-order mark without counting it.
    content.drain(..if content.starts_with(b"\xEF\xBB\xBF") { 3 } else { 0 });
    String::from_utf8(content).map_err(damaged)
}

fn reader(xml: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader
}

/// An attribute, or nothing if there is none.
fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<String, Diagnostic> {
    let Some(found) = tag.try_get_attribute(name).map_err(damaged)? else {
        return Ok(String::new());
    };
    Ok(escape::unescape(&found.value).map_err(damaged)?.into_owned())
}

/// An attribute that counts rows or columns, and is 1 by default.
fn count(tag: &BytesStart<'_>, name: &str) -> Result<u32, Diagnostic> {
    match attribute(tag, name)?.as_str() {
        "" => Ok(1),
        // pandas writes spans of 0.
        digits => {
            Ok(digits.parse::<u32>().map_err(|_| damaged(format!("`{name}` is no count")))?.max(1))
        }
    }
}

#[derive(Default)]
struct Outline {
    tabs: Vec<Tab>,
    /// Where the XML of each sheet is.
    tables: Vec<Range<usize>>,
    /// The formats whose hours go past 24, and the styles of cells that have such a format.
    durations: HashSet<String>,
}

impl Outline {
    fn of(content: &str, durations: HashSet<String>) -> Result<Self, Diagnostic> {
        let (mut outline, mut reader) = (Self { durations, ..Self::default() }, reader(content));
        let (mut style, mut hidden, mut in_spreadsheet) = (String::new(), HashSet::new(), false);
        loop {
            let tag = match reader.read_event().map_err(damaged)? {
                Event::Start(tag) => tag,
                Event::Eof => return Ok(outline),
                _ => continue,
            };
            match tag.name().into_inner() {
                "number:time-style"
                    if attribute(&tag, "number:truncate-on-overflow")? == "false" =>
                {
                    outline.durations.insert(attribute(&tag, "style:name")?);
                }
                "style:style" => {
                    style = attribute(&tag, "style:name")?;
                    let mut format = attribute(&tag, "style:data-style-name")?;
                    if format.is_empty() {
                        format = attribute(&tag, "style:parent-style-name")?;
                    }
                    if outline.durations.contains(&format) {
                        outline.durations.insert(style.clone());
                    }
                }
                "style:table-properties" if attribute(&tag, "table:display")? == "false" => {
                    hidden.insert(std::mem::take(&mut style));
                }
                "office:spreadsheet" => in_spreadsheet = true,
                "table:table" if in_spreadsheet => {
                    let hidden = hidden.contains(&attribute(&tag, "table:style-name")?);
                    outline.tabs.push(Tab { name: attribute(&tag, "table:name")?, hidden });
                    let span = reader.read_to_end(tag.name()).map_err(damaged)?;
                    outline.tables.push(span.start as usize..span.end as usize);
                }
                _ => {}
            }
        }
    }
}

fn sheet(table: &str, durations: &HashSet<String>) -> Result<Text, Diagnostic> {
    let (mut text, mut reader) = (Text::default(), reader(table));
    let ((mut row, mut column), mut rows): (Position, u32) = ((0, 0), 1);
    // Where each run of columns ends, and whether its cells are durations by default.
    let mut columns: Vec<(u32, bool)> = Vec::new();
    loop {
        let tag = match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::End(tag) if tag.name().into_inner() == "table:table-row" => {
                text.repeat_row(row, rows - 1)?;
                (row, column) = (row.saturating_add(rows), 0);
                continue;
            }
            Event::Eof => return Ok(text),
            _ => continue,
        };
        let repeats = || count(&tag, "table:number-columns-repeated");
        match tag.name().into_inner() {
            "table:table-column" => {
                let end = columns.last().map_or(0, |run| run.0).saturating_add(repeats()?);
                columns.push((
                    end,
                    durations.contains(&attribute(&tag, "table:default-cell-style-name")?),
                ));
            }
            "table:table-row" => rows = count(&tag, "table:number-rows-repeated")?,
            "table:table-cell" => {
                let is_duration = || match attribute(&tag, "table:style-name") {
                    Ok(style) if !style.is_empty() => durations.contains(&style),
                    _ => columns
                        .get(columns.partition_point(|run| run.0 <= column))
                        .is_some_and(|run| run.1),
                };
                let value = value(&tag, paragraphs(&mut reader)?, is_duration)?;
                let end = column.saturating_add(repeats()?);
                match value {
                    Some(DataRef::Empty) => {}
                    Some(value) => {
                        (column..end).try_for_each(|column| text.push((row, column), &value))?
                    }
                    None => (column..end)
                        .try_for_each(|column| text.push_uncalculated((row, column)))?,
                }
                let down = count(&tag, "table:number-rows-spanned")? - 1;
                let across = count(&tag, "table:number-columns-spanned")? - 1;
                if down > 0 || across > 0 {
                    let corner = (row.saturating_add(down), column.saturating_add(across));
                    text.merges.push(Dimensions::new((row, column), corner));
                }
                column = end;
            }
            "table:covered-table-cell" => {
                column = column.saturating_add(repeats()?);
                reader.read_to_end(tag.name()).map_err(damaged)?;
            }
            // A chart keeps a table of its own.
            "table:shapes" => {
                reader.read_to_end(tag.name()).map_err(damaged)?;
            }
            _ => {}
        }
    }
}

/// What a cell shows, if it has a paragraph, without comments and drawings. Reads to the cell's end.
fn paragraphs(reader: &mut Reader<&[u8]>) -> Result<Option<String>, Diagnostic> {
    let (mut shown, mut depth) = (None::<String>, 0_usize);
    loop {
        let more = match reader.read_event().map_err(damaged)? {
            Event::Start(tag) if !tag.name().into_inner().starts_with("text:") => {
                reader.read_to_end(tag.name()).map_err(damaged)?;
                continue;
            }
            Event::Start(tag) => {
                depth += 1;
                let is_gap =
                    matches!(tag.local_name().into_inner(), "p" | "s" | "tab" | "line-break");
                if is_gap && shown.is_some() { " ".into() } else { "".into() }
            }
            Event::End(_) if depth > 0 => {
                depth -= 1;
                continue;
            }
            Event::End(_) | Event::Eof => return Ok(shown),
            Event::Text(words) if depth > 0 => words.xml10_content(),
            Event::GeneralRef(name) if depth > 0 => {
                escape::unescape(&format!("&{};", &*name)).map_err(damaged)?.into_owned().into()
            }
            _ => continue,
        };
        shown.get_or_insert_default().push_str(&more);
    }
}

/// The value of a cell. A formula that was never calculated has none.
fn value(
    cell: &BytesStart<'_>,
    shown: Option<String>,
    is_duration: impl Fn() -> bool,
) -> Result<Option<DataRef<'static>>, Diagnostic> {
    let kind = attribute(cell, "office:value-type")?;
    let stored = attribute(
        cell,
        match kind.as_str() {
            "boolean" => "office:boolean-value",
            "date" => "office:date-value",
            "time" => "office:time-value",
            "string" => "office:string-value",
            _ => "office:value",
        },
    )?;
    Ok(Some(match kind.as_str() {
        _ if stored.is_empty() => match shown {
            None if !attribute(cell, "table:formula")?.is_empty() => return Ok(None),
            shown => {
                shown.filter(|shown| !shown.is_empty()).map_or(DataRef::Empty, DataRef::String)
            }
        },
        "boolean" => DataRef::Bool(stored.eq_ignore_ascii_case("true") || stored == "1"),
        "date" | "string" => DataRef::String(stored),
        "time" => {
            let form = if is_duration() {
                ExcelDateTimeType::TimeDelta
            } else {
                ExcelDateTimeType::DateTime
            };
            let moment = |days| DataRef::DateTime(ExcelDateTime::new(days, form, false));
            days(&stored).map_or(DataRef::String(stored), moment)
        }
        _ => stored.parse().map_or(DataRef::String(stored), DataRef::Float),
    }))
}

/// The days of a duration in ISO 8601, such as `PT36H30M00S` or `-P1DT2H`.
fn days(duration: &str) -> Option<f64> {
    let (sign, duration) = duration.strip_prefix('-').map_or((1.0, duration), |rest| (-1.0, rest));
    let duration = duration.strip_prefix('P')?;
    let (days, mut rest) = duration.split_once('D').unwrap_or(("0", duration));
    let mut days: f64 = days.parse().ok()?;
    if !rest.is_empty() {
        rest = rest.strip_prefix('T')?;
    }
    for (unit, in_a_day) in [('H', 24.0), ('M', 1440.0), ('S', 86_400.0)] {
        if let Some((amount, after)) = rest.split_once(unit) {
            (days, rest) = (days + amount.parse::<f64>().ok()? / in_a_day, after);
        }
    }
    rest.is_empty().then_some(sign * days)
}
