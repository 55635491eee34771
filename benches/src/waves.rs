//! A long oscillation, as an instrument would record it.

/// Half-hourly times, and two beating waves to six decimals.
pub fn wave(points: usize) -> (Vec<f64>, Vec<f64>) {
    let times: Vec<f64> = (0..points).map(|point| point as f64 / 2.0).collect();
    let value = |time: &f64| 2.0 + (time / 3.8).sin() + 0.1 * (time / 17.3).sin();
    let values = times.iter().map(|time| (value(time) * 1e6).round() / 1e6).collect();
    (times, values)
}

/// The [`wave`] as a CSV file with the columns `Time` and `X`.
pub fn wave_csv(points: usize) -> String {
    let (times, values) = wave(points);
    let rows = times.iter().zip(values).map(|(time, value)| format!("{time},{value}\n"));
    ["Time,X\n".to_owned()].into_iter().chain(rows).collect()
}
