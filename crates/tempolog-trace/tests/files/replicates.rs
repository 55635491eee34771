//! Repeated times, names of samples, and series in rows with their labels.

use tempolog_trace::ReadOptions;

use crate::{measured, refusal, table};

fn read(text: &str) -> String {
    measured(text, ReadOptions::default())
}

#[test]
fn every_spelling_of_replicates_reads_alike() {
    let headers = [
        "0,0,4,4",
        "ZT0,ZT0,ZT4,ZT4",
        "ZT0_rep1,ZT0_rep2,ZT4_rep1,ZT4_rep2",
        "CT0.1,CT0.2,CT4.1,CT4.2",
        "ZT00a,ZT00b,ZT04a,ZT04b",
        "0h-1,0h-2,240min-1,240min-2",
        "X0,X0.1,X4,X4.1",
        "0...2,0...3,4...4,4...5",
        "GSM11_CT0,GSM12_CT0,GSM13_CT4,GSM14_CT4",
    ];
    for header in headers {
        let wanted = "Per2 0:1 0:2 4:3 4:4";
        assert_eq!(read(&format!("gene,{header}\nPer2,1,2,3,4\n")), wanted, "{header}");
        let rows = header.split(',').zip(1..).map(|(time, value)| format!("{time},{value}\n"));
        assert_eq!(read(&format!("Time,Per2\n{}", rows.collect::<String>())), wanted, "{header}");
    }
}

#[test]
fn a_point_counts_replicates_only_where_times_would_be_odd() {
    let times = |header: &str| {
        let values = ",1".repeat(header.split(',').count());
        table(&format!("gene,{header}\nA{values}\n")).times().to_vec()
    };
    assert_eq!(times("0,0.1,0.2,4,4.1,4.2"), [0.0, 4.0]);
    assert_eq!(times("0,4,8,0.1,4.1,8.1"), [0.0, 4.0, 8.0]);
    assert_eq!(times("0,0.1,0.5,0.5.1,1,1.1"), [0.0, 0.5, 1.0]);
    assert_eq!(times("0,0.10,4,4.10"), [0.0, 0.1, 4.0, 4.1]);
    assert_eq!(times("0,0.1,0.2,0.5,1,2"), [0.0, 0.1, 0.2, 0.5, 1.0, 2.0]);
    assert_eq!(times("ZT0,ZT0.5,ZT1,ZT1.5"), [0.0, 0.5, 1.0, 1.5]);
    let tenths: Vec<f64> = (0..25).map(|tenth| f64::from(tenth) / 10.0).collect();
    assert_eq!(times(&tenths.iter().map(f64::to_string).collect::<Vec<_>>().join(",")), tenths);
    assert_eq!(table("Time,A\n0,1\n0.1,1\n4,1\n4.1,1\n").times(), [0.0, 0.1, 4.0, 4.1]);
    assert!(
        refusal("gene,0,0.1,0.5,1,1.1,2,2.1\nA,1,1,1,1,1,1,1\n").contains("`0.5` is ambiguous")
    );
}

#[test]
fn other_words_in_the_names_of_samples_make_groups() {
    assert_eq!(
        read("gene,WT_ZT0,WT_ZT4,KO_ZT0,KO_ZT4\na,1,2,3,4\nb,5,6,7,8\n"),
        "KO.a<KO> 0:3 4:4|KO.b<KO> 0:7 4:8|WT.a<WT> 0:1 4:2|WT.b<WT> 0:5 4:6"
    );
}

#[test]
fn numbers_name_genes_unless_they_are_the_time() {
    let names = |header: &str, ids: [&str; 3]| {
        let rows: String = ids.iter().map(|id| format!("{id},1,2,3\n")).collect();
        table(&format!("{header}\n{rows}")).names().collect::<Vec<_>>().join(" ")
    };
    for header in ["ID,ZT0,ZT4,ZT8", "entrez,0,4,8", "id,0,4,8", ",X0,X4,X8"] {
        assert_eq!(names(header, ["11865", "12565", "18627"]), "11865 12565 18627", "{header}");
    }
    assert_eq!(names("gene,0,4,8", ["T", "t", "X1"]), "T t X1");
    assert_eq!(names("gene,0,4,8", ["Per2", "", "Dbp"]), "Per2 Column 3 Dbp");
    assert!(refusal("ZT0,ZT4,ZT8,gene\n1,2,3,a\n4,5,6,b\n").contains("no names before them"));
    assert_eq!(names("id,1,2,3", ["1", "3", "5"]), "1 2 3");
    assert_eq!(names(",0,10,100", ["0", "1", "5"]), "0 10 100");
    assert_eq!(names("Time,0h,2h,4h", ["1000", "2000", "5000"]), "0h 2h 4h");
}

#[test]
fn labels_beside_rows_name_series_and_groups() {
    let text = "well,line,0,1,2\nA1,WT,1,2,3\nA2,WT,4,5,6\n";
    let grouped = measured(text, ReadOptions::default().group_column("line"));
    assert_eq!(grouped, "A1<WT> 0:1 1:2 2:3|A2<WT> 0:4 1:5 2:6");
    let by_line = measured(text, ReadOptions::default().series_columns(["line"]));
    assert_eq!(by_line, "WT 1<WT> 0:1 1:2 2:3|WT 2<WT> 0:4 1:5 2:6");
    assert_eq!(read("line,n,0,1,2\nWT,1,1,2,3\nWT,2,4,5,6\n"), by_line);
    assert_eq!(read("line,WT,WT\nn,1,2\nhours,,\n0,1,4\n1,2,5\n2,3,6\n"), by_line);
    assert_eq!(read("X0\tX1\tX2\tX3\nA1\t1\t2\t3\t4\n"), "A1 0:1 1:2 2:3 3:4");
}

#[test]
fn hours_beat_frames() {
    for header in ["frame,TimesH", "Frame,h", "Timepoint,Hours", "Time (frames),hours"] {
        let table = table(&format!("{header},A\n1,0,5\n2,0.5,4\n3,1,6\n"));
        assert_eq!((table.times(), table.time_unit()), (&[0.0, 0.5, 1.0][..], Some("h")));
    }
    assert_eq!(table("frame,Day,A\n1,1,5\n2,1,4\n3,2,6\n").times(), [1.0, 2.0, 3.0]);
}
