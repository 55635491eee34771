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
        "Gene,ZT0,ZT1,ZT2\nA,1.5,2.5,0.5\nB,-2,1200,4\n",
        "Well,0:00,1:00,2:00\nA,1.5,2.5,0.5\nB,-2,1200,4\n",
        "“Time”,“A”,‘B’\n“0”,“1,5”,−2\n1,“2,5”,1200\n2,“0,5”,4\n",
        "Time\u{A0}(h) A B\n0\u{A0}1.5 −2\n1 2.5\u{A0}1200\n2\u{A0}0.5\u{A0}4\n",
        "Sample,x,A,B\ns1,0,1.5,-2\ns2,1,2.5,1200\ns3,2,0.5,4\n",
        "Hours,A,B\nh,ng/ml,1\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n",
        "2024,3,15\nTime,A,B\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\nExported today\n",
        "Note;Time;A;B\na, b;0 h;1,5;-2\na, b;1 h;2,5;1200\na, b;2 h;0,5;4\n",
        // R and pandas
        ",Zeit,A,B\n0,0,1.5,-2\n1,1,2.5,1200\n2,2,0.5,4\n",
        "\"\";\"time\";\"A\";\"B\"\n\"1\";0;1,5;-2\n\"2\";1;2,5;1200\n\"3\";2;0,5;4\n",
        "time\tA\tB\tC\n1\t0\t1.5\t-2\tNA\n2\t1\t2.5\t1200\tNA\n3\t2\t0.5\t4\tNA\n",
        "gene,A,B\nTime,,\n0,1.5,-2\n1,2.5,1200\n2,0.5,4\n",
        "time,A,B\n0 days 00:00:00,1.5,-2\n0 days 01:00:00,2.5,1200\n0 days 02:00:00,0.5,4\n",
        // Plate readers
        ",A,B\n0s,1.5,-2\n3600s,2.5,1200\n7200s,0.5,4\n",
        concat!(
            "Date\t1/5/2024\nTime\t10:11:12 AM\n\n600\n\nTime\tA\tB\n",
            "0:00:10\t1.5\t-2\n1:00:10\t2.5\t1200\n2:00:10\t0.5\t4\n0:00:00\t\t\n0:00:00\t\t\n\n",
            "Results\n\t1\t2\nA\t0.5\t0.6\tMax V\n\t0.1\t0.2\tLag\nB\t7\t8\tMax V\n",
        ),
        "Gain,50,,\nTime:,10:11:12,,\n\nTime [h],0,1,2\nA,1.5,2.5,0.5\nB,-2,1200,4\n\nEnd:,5.1.2024,,\n",
        &format!("Filter,Integration time\n485,20\n520,40\n\n{CLEAN}"),
        &format!("{}{CLEAN}\nMean,1.5,400\n", "Setting,7\n".repeat(60)),
        &format!("{}{}", "# a remark\n".repeat(500), CLEAN.replace(',', ";")),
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
    assert_reads("A,B\nng/ml,uM\nNA,NA\n1,2\n", options().dt(1.0), "Time,A,B\n1,1,2\n");
    let comma = options().dt(0.1).decimal(DecimalMark::Comma);
    assert_reads("A\n1,5\n2,125\n3\n4\n", comma, "Time,A\n0,1.5\n0.1,2.125\n0.2,3\n0.3,4\n");
    assert_reads("t\tA\n0\t1,234\n", options().decimal(DecimalMark::Point), "Time,A\n0,1234\n");
}

#[test]
fn every_series_gets_a_name_of_its_own() {
    let names = |text| table(text).names().collect::<Vec<_>>().join("|");
    assert_eq!(names("t,WT,WT,KO\n0,1,2,3\n"), "WT 1|WT 2|KO");
    assert_eq!(names("0,1,2\n1,2,3\n"), "Column 2|Column 3");
    assert_eq!(names(",WT,WT\n,a,b\nTime,,\n0,1,2\n"), "WT a|WT b");
    assert_eq!(names("Cycle,1,2,3\nTime [s],0,60,120\nA1,5,6,7\n"), "Cycle|A1");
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
    help: `interpolate` fills gaps linearly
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
fn a_doubtful_choice_of_time_is_noted() {
    let files = [
        ",x,A\n0,0,1\n1,5,2\n",
        "x,Doubling time\n0,20\n1,21\n",
        "Time,A,Time,B\n0,1,0.5,2\n",
        "Date,A\n45000.5,1\n",
    ];
    insta::assert_snapshot!(files.map(|text| table(text).notes().join("; ")).join("\n"), @r"
    no column is named like a time, so column 1 is the time
    `Doubling time` is taken as the time
    `Time`, in column 3, is read as a series and gives no other series its times
    the times under `Date` are plain numbers, and keep their unit: days, if they are a spreadsheet's dates
    ");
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
