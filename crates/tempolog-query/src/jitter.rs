//! Whether a signal's peaks look like noise.
//!
//! A curve that its samples resolve takes several of them to turn round twice, however irregular it
//! is. Noise does so from one sample to the next.

use tempolog_trace::Trace;

use crate::summary::median;

/// A swing over at most this many samples is not resolved.
const NARROW: usize = 2;
/// The least spread of the intervals between peaks, over their mean, that coarse samples of a
/// regular rhythm do not explain. White noise has about 0.35.
const IRREGULAR: f64 = 0.2;

/// The move from a peak or a trough to the next.
struct Swing {
    start: f64,
    rises: bool,
    height: f64,
    /// How many steps of the recording it takes.
    samples: usize,
    /// The size of the step after it.
    next_step: f64,
}

/// The swings of a signal that look like noise.
pub(crate) struct Jitter {
    pub(crate) count: usize,
    /// The height of the largest, and the median height.
    pub(crate) size: f64,
    pub(crate) usual_size: f64,
}

impl Jitter {
    fn of(mut heights: Vec<f64>) -> Option<Self> {
        heights.sort_by(f64::total_cmp);
        Some(Self { count: heights.len(), size: *heights.last()?, usual_size: median(&heights)? })
    }
}

/// A signal's noise, if that is what makes many of its peaks after `from`.
///
/// `seen` has the peaks, and is `whole` or what a filter left of it.
pub(crate) fn jitter(whole: &Trace, seen: &Trace, name: &str, from: f64) -> Option<Jitter> {
    let swings = swings(whole, seen, name, from)?;
    let peak_times: Vec<f64> =
        swings.iter().filter(|swing| !swing.rises).map(|s| s.start).collect();

    let is_narrow = |swing: &Swing| swing.samples <= NARROW;
    let narrow: Vec<f64> =
        swings.iter().filter(|s| is_narrow(s)).map(|swing| swing.height).collect();
    let is_mostly_narrow = 5 * narrow.len() >= 3 * swings.len();
    // Noise that outweighs any signal has no larger swings for its own to stand between.
    if is_mostly_narrow && spread(&peak_times) > IRREGULAR {
        return Jitter::of(narrow);
    }

    // A rounded signal pauses on its way down, and the end of a pause is a peak.
    let pauses = swings.iter().filter(|swing| swing.height == 0.0).map(|swing| swing.next_step);
    let is_blip = |[before, swing, after]: &&[Swing; 3]| {
        let is_dwarfed = 2.0 * swing.height < before.height.min(after.height);
        let is_in_zigzag = !is_mostly_narrow && is_narrow(before) && is_narrow(after);
        is_narrow(swing) && (is_dwarfed || is_in_zigzag)
    };
    let blips = swings.array_windows().filter(is_blip).map(|[_, swing, _]| swing.height);
    let sizes: Vec<f64> = pauses.chain(blips.filter(|&height| height > 0.0)).collect();
    Jitter::of(sizes).filter(|found| 50 * found.count >= peak_times.len())
}

fn swings(whole: &Trace, seen: &Trace, name: &str, from: f64) -> Option<Vec<Swing>> {
    let (times, signal) = (seen.times(), seen.signal(name)?);
    let (values, slopes) = (signal.values(), signal.slopes());
    let is_filtered = seen.len() != whole.len();
    let sample = |point: usize| match is_filtered {
        true => whole.times().partition_point(|&time| time < times[point]),
        false => point,
    };
    // The last point turns only because the trace ends.
    let inner = times.partition_point(|&time| time <= from).max(1)..times.len() - 1;
    let turns: Vec<usize> =
        inner.filter(|&at| (slopes[at - 1] < 0.0) != (slopes[at] < 0.0)).collect();
    let swing = |&[start, end]: &[usize; 2]| Swing {
        start: times[start],
        rises: slopes[start] >= 0.0,
        height: (values[end] - values[start]).abs(),
        samples: sample(end) - sample(start),
        next_step: (values[end + 1] - values[end]).abs(),
    };
    Some(turns.array_windows().map(swing).collect())
}

/// The deviation of the intervals between some times, over their mean. It is 0 for under three.
fn spread(times: &[f64]) -> f64 {
    let [first, _, .., last] = times else { return 0.0 };
    let count = (times.len() - 1) as f64;
    let mean = (last - first) / count;
    let squares: f64 = times.array_windows().map(|[a, b]| ((b - a) / mean - 1.0).powi(2)).sum();
    (squares / count).sqrt()
}
