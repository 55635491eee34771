//! Writing traces, with numbers that read back unchanged.

use std::io::{self, BufWriter, Write};

use tempolog_text::csv_cell;

use crate::table::Content;
use crate::{Table, Trace};

impl Trace {
    /// Writes CSV with the header `Time,A,B`. No name can become a spreadsheet's formula.
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        self.write(output, &csv_header("Time", self.names()), [b",", b"\n"])
    }

    /// Writes BIOCHAM's export: `#Time`, names in brackets, and a tab after every cell.
    pub fn write_biocham(&self, output: impl Write) -> io::Result<()> {
        let cell = |name: &str| format!("\t[{}]", name.replace(char::is_control, " "));
        let header = self.names().fold("#Time".to_owned(), |line, name| line + &cell(name));
        self.write(output, &header, [b"\t", b"\t\n"])
    }

    fn write(&self, output: impl Write, header: &str, marks: [&[u8]; 2]) -> io::Result<()> {
        let signals = self.signals();
        let value = |point: usize, signal: usize| Some(signals[signal].values()[point]);
        write(output, header, marks, self.times(), signals.len(), value)
    }
}

impl Table {
    /// Writes CSV with a row for each of the [`times`](Self::times) and a column for each series.
    ///
    /// A cell is empty where a series has no value, and replicates give their mean. Series with a
    /// bad cell, and those that were [not kept](crate::ReadOptions::only), are left out. A table that would be too large to read back is refused.
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        let series = self.columns.iter().filter_map(|column| match &column.content {
            Content::Numbers(series) => {
                Some((column.name.as_str(), series.known(0..series.values.len()).peekable()))
            }
            _ => None,
        });
        let (names, mut points): (Vec<_>, Vec<_>) = series.unzip();
        crate::join::check_cells(names.len(), self.times.len(), self.budget)
            .map_err(|limit| io::Error::new(io::ErrorKind::FileTooLarge, limit.one_line()))?;
        let time = self.time_unit.map_or("Time".to_owned(), |unit| format!("Time ({unit})"));
        let header = csv_header(&time, names.iter().copied());
        let value = |row: usize, series: usize| {
            points[series].next_if(|point| point.0 == self.times[row]).map(|point| point.1)
        };
        write(output, &header, [b",", b"\n"], &self.times, names.len(), value)
    }
}

fn csv_header<'a>(time: &str, names: impl Iterator<Item = &'a str>) -> String {
    names.fold(time.to_owned(), |line, name| line + "," + &csv_cell(name))
}

/// Writes a row for each time, asking for the `value` of each row and column in order.
fn write(
    output: impl Write,
    header: &str,
    [separator, end]: [&[u8]; 2],
    times: &[f64],
    columns: usize,
    mut value: impl FnMut(usize, usize) -> Option<f64>,
) -> io::Result<()> {
    let (mut output, mut digits) = (BufWriter::with_capacity(1 << 16, output), ryu::Buffer::new());
    output.write_all(header.as_bytes())?;
    output.write_all(end)?;
    for (row, &time) in times.iter().enumerate() {
        let values = (0..columns).map(|column| (separator, value(row, column)));
        for (before, number) in [(&[][..], Some(time))].into_iter().chain(values) {
            let text = number.map_or("", |number| digits.format(number + 0.0));
            output.write_all(before)?;
            output.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())?;
        }
        output.write_all(end)?;
    }
    output.flush()
}
