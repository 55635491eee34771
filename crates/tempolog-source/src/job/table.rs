//! A result's rows and columns, in aligned text for people or as CSV.

use std::io::{self, Write};

use tempolog_text::{csv_cell, rounded, shortest};

/// One value of a [`ResultTable`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing, as in the row of a trace that could not be read.
    Empty,
    /// A figure that does not exist, such as the period of a flat signal. People see a dash.
    Undefined,
    /// A name, a note, or a number that only text holds exactly.
    Text(String),
    /// A measurement.
    Number(f64),
    /// A count or a level.
    Integer(u64),
    /// True or false.
    Truth(bool),
}

/// Named columns, and rows that have a cell for each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ResultTable {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl ResultTable {
    /// A table with these columns and no rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// A table of one row, from each column's name and cell.
    pub fn of_fields<'a>(fields: impl IntoIterator<Item = (&'a str, Cell)>) -> Self {
        let (header, row): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        Self { rows: vec![row], ..Self::new(header) }
    }

    /// A table of numbers at each of some times, from each column's name and values.
    pub fn of_series<'a>(
        times: &'a [f64],
        series: impl IntoIterator<Item = (&'a str, &'a [f64])>,
    ) -> Self {
        let (header, columns): (Vec<_>, Vec<_>) =
            [("Time", times)].into_iter().chain(series).unzip();
        let mut table = Self::new(header);
        for point in 0..times.len() {
            table.push(columns.iter().map(|values| values.get(point).copied()));
        }
        table
    }

    /// Adds a row. It is cut to the header's length, or filled with empty cells.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<Cell>>) {
        let cells = row.into_iter().map(Into::into).chain(std::iter::repeat(Cell::Empty));
        self.rows.push(cells.take(self.header.len()).collect());
    }

    /// The table without its last column, if that has only empty cells.
    #[must_use]
    pub fn trimmed(mut self) -> Self {
        if self.rows.iter().all(|row| row.last() == Some(&Cell::Empty)) {
            self.header.pop();
            self.rows.iter_mut().for_each(|row| drop(row.pop()));
        }
        self
    }

    /// The columns' names.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The rows.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// Writes it as CSV, in which no text can become a spreadsheet's formula.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: Vec<_> = self.header.iter().map(|name| csv_cell(name)).collect();
        writeln!(out, "{}", names.join(","))?;
        self.rows.iter().try_for_each(|row| Cell::write_csv(row, out))
    }

    /// Writes it in aligned columns, with rounded numbers.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        write_aligned(out, &self.to_words())
    }

    /// The header and the rows, as people read them.
    pub fn to_words(&self) -> Vec<Vec<String>> {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::to_words).collect());
        [self.header.clone()].into_iter().chain(rows).collect()
    }
}

impl Cell {
    /// Writes one line of CSV.
    #[doc(hidden)]
    pub fn write_csv(row: &[Self], out: &mut dyn Write) -> io::Result<()> {
        let written = |cell: &Self| match cell {
            Self::Text(text) => csv_cell(text).into_owned(),
            other => other.in_full(),
        };
        writeln!(out, "{}", row.iter().map(written).collect::<Vec<_>>().join(","))
    }

    /// As text, from which a number reads back the same.
    pub fn in_full(&self) -> String {
        match self {
            Self::Undefined => String::new(),
            Self::Number(value) => shortest(*value),
            other => other.to_words(),
        }
    }

    fn to_words(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Undefined => "-".to_owned(),
            Self::Text(text) => text.clone(),
            Self::Number(value) => rounded(*value),
            Self::Integer(count) => count.to_string(),
            Self::Truth(holds) => holds.to_string(),
        }
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::Undefined, Self::Number)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Integer(count)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Integer(count as u64)
    }
}

impl From<bool> for Cell {
    fn from(holds: bool) -> Self {
        Self::Truth(holds)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// Writes rows with their columns aligned on the left.
pub fn write_aligned(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().clamp(*width, usize::from(u16::MAX));
        }
    }
    // One long cell in the last column must not make every line long before it is trimmed.
    widths.iter_mut().rev().take(1).for_each(|last| *last = 0);
    rows.iter().try_for_each(|row| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        writeln!(out, "{}", cells.collect::<String>().trim_end())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_get_rounded_numbers_and_spreadsheets_no_formula() {
        let mut table = ResultTable::new(["name", "period", "note"]);
        table.push([Cell::from("=1+1"), (1.0 / 3.0).into()]);
        table.push([Cell::from("a,b"), None.into()]);
        let (table, mut text, mut csv) = (table.trimmed(), Vec::new(), Vec::new());
        table.write_text(&mut text).unwrap();
        table.write_csv(&mut csv).unwrap();
        assert_eq!(text, b"name  period\n=1+1  0.333333\na,b   -\n");
        assert_eq!(csv, b"name,period\n'=1+1,0.3333333333333333\n\"a,b\",\n");
    }
}
