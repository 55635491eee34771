//! Long tables, with a row for each series and time.

use tempolog_trace::{Preparation, ReadOptions, Table};

use crate::{csv, measured, refusal, table};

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
        ("cell,time,x", "1,0,1 2,0.5,2 1,1,3 2,1.5,4", "1 0:1 1:3|2 0.5:2 1.5:4"),
        ("time,cell,x", "0,1,1 0,2,2 1,1,3 1,2,4", "1 0:1 1:3|2 0:2 1:4"),
        (
            ",frame,id,hours,x",
            "0,0,007,0,1 1,1,007,4,2 2,0,7,0,3 3,1,7,4,4",
            "007 0:1 4:2|7 0:3 4:4",
        ),
        ("well,dose,t,x", "A,0.5,0,1 A,0.5,1,2 B,2,0,3 B,2,1,4", "A 0:1 1:2|B 0:3 1:4"),
        (
            "id,variable,t,value",
            "1,a,0,1 1,a,1,2 2,b,0,3 2,b,1,4 2,a,0,5",
            "1.a 0:1 1:2|2.a 0:5|2.b 0:3 1:4",
        ),
        (
            "mouse,line,ZT,x",
            "m1,WT,0,1 m2,WT,0,2 m3,WT,4,3 m4,KO,0,4 m5,KO,4,5",
            "KO 0:4 4:5|WT 0:1 0:2 4:3",
        ),
        (
            "id,date,x",
            "a,2024-01-31,1 a,2024-02-01,2 b,2024-02-01,3 b,2024-02-02,4",
            "a 0:1 24:2|b 24:3 48:4",
        ),
        ("time,replicate,x", "0,1,1 4,1,2 0,2,3 4,2,4", "x 0:1 0:3 4:2 4:4"),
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

const TRACKMATE: &str = "LABEL,ID,TRACK_ID,POSITION_T,FRAME,MANUAL_SPOT_COLOR,MEAN,AREA
Label,Spot ID,Track ID,T,Frame,Manual spot color,Mean intensity,Area
Label,Spot ID,Track ID,T,Frame,Spot color,Mean,Area
,,,(min),,,(counts),(micron^2)";

#[test]
fn spots_make_a_series_for_each_track() {
    let rows = "ID1,1,,0,0,,9,9 ID2,2,7,0,0,,1,5 ID3,3,7,15,1,,2,6 ID4,4,None,15,1,,9,9";
    let wanted = "7.MEAN 0:1 15:2|7.AREA 0:5 15:6";
    assert_in_any_order(TRACKMATE, rows, ReadOptions::default(), wanted);
    let table = table(&format!("{TRACKMATE}\n{}\n", rows.replace(' ', "\n")));
    assert_eq!((table.time_unit(), table.unit("7.MEAN")), (Some("min"), Some("counts")));
    assert!(table.notes().contains(&"skipped 2 rows without a `TRACK_ID`".to_owned()));
}

#[test]
fn each_series_passes_its_own_midnights() {
    let text = "well,time,x\nA,20:00,1\nA,02:00,2\nB,20:00,3\nB,02:00,4\n";
    assert_eq!(measured(text, ReadOptions::default()), "A 0:1 6:2|B 0:3 6:4");
}

#[test]
fn labels_and_counts_beside_a_plain_series_do_not_split_it() {
    let names = |text| table(text).names().collect::<Vec<_>>().join(" ");
    assert_eq!(names("t,treatment,A\n0,none,1\n1,none,2\n2,drug,3\n3,drug,4\n"), "A");
    assert_eq!(names("t,Label,A\n0,before,1\n1,before,2\n2,after,3\n3,after,4\n"), "A");
    assert_eq!(names("t,cell,A\n0,1,1\n1,1,2\n2,2,3\n3,2,4\n"), "cell A");
    assert_eq!(names("sample,t,A\ns1,0,1\ns2,0,2\ns3,4,3\ns4,4,4\n"), "A");
}

#[test]
fn a_bad_cell_spoils_only_its_series() {
    let table = table("id,t,x\nA,0,1\nB,0,3\nA,1,OVER\nB,1,4\n");
    let trace = |name| table.trace([name], &Preparation::default());
    assert!(trace("A").unwrap_err().message().starts_with("line 4, column 3: `OVER`"));
    assert_eq!(csv(&trace("B").unwrap()), "Time,B\n0,3\n1,4\n");
}

#[test]
fn what_is_ambiguous_is_refused() {
    let files = [
        "k,t,x\n1,0,1\n2,0,2\n1,1,3\n2,1,4\n1,2,5\n2,2,6\n",
        "Day,Hour,x\n1,0,1\n1,12,2\n2,0,3\n2,12,4\n",
        "cell,x,y\n1,0,1\n1,1,2\n2,0,3\n2,1,4\n",
        "id,t,x\nA,0,1\nA,1,2\n,1,3\nB,0,4\nB,1,5\n",
        "id,t,x\nA,22:00,1\nA,03:00,2\nB,03:00,3\nB,04:00,4\n",
        "gene,0,4,8,0,4,8\nA,1,2,3,4,5,6\n",
        "t,x\n0,1\n0,2\n",
        "track,t,x\n,0,1\n,0,2\n,1,3\n",
    ];
    insta::assert_snapshot!(files.map(|text| format!("{text:?}\n{}\n", refusal(text))).join("\n"));
}

#[test]
fn series_that_share_no_time_are_read_but_not_laid_side_by_side() {
    let rows = (0..20_000).map(|row| format!("{},{row},1\n", row % 5000));
    let text = format!("id,t,x\n{}", rows.collect::<String>());
    let options = ReadOptions::default().max_cells(1_000_000);
    let table = tempolog_trace::Table::read("a.csv", text.as_bytes(), &options).unwrap();
    let filling = Preparation::default().interpolate(true);
    assert_eq!(table.trace(["7"], &filling).unwrap().times(), [7.0, 5007.0, 10_007.0, 15_007.0]);
    assert!(table.trace(table.names(), &filling).unwrap_err().is_limit());
    assert!(table.write_csv(std::io::sink()).is_err());
}

#[test]
fn a_slip_in_a_label_is_noted() {
    let table = table("line,t,x\nWT,0,1\nwt,1,2\nWT,2,3\nKO,0,4\nKO,1,5\nKO,2,6\n");
    assert_eq!(
        table.notes()[1..],
        ["`WT` and `wt` name different series", "series of a single row: `wt`"]
    );
}

#[test]
fn the_order_of_the_columns_changes_no_name() {
    let text = "x,t,cell,genotype\n1,0,1,WT\n2,1,1,WT\n3,0,1,KO\n4,1,1,KO\n5,0,2,KO\n";
    assert_eq!(
        measured(text, ReadOptions::default()),
        "KO 1<KO> 0:3 1:4|KO 2<KO> 0:5|WT 1<WT> 0:1 1:2"
    );
}
