//! Long tables, with a row for each series and time.

use tempolog_trace::{Preparation, ReadOptions, Table};

use crate::{csv, measured, table};

/// Checks a table, also with its rows backwards and with every other row first.
#[track_caller]
fn assert_in_any_order(header: &str, rows: &str, options: ReadOptions, wanted: &str) {
    let rows: Vec<&str> = rows.split(' ').collect();
    let backwards = rows.iter().rev().copied().collect();
    let dealt = rows.iter().skip(1).step_by(2).chain(rows.iter().step_by(2)).copied().collect();
    for rows in [rows, backwards, dealt] {
        let text = format!("{header}\n{}\n", rows.join("\n"));
        assert_eq!(measured(&text, options.clone()), wanted, "{text}");
    }
}

#[test]
fn series_are_found_by_their_labels() {
    let tables = [
        ("cell,time,x", "2,0,1 2,1,2 10,0,3 10,1,4", "2 0:1 1:2|10 0:3 1:4"),
        (
            "time,well,x,y",
            "0,A,1,5 0,B,2,6 1,A,3,7 1,B,4,8",
            "A.x 0:1 1:3|A.y 0:5 1:7|B.x 0:2 1:4|B.y 0:6 1:8",
        ),
        ("track_id,t,x", "1,0,1 2,0.5,2 1,1,3 2,1.5,4", "1 0:1 1:3|2 0.5:2 1.5:4"),
        (
            "genotype,cell,time,x",
            "WT,1,0,1 WT,1,1,2 KO,1,0,3 KO,1,1,4 KO,2,0,5 KO,2,1,6",
            "KO 1<KO> 0:3 1:4|KO 2<KO> 0:5 1:6|WT 1<WT> 0:1 1:2",
        ),
        ("gene,rep,time,x", "a,1,0,1 a,2,0,2 a,1,4,3 b,1,0,4 b,1,4,5", "a 0:1 0:2 4:3|b 0:4 4:5"),
    ];
    for (header, rows, wanted) in tables {
        assert_in_any_order(header, rows, ReadOptions::default(), wanted);
    }
}

#[test]
fn options_name_the_series_and_their_groups() {
    let (header, rows) = ("k,line,time,x", "1,WT,0,1 1,WT,1,2 2,KO,0,3 2,KO,1,4");
    let options = ReadOptions::default().series_columns(["k"]).group_column("line");
    assert_in_any_order(header, rows, options, "1<WT> 0:1 1:2|2<KO> 0:3 1:4");
    let text = b"cell,phase,time,x\n1,G1,0,1\n1,S,1,2\n2,S,0,3\n2,S,1,4\n";
    let error = Table::read("a.csv", text, &ReadOptions::default().group_column("phase"));
    let message = error.unwrap_err().to_string();
    assert!(message.contains("line 3, column 2: `phase` is both `G1` and `S` in `1`"), "{message}");
}

#[test]
fn series_on_different_times_meet_only_by_interpolation() {
    let table = table("id,t,x\nA,0,0\nA,2,4\nA,4,8\nB,1,1\nB,3,3\n");
    let trace =
        |names: &[&str], fill| table.trace(names, &Preparation::default().interpolate(fill));
    assert_eq!(csv(&trace(&["B"], false).unwrap()), "Time,B\n1,1\n3,3\n");
    assert_eq!(csv(&trace(&["A", "B"], true).unwrap()), "Time,A,B\n1,2,1\n2,4,2\n3,6,3\n");
    insta::assert_snapshot!(trace(&["A", "B"], false).unwrap_err(), @r"
    a.csv: `A` has no row at time 1, unlike `B`
    help: `interpolate` fills gaps linearly
    ");
}
