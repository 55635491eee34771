//! Dates and clock times become hours from the start.

use tempolog_text::Diagnostic;
use tempolog_trace::{DateOrder, ReadOptions, Table};

fn read(times: &[&str], options: ReadOptions) -> Result<Table, Diagnostic> {
    let rows: String = times.iter().map(|time| format!("{time},1\n")).collect();
    Table::read("a.csv", format!("When,A\n{rows}").as_bytes(), &options)
}

#[test]
fn moments_become_hours() {
    let columns = [
        ["23:00", "23:30", "01:00"],
        ["11:00:00 PM", "11:30:00 PM", "1:00:00 AM"],
        ["23:00:00", "23:30:00", "25:00:00"],
        ["2023-12-31T23:00", "2023-12-31 23:30:00", "2024-01-01T02:00+01:00"],
        ["31/01/2024 23:00", "31/01/2024 23:30", "01/02/2024 01:00"],
        ["1/31/24 23:00", "1/31/24 23:30", "2/1/24 1:00"],
        ["31/12/99 23:00", "31/12/99 23:30", "01/01/00 01:00"],
        ["23:00:00", "23:30:00", "1.01:00:00"],
        ["1/2/2024 3:00", "1/2/2024 3:30", "1/2/2024 5:00"],
    ];
    for column in columns {
        let table = read(&column, ReadOptions::default()).unwrap();
        assert_eq!(table.times(), [0.0, 0.5, 2.0], "{column:?}");
        assert!(table.notes().iter().any(|note| note.contains("hours from the start")));
    }
}

#[test]
fn a_date_column_completes_the_clock() {
    let text = "Date;Time;A\n01.02.2024;08:00;1\n03.02.2024;09:00;2\n";
    let table = crate::table(text);
    assert_eq!(table.times(), [0.0, 49.0]);
    assert!(table.names().eq(["A"]));
}

#[test]
fn day_or_month_first_is_never_guessed() {
    let dates = ["01/02/2024", "02/02/2024"];
    insta::assert_snapshot!(read(&dates, ReadOptions::default()).unwrap_err(), @r"
    a.csv: line 2, column 1: dates such as `01/02/2024` are ambiguous: the day or the month may come first
    help: pass `date_order(dmy)` or `date_order(mdy)`
    ");
    let last = |order| read(&dates, ReadOptions::default().date_order(order)).unwrap().times()[1];
    assert_eq!([DateOrder::DayFirst, DateOrder::MonthFirst].map(last), [24.0, 31.0 * 24.0]);
}

#[test]
fn a_short_step_back_is_not_a_midnight() {
    let error = read(&["10:00", "10:30", "10:15"], ReadOptions::default()).unwrap_err();
    assert!(error.to_string().contains("line 4, column 1: time must increase"), "{error}");
}

#[test]
fn a_year_of_two_digits_may_come_first() {
    let last = |dates: [&str; 2], options| read(&dates, options).map(|table| table.times()[1]);
    assert_eq!(last(["13/01/24", "14/01/24"], ReadOptions::default()), Ok(24.0));
    for dates in [["24-01-05", "24-01-06"], ["24/01/31", "24/02/01"]] {
        assert!(last(dates, ReadOptions::default()).unwrap_err().to_string().contains("ymd"));
        assert_eq!(last(dates, ReadOptions::default().date_order(DateOrder::YearFirst)), Ok(24.0));
    }
}

#[test]
fn two_parts_are_minutes_and_seconds_where_the_file_shows_it() {
    let times = |text| crate::table(text).times().to_vec();
    assert_eq!(times("Time (mm:ss),A\n0:00,1\n15:00,2\n"), [0.0, 0.25]);
    assert_eq!(times("Time,A\n0:00,1\n45:00,2\n1:30:00,3\n"), [0.0, 0.75, 1.5]);
    assert_eq!(times("Time (hr:min),A\n0:00,1\n15:00,2\n"), [0.0, 15.0]);
}

#[test]
fn numbered_days_complete_the_clock_and_durations_keep_their_origin() {
    assert_eq!(crate::table("Day,Time,A\n1,08:00,1\n3,09:00,2\n").times(), [0.0, 49.0]);
    assert_eq!(crate::table("Time,A\nZT4,1\nZT8,2\n").times(), [4.0, 8.0]);
}

#[test]
fn durations_that_start_again_each_day_take_their_days_and_elapsed_ones_do_not() {
    let times = |text: &str| crate::table(text).times().to_vec();
    assert_eq!(times("Date,Time,A\n2024-01-01,12 h,1\n2024-01-02,6 h,2\n"), [0.0, 18.0]);
    assert_eq!(times("Day,Time,A\n1,12 h,1\n2,6 h,2\n"), [0.0, 18.0]);
    assert_eq!(times("Date,Time,A\n2024-01-01,2 h,1\n2024-01-02,6 h,2\n"), [2.0, 6.0]);
}
