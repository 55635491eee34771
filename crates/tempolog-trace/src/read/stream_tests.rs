//! A table that is streamed in tiny blocks, with columns dropped, is the table that is read whole.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::binary::Sizes;
use crate::table::Content;
use crate::{Preparation, ReadOptions, Table};

const HEADERS: [&[&str]; 7] = [
    &["Time", "A", "B", "C"],
    &["", "A", "Time (h)", "A", "B", ""],
    &["cell", "Time", "A", "B", "C"],
    &["Time", "note", "A", "B"],
    &["note", "Time", "C"],
    &["Time", "rep", "A", "B"],
    &["Date", "A", "B", "C"],
];
const NAMES: [&str; 12] =
    ["A", "B", "C", "A 2", "a", "1.A", "2.B", "1", "x", "*.C", "Column 6", "note"];
const ODD_CELLS: [&str; 16] = [
    "", "NA", "oops", "1,5", "1,234", "\"1,5\"", "\"7\"", "\"a\nb\"", "\"", "\"a, \"", "\"\"",
    " 3 ", "1e999", "µ", "\"\"\"", "1.234",
];
const ODD_LINES: [&str; 6] = ["", "# remark", "Mean", "\nMean,1,2", "3", "1,2,3,4,5,6,7,8"];

fn pick<T: Copy>(random: &mut TestRng, items: &[T]) -> T {
    items[random.random_range(0..items.len())]
}

/// A table with a few oddities, most of them beyond the rows that show its layout.
fn messy_table(random: &mut TestRng) -> String {
    let (header, separator) = (pick(random, &HEADERS), pick(random, &[",", ",", ";", "\t", " "]));
    let (rows, series) = (random.random_range(900..1100), pick(random, &[1, 1, 3]));
    let fraction = pick(random, &["", "", ".5", ".125"]);
    let cell = |label: &str, row: usize| match label {
        "Time" | "Time (h)" => (row / series).to_string(),
        "Date" => format!("2024-01-01T{:02}:{:02}", row / 60, row % 60),
        "cell" | "rep" => (1 + row % series).to_string(),
        "note" => ["x", "y", "z"][row % series].to_owned(),
        "" => row.to_string(),
        _ => format!("{}{fraction}", row * row % (89 + usize::from(label.as_bytes()[0]))),
    };
    let mut cells: Vec<Vec<String>> =
        (0..rows).map(|row| header.iter().map(|label| cell(label, row)).collect()).collect();
    for _ in 0..random.random_range(0..4) {
        let (row, column) = (random.random_range(300..rows), random.random_range(0..header.len()));
        match random.random_range(0..8) {
            0 => cells[row..]
                .iter_mut()
                .filter_map(|row| row.get_mut(column))
                .for_each(String::clear),
            1 => cells.insert(row, vec![pick(random, &ODD_LINES).to_owned()]),
            2 => cells.push(vec![pick(random, &ODD_LINES).to_owned()]),
            _ => cells[row]
                .get_mut(column)
                .into_iter()
                .for_each(|cell| *cell = pick(random, &ODD_CELLS).to_owned()),
        }
    }
    let lines = cells.iter().map(|row| row.join(separator));
    let lines: Vec<String> = [header.join(separator)].into_iter().chain(lines).collect();
    let title = pick(random, &["", "", "Plate 7\n\n"]);
    (title.to_owned() + &lines.join("\n") + pick(random, &["\n", ""]))
        .replace('\n', pick(random, &["\n", "\r\n"]))
}

fn encoded(text: &str, random: &mut TestRng) -> Vec<u8> {
    match random.random_range(0..6) {
        0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.chars().map(|letter| letter as u8).collect(),
        2 => {
            let mut file = GzEncoder::new(Vec::new(), Compression::fast());
            file.write_all(text.as_bytes()).unwrap();
            file.finish().unwrap()
        }
        _ => text.into(),
    }
}

/// All that a user can learn of the table and of the wanted series, errors included.
fn observed(table: &Table, wanted: &[&str]) -> String {
    let names: Vec<&str> = table.names().collect();
    let chosen = wanted.iter().flat_map(|&name| {
        tempolog_text::selected(&[name], table.names())
            .unwrap_or_default()
            .iter()
            .map(|name| name.to_string())
            .collect::<Vec<_>>()
    });
    let series = chosen.map(|name| {
        let trace = table.trace([&name], &Preparation::default());
        let values =
            trace.map(|trace| (trace.times().to_vec(), trace.signals()[0].values().to_vec()));
        format!("{name} {:?} {values:?}\n", table.group(&name))
    });
    format!("{names:?}\n{:?}\n{:?}\n{}", table.remarks(), table.times(), series.collect::<String>())
}

#[test]
fn a_stream_gives_what_the_whole_file_gives() {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[14; 32]);
    let (mut with_dropped, mut refused) = (0, 0);
    for _ in 0..600 {
        let text = messy_table(&mut random);
        let bytes = encoded(&text, &mut random);
        let wanted = [pick(&mut random, &NAMES), pick(&mut random, &NAMES)];
        let mut options = ReadOptions::default();
        if random.random_ratio(1, 8) {
            options = options.dt(0.5);
        }
        let whole = Table::read("a", &bytes, &options);
        options.sizes = Sizes { head: 200, block: pick(&mut random, &[1, 40, 700]) };
        let streamed = Table::read("a", &bytes, &options.only(wanted));

        let columns = streamed.iter().flat_map(|table| &table.columns);
        with_dropped += usize::from(
            columns.into_iter().any(|one| matches!(one.content, Content::Dropped { .. })),
        );
        refused += usize::from(whole.is_err());
        let [whole, streamed] =
            [whole, streamed].map(|read| read.map(|table| observed(&table, &wanted)));
        assert!(whole == streamed, "{wanted:?} in {text}\n{whole:?}\n{streamed:?}");
    }
    assert!(with_dropped > 150 && refused > 50, "{with_dropped} and {refused}");
}

#[test]
fn only_the_columns_that_are_kept_count_against_the_limit() {
    let text =
        (0..2000).fold("t,A,B,B2\n".to_owned(), |text, row| text + &format!("{row},1,2,3\n"));
    let mut options = ReadOptions::default().max_cells(4000);
    options.sizes = Sizes { head: 8000, block: 1000 };
    let read =
        |names: &[&str]| Table::read("a", text.as_bytes(), &options.clone().only(names.to_vec()));
    let table = read(&["B"]).unwrap();
    assert!(table.names().eq(["A", "B", "B2"]));
    let refusal = table.trace(["B2"], &Preparation::default()).unwrap_err();
    assert_eq!(refusal.message(), "`B2` is not among the series that were read");
    assert_eq!(read(&["A", "B"]).unwrap_err().message(), "the table has more than 4000 cells");
}
