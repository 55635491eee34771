//! What a table gives of its series: spans, single values, units, doubts and a file.

use tempolog_trace::{Preparation, ReadOptions, Table};

use crate::{csv, measured, table};

#[test]
fn the_cut_comes_before_the_search_for_gaps() {
    let table = table("t,A\n0,1\n1,\n2,\n3,4\n4,5\n");
    let from = |time| table.trace(["A"], &Preparation::default().from(time));
    assert_eq!(csv(&from(1.5).unwrap()), "Time,A\n3,4\n4,5\n");
    assert_eq!(
        from(9.0).unwrap_err().message(),
        "`A` has no value from time 9 on: it runs from 0 to 4"
    );
}

#[test]
fn formulas_see_the_mean_of_replicates() {
    let text = "t,A\n0,3\n0,1\n4,NA\n4,5\n8,9\n8,7\n";
    let table = table(text);
    assert_eq!(
        csv(&table.trace(["A"], &Preparation::default()).unwrap()),
        "Time,A\n0,2\n4,5\n8,8\n"
    );
    assert!(table.notes()[0].contains("formulas see their mean"));
    assert_eq!(measured(text, ReadOptions::default()), "A 0:1 0:3 4:5 8:7 8:9");
    let late = table.observations("A", &Preparation::default().from(4.0)).unwrap();
    assert_eq!(late.values(), [5.0, 7.0, 9.0]);
}

#[test]
fn only_a_long_gap_that_is_filled_is_doubted() {
    let table = table("t,A,B\n0,1,1\n1,1,\n2,,1\n3,,1\n4,,1\n5,,1\n6,1,1\n7,1,1\n50,1,1\n");
    let filling = Preparation::default().interpolate(true);
    let doubts = table.doubts(["A", "B"], &filling);
    assert_eq!(doubts.len(), 1);
    assert!(doubts[0].message().starts_with("`A` has no value between times 1 and 6"));
    assert!(table.doubts(["A"], &filling.from(3.0)).is_empty());
    assert!(table.doubts(["A"], &Preparation::default()).is_empty());
}

#[test]
fn ragged_series_are_written_whole() {
    let text = "Time,A,B\n0,1,\n1,2,5\n2,,6\n";
    let traces = ["A", "B"].map(|name| table(text).trace([name], &Preparation::default()).unwrap());
    let mut written = Vec::new();
    Table::from_traces("a.csv", &traces).unwrap().write_csv(&mut written).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), text);
    assert!(Table::from_traces("a.csv", &[traces[0].clone(), traces[0].clone()]).is_err());
}

#[test]
fn units_come_from_labels_rows_and_times() {
    let files = [
        ("Time (min),A\n0,1\n", Some("min")),
        ("Time,A\nsec,uM\n0,1\n1,1\n", Some("s")),
        ("ZT,A\n0,1\n", Some("h")),
        ("Day,A\n0,1\n", Some("d")),
        ("Time (min),A\n0:30,1\n", Some("h")),
        ("Time (10 min),A\n0,1\n", None),
        ("Time,A\n0,1\n", None),
    ];
    for (text, unit) in files {
        assert_eq!(table(text).time_unit(), unit, "{text}");
    }
    let table = table("Time,A (cps),B (WT)\n0,1,1\n");
    assert_eq!(["A (cps)", "B (WT)"].map(|name| table.unit(name)), [Some("cps"), None]);
}
