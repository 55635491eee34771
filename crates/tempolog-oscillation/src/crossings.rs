//! Where two series change places.

/// The changes of sign of one series less another. Touching without passing is not one.
///
/// ```
/// let crossings = tempolog_oscillation::Crossings::new(&[0.0, 1.0, 2.0, 1.0, 2.0, 0.0], &[1.0; 6]);
/// assert_eq!([0, 1, 5].map(|point| crossings.count_from(point)), [2, 1, 0]);
/// ```
#[derive(Clone, Debug)]
pub struct Crossings {
    /// The last point on the old side, for each crossing.
    departures: Vec<usize>,
    len: usize,
}

impl Crossings {
    /// Compares the series point by point, as far as the shorter goes.
    pub fn new(first: &[f64], second: &[f64]) -> Self {
        let mut departures = Vec::new();
        let mut last = None;
        for (point, (a, b)) in first.iter().zip(second).enumerate().filter(|(_, (a, b))| a != b) {
            if let Some((departure, above)) = last.replace((point, a > b))
                && above != (a > b)
            {
                departures.push(departure);
            }
        }
        Self { departures, len: first.len().min(second.len()) }
    }

    /// How many crossings the points from `point` on show.
    pub fn count_from(&self, point: usize) -> usize {
        self.departures.len() - self.departures.partition_point(|&departure| departure < point)
    }

    /// The first later point from which the count is lower, or the length of the series.
    pub fn next_change(&self, point: usize) -> usize {
        let next = self.departures.len() - self.count_from(point);
        self.departures.get(next).map_or(self.len, |departure| departure + 1)
    }
}
