//! Ordinary files give the same trace as clean ones.

use tempolog_trace::{DecimalMark, Preparation, ReadOptions, Trace};

use crate::{assert_reads, cleaned, csv, table};

const CLEAN: &str = "Time,A,B\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n";

#[test]
fn every_form_of_a_table_reads_alike() {
    let forms = [
        CLEAN,
        "\u{FEFF}Time,A,B\r\n0,1.5,-2\r\n1,2.5,1200\r\n2,0.5,4",
        "Time,A,B\r0,1.5,-2\r1,2.5,1.2e3\r2,.5,+4\r\x1A",
        "#Time\t[A]\t[B]\t\n0\t1.5\t-2\t\n1\t2.5\t1200\t\n2\t0.5\t4\t\n",
        "Time;A;B\n0;1,5;-2\n1;2,5;1.200\n2;0,5;4\n",
        "Time;A;B\n0;1,5;−2\n1;2,5;1\u{A0}200,0\n2;0,5;4\n",
        "Time\tA\tB\n0\t1,5\t-2\n1\t2,5\t1200\n2\t0,5\t4\n",
        "sep=|\nTime|A|B\n0|1.5|-2\n1|2.5|1200\n2|0.5|4\n",
        "Time,A,B\n0,\"1,5\",-2\n1,\"2,5\",1200\n2,\"0,5\",4\n",
        "\"Time\", \"A\" , \"B\"\n \"0\" , 1.5 ,-2\n1,\t2.5,\"1,200\"\n2,0.5\u{A0},4\n",
        "# Time  A    B\n  0  1.5   -2\n  1  2.5 1200\n  2  0.5    4\n",
        "Plate 3, \"left\n\nTime (h),A,B\n0,1.5,-2\n\n1,2.5,1200\n,,\n2,0.5,4\n,,\n",
        "384\nDate,2024-01-05\nTime,12:30:00\n\nt,A,B\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n",
        "# by: me, today, here\nTime,A,B\n# start\n0,1.5,-2\n# drug, 5 uM\n1,2.5,1200\n2,0.5,4\n",
        "Time,A,B\nh,µM,photons/s\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n",
        "x,A,B\n(h),[µM],-\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n",
        "Details,Values,\nTime,A,B\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n",
        ",,,,\n,Time,A,,B,\n,0,1.5,,-2,\n,1,2.5,,1200,\n,2,0.5,,4,\n",
        "Well,A,Remark,B,frame\nA1,1.5,\"a, b\nc\",-2,0\nA1,2.5,,1200,1\nA1,0.5,ok,4,2\n",
        "Well,x,A,B\nA1,0,1.5,-2\nA1,1,2.5,1200\nA1,2,0.5,4\n",
        " \tA\tB\n0\t1.5\t-2\n1\t2.5\t1200\n2\t0.5\t4\n",
        "\"A\",\"B\"\n\"0\",1.5,-2\n\"1\",2.5,1200\n\"2\",0.5,4\n",
        "id,0,1,2\nA,1.5,2.5,0.5\nB,-2,1200,4\n",
        "Plate 3\nTime,0,1,2\nA,1.5,2.5,0.5\n\nB,-2,1200,4\n",
    ];
    for form in forms {
        assert_reads(form, ReadOptions::default(), CLEAN);
    }
    let wide: Vec<u8> = CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(cleaned(wide, ReadOptions::default()).unwrap(), CLEAN);
}

#[test]
fn options_say_what_a_file_cannot() {
    let options = ReadOptions::default;
    assert_reads("A,B\n1.5,-2\n2.5,1200\n0.5,4\n", options().dt(1.0), CLEAN);
    assert_reads("frame,A,B\n7,1.5,-2\n8,2.5,1200\n9,0.5,4\n", options().dt(1.0), CLEAN);
    assert_reads(
        "A,n,B\n1.5,0,-2\n2.5,2,1200\n0.5,4,4\n",
        options().time_column("n").dt(0.5),
        CLEAN,
    );
    assert_reads("A,1.5,2.5,0.5\nB,-2,1200,4\n", options().rows(true).dt(1.0), CLEAN);
    assert_reads(",0,1,2\nA,1.5,2.5,0.5\nB,-2,1200,4\n", options().rows(true), CLEAN);
    let comma = options().dt(0.1).decimal(DecimalMark::Comma);
    assert_reads("A\n1,5\n2,125\n3\n4\n", comma, "Time,A\n0,1.5\n0.1,2.125\n0.2,3\n0.3,4\n");
    assert_reads("t\tA\n0\t1,234\n", options().decimal(DecimalMark::Point), "Time,A\n0,1234\n");
}

#[test]
fn every_series_gets_a_name_of_its_own() {
    let names = |text| table(text).names().collect::<Vec<_>>().join("|");
    assert_eq!(names("t,WT,WT,KO\n0,1,2,3\n"), "WT 1|WT 2|KO");
    assert_eq!(names("0,1,2\n1,2,3\n"), "Column 2|Column 3");
    assert_eq!(names("Time,1,2\n0,5,6\n1,5,6\n"), "1|2");
    assert_eq!(names(" ,1,2\n0,5,6\n1,5,6\n"), "1|2");
    assert_eq!(names("hours,T,Timeless\n0,37,1\n1,36,2\n"), "T|Timeless");
    assert_eq!(names("t,Cell\u{A0}1,Cdc2–Cyclin\n0,1,2\n"), "Cell 1|Cdc2-Cyclin");
}

#[test]
fn a_trace_covers_the_rows_where_its_series_exist() {
    let table = table("t,A,B,C\n0,1,NA,7\n1,2,5,\n2,3,6,NaN\n3,,7,1\n4,n/a,8\n");
    let trace =
        |names: &[&str], fill| table.trace(names, &Preparation::default().interpolate(fill));
    assert_eq!(csv(&trace(&["A", "B"], false).unwrap()), "Time,A,B\n1,2,5\n2,3,6\n");
    assert_eq!(csv(&trace(&["C", "B"], true).unwrap()), "Time,C,B\n1,5,5\n2,3,6\n3,1,7\n");
    assert_eq!(trace(&[], false).unwrap().len(), 5);
    insta::assert_snapshot!(trace(&["C"], false).unwrap_err(), @r"
    a.csv: line 3, column 4: `C` has a gap at time 1
    help: `--interpolate` fills gaps linearly
    ");
}

#[test]
fn whatever_is_left_out_is_noted() {
    let text =
        "Run 5\nx,A,A,Who,E,F\nh,uM,uM,,,\n0,1,2,me,,1\n# pause\n1,1,,you,,oops\n2,1,,us,,1\n";
    insta::assert_snapshot!(table(text).notes().join("\n"), @r"
    skipped a row above the table, from line 1, column 1: `Run 5`
    skipped a row under the header, from line 3, column 1: `h`
    no column is named like a time, so `x` is the time
    skipped a row of comments or text among the data, from line 5, column 1
    repeated labels are numbered: `A 1`, `A 2` and so on
    left out as text: `Who`
    without any value: `E`
    starting late or ending early, so that a formula sees only the rows where they exist: `A 2`
    line 6, column 6: `oops` under `F` is not a number, so that series cannot be used
    ");
    assert!(table(CLEAN).notes().is_empty());
}

#[test]
fn a_written_trace_reads_back_unchanged() {
    let values = || vec![0.1 + 0.2, -1e-300, 123_456.0];
    let names = ["=1+1", "Cdc2~{p1,p2}", "a \"b\"", "Time"];
    let trace = Trace::new(vec![0.0, 1e-7, 1e21], names.map(|name| (name, values()))).unwrap();
    assert!(csv(&trace).starts_with("Time,'=1+1,\"Cdc2~{p1,p2}\""));
    let mut export = Vec::new();
    trace.write_biocham(&mut export).unwrap();
    for text in [csv(&trace), String::from_utf8(export).unwrap()] {
        assert_eq!(table(&text).trace(names, &Preparation::default()).unwrap(), trace);
    }
}
