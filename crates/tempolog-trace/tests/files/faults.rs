//! Bad and ambiguous files get a message with the place and the cause.

use tempolog_trace::{Preparation, ReadOptions, Table};

use crate::{cleaned, refusal, table};

#[test]
fn faults_are_located() {
    let files = [
        "",
        "Time,A\n",
        "Time,A\n0,1\n\n2,2\n1,3\n",
        "Time,A\n0,about 1\n1,2\n2,3\n",
        "Time,A,B\nzero,1,1\n1,2,1\n2,3,1\n",
        "Time,A\n0,1\n1,inf\n",
        "Time,A\n0,1\n,2\n",
        "Time,A\n0,1\n1,2\nTotal,3\n",
        "Time,A\n0,1\n1,2\nTime,A\n2,1\n3,2\n",
        "Time,A\n0,1,5\n1,2,5\n",
        "Time A B\n0 1 2\n1 3\n",
        "Time,A\n0,\"1,234\"\n1,\"2,345\"\n",
        "Time;A\n0;1,5\n1;2.5\n2;3,5\n",
        "Time,A,B\n0,1,\n1,,2\n",
        "id,0,1,2\nA,1,,3\n",
        "Well,Content,0,1\nA1,S1,1,2\n",
        "PK\x03\x04",
        "Time,A\n0,1\n#####,2\n2,3\n",
        "Time,A,Note\n0,1,ok\n1,2,\"\n2,3,\"\n3,4,ok\n",
        "Time,A\n0,1\n1,2\n\nTime,A\n0,5\n1,6\n",
        "Time,A\n0,1\n\ndrug added\n1,2\n",
        "\"Time,A\"\n\"0,1\"\n\"1,2\"\n",
    ];
    insta::assert_snapshot!(files.map(|text| format!("{text:?}\n{}\n", refusal(text))).join("\n"));
}

#[test]
fn a_bad_series_spoils_no_other() {
    let table = table("t,A,B\n0,1,1\n1,?,2\n2,3,3\n");
    assert!(table.trace(["A"], &Preparation::default()).is_err());
    assert_eq!(table.trace(["B"], &Preparation::default()).unwrap().len(), 3);
}

#[test]
fn a_comma_between_semicolons_is_decimal_with_a_note() {
    let table = table("t;A\n0;1,234\n");
    assert_eq!(table.trace(["A"], &Preparation::default()).unwrap().signals()[0].values(), [1.234]);
    assert!(table.notes()[0].contains("`decimal(point)`"));
}

#[test]
fn a_number_that_could_be_a_thousand_times_off_gets_a_note() {
    let cases = [
        ("t;A\n0;1.234\n1;987\n", 1.234),
        ("t;A\n0.5;1,234\n", 1234.0),
        ("t;A\n0,5;1.234\n", 1234.0),
    ];
    for (text, value) in cases {
        let table = table(text);
        assert_eq!(
            table.trace(["A"], &Preparation::default()).unwrap().signals()[0].values()[0],
            value
        );
        assert!(table.notes()[0].contains("`decimal"), "{text}");
    }
    assert!(table("t;A\n0;1.234\n1;0.5\n").notes().is_empty());
}

#[test]
fn a_blank_line_in_a_lone_column_is_a_gap() {
    let error = cleaned("A\n1\n\n3\n\n", ReadOptions::default().dt(2.0)).unwrap_err();
    assert!(error.to_string().contains("line 3, column 1: `A` has a gap at time 2"), "{error}");
}

#[test]
fn unknown_names_get_suggestions() {
    let error = table("t,Per2\n0,1\n").trace(["per2"], &Preparation::default()).unwrap_err();
    assert_eq!(error.help(), Some("did you mean `Per2`?"));
    let error = cleaned("Hour,A\n0,1\n", ReadOptions::default().time_column("Hours")).unwrap_err();
    assert_eq!(error.help(), Some("did you mean `Hour`?"));
}

#[test]
fn oversized_tables_are_refused() {
    let is_limit =
        |text: String, options| Table::read("a", text.as_bytes(), &options).unwrap_err().is_limit();
    assert!(is_limit(",".repeat(1 << 20), ReadOptions::default()));
    let ragged = format!("t{}\n{}", ",1".repeat(10_000), "a,1\n".repeat(5000));
    assert!(is_limit(ragged, ReadOptions::default().rows(true).max_cells(40_000_000)));
    let sparse = format!("t{}\n", ",a".repeat(9999))
        + &(0..4001).map(|time| format!("{time},1\n")).collect::<String>();
    assert!(is_limit(sparse, ReadOptions::default().max_cells(40_000_000)));
    assert!(is_limit(format!("\"{}\"", "a".repeat(33 << 20)), ReadOptions::default()));
    // Zeroed memory costs nothing until it is read.
    assert!(
        Table::read("a", &vec![0; (400 << 20) + 1], &ReadOptions::default())
            .unwrap_err()
            .is_limit()
    );
}

#[test]
fn a_series_that_starts_very_late_can_be_ambiguous_too() {
    let early: String = (0..500).map(|time| format!("{time}\t1\t\n")).collect();
    let message = refusal(format!("t\tA\tB\n{early}500\t1\t1,234\n"));
    assert!(message.contains("line 502, column 3: `1,234` is ambiguous"), "{message}");
}

#[test]
fn a_very_wide_table_may_have_a_long_preamble() {
    let [names, numbers] = [",c", ",1"].map(|cell| cell.repeat(100_000));
    let table = table(&format!("{}t{names}\n0{numbers}\n", "a title\n".repeat(10)));
    assert_eq!(table.names().count(), 100_000);
}
