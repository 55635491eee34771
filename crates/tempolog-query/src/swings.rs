//! The bands of values that a signal falls through several times.

/// The falls of a signal, as `[low, high]` from the highest down.
///
/// They come from rainflow counting, so a band is fallen through once for each that contains it.
pub(super) struct Swings(Vec<[f64; 2]>);

impl Swings {
    /// From the values of a peak, the trough after it, the next peak, and so on.
    pub(super) fn new(turns: impl Iterator<Item = f64>) -> Self {
        let (mut swings, mut open) = (Vec::new(), Vec::new());
        for turn in turns {
            open.push(turn);
            // A swing inside a larger one is counted and taken out, which joins its neighbours.
            while let Some(&[a, b, c, d]) = open.last_chunk()
                && a.min(d) <= b.min(c)
                && b.max(c) <= a.max(d)
            {
                swings.push([b.min(c), b.max(c)]);
                open.splice(open.len() - 3.., [d]);
            }
        }
        swings.extend(open.as_chunks().0.iter().map(|&[peak, trough]| [trough, peak]));
        swings.sort_unstable_by(|a, b| b[1].total_cmp(&a[1]));
        Self(swings)
    }

    /// For n = 1 to `most`: the widest band that is fallen through n times.
    pub(super) fn widest(&self, most: usize) -> Vec<Option<[f64; 2]>> {
        let (mut widest, mut lowest) = (vec![None::<[f64; 2]>; most], Vec::<f64>::new());
        for &[low, high] in &self.0 {
            lowest.insert(lowest.partition_point(|&other| other <= low), low);
            lowest.truncate(most);
            for (band, &low) in widest.iter_mut().zip(&lowest) {
                if high - low > band.map_or(0.0, |[low, high]| high - low) {
                    *band = Some([low, high]);
                }
            }
        }
        widest
    }
}
