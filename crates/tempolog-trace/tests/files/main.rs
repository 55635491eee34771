//! Files as people save them.
#![cfg(test)]

mod compressed;
mod faults;
mod forms;
mod long;
mod replicates;
mod series;
mod times;
#[cfg(feature = "xlsx")]
mod workbooks;

use tempolog_text::Diagnostic;
use tempolog_trace::{Preparation, ReadOptions, Table, Trace};

fn table(text: &str) -> Table {
    Table::read("a.csv", text.as_bytes(), &ReadOptions::default()).unwrap()
}

/// Every series of a file, as clean CSV.
fn cleaned(bytes: impl AsRef<[u8]>, options: ReadOptions) -> Result<String, Diagnostic> {
    let table = Table::read("a.csv", bytes.as_ref(), &options)?;
    Ok(csv(&table.trace(table.names(), &Preparation::default())?))
}

fn csv(trace: &Trace) -> String {
    let mut bytes = Vec::new();
    trace.write_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_reads(text: &str, options: ReadOptions, wanted: &str) {
    assert_eq!(
        cleaned(text, options).map_err(|e| e.to_string()).as_deref(),
        Ok(wanted),
        "{text:?}"
    );
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    cleaned(bytes, ReadOptions::default()).unwrap_err().to_string()
}

#[test]
#[cfg(not(feature = "xlsx"))]
fn a_build_without_the_excel_reader_says_so() {
    let bytes = b"PK\x03\x04 xl/workbook.xml";
    let error = Table::read("plate.xlsx", bytes, &ReadOptions::default()).unwrap_err();
    assert_eq!(error.kind(), tempolog_trace::ErrorKind::Unsupported);
    let text = error.to_string();
    assert!(text.starts_with("plate.xlsx: ") && text.contains("feature `xlsx`"), "{text}");
}

/// Every measured value of a file, as `name<group> time:value …`, with `|` between series.
#[track_caller]
fn measured(text: &str, options: ReadOptions) -> String {
    let table = Table::read("a.csv", text.as_bytes(), &options).unwrap();
    let series = |name: &str| {
        let all = table.observations(name, &Preparation::default()).unwrap();
        let points = all.times().iter().zip(all.values());
        let group = table.group(name).map_or(String::new(), |group| format!("<{group}>"));
        points
            .fold(format!("{name}{group}"), |line, (time, value)| format!("{line} {time}:{value}"))
    };
    table.names().map(series).collect::<Vec<_>>().join("|")
}
