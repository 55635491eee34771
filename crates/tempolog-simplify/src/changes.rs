//! The points at which a slope changes its sign, or a comparison its truth.

use tempolog_syntax::ltl::{Comparator, Term};
use tempolog_trace::{Signal, Trace};

use crate::enclosure::Reader;

/// A comparison without variables.
pub(crate) type Comparison = (Term, Comparator, Term);

/// The class of a point that floats cannot place. It differs from every class, itself included.
const UNSURE: u8 = u8::MAX;

/// What must not change between the points of a subtrace.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    /// Those whose slopes keep their sign.
    pub(crate) signals: Vec<String>,
    pub(crate) comparisons: Vec<Comparison>,
    /// Whether the point before each change is kept too.
    pub(crate) both_sides: bool,
}

impl Watch {
    /// The points to keep, in no order, or `None` if the trace lacks a signal or they pass `most`.
    pub(crate) fn points(&self, trace: &Trace, most: usize) -> Option<Vec<usize>> {
        let mut points = Vec::new();
        for name in &self.signals {
            slope_changes(trace.times(), trace.signal(name)?, &mut points, most)?;
        }
        for (left, comparator, right) in &self.comparisons {
            let (left, right) = (Reader::new(left, trace)?, Reader::new(right, trace)?);
            changes(&truths(&left, *comparator, &right, trace.len()), &mut points, most)?;
        }
        if self.both_sides {
            let changed = points.len();
            points.extend_from_within(..);
            points[changed..].iter_mut().for_each(|point| *point = point.saturating_sub(1));
        }
        Some(points)
    }
}

/// Whether the comparison holds when its left side is less than, equal to, and over its right.
pub(crate) fn accepted_signs(comparator: Comparator) -> [bool; 3] {
    match comparator {
        Comparator::Less => [true, false, false],
        Comparator::AtMost => [true, true, false],
        Comparator::Equal => [false, true, false],
        Comparator::NotEqual => [true, false, true],
        Comparator::AtLeast => [false, true, true],
        Comparator::Greater => [false, false, true],
    }
}

/// The truth of a comparison at each point, as 0, 1 or [`UNSURE`].
fn truths(left: &Reader<'_>, comparator: Comparator, right: &Reader<'_>, points: usize) -> Vec<u8> {
    let [less, equal, greater] = accepted_signs(comparator);
    // Floats are in the order of the decimals that they stand for.
    let truth = |a: f64, b: f64| match a.is_finite() & b.is_finite() {
        true => u8::from((less & (a < b)) | (equal & (a == b)) | (greater & (a > b))),
        false => UNSURE,
    };
    match (left, right) {
        (Reader::Column(a), Reader::Column(b)) => {
            a.iter().zip(*b).map(|(&a, &b)| truth(a, b)).collect()
        }
        (Reader::Column(a), &Reader::Number(b)) => a.iter().map(|&a| truth(a, b)).collect(),
        (&Reader::Number(a), Reader::Column(b)) => b.iter().map(|&b| truth(a, b)).collect(),
        _ => {
            let apart = |point| match left.bounds(point).zip(right.bounds(point)) {
                Some(([_, high], [low, _])) if high < low => u8::from(less),
                Some(([low, _], [_, high])) if low > high => u8::from(greater),
                _ => UNSURE,
            };
            (0..points).map(apart).collect()
        }
    }
}

fn slope_changes(
    times: &[f64],
    signal: &Signal,
    points: &mut Vec<usize>,
    most: usize,
) -> Option<()> {
    let sign = |change: f64| u8::from(change > 0.0) + 2 * u8::from(change < 0.0);
    // A smaller step may have a slope that rounds to 0.
    let sure = (times[times.len() - 1] - times[0]) * f64::MIN_POSITIVE;
    let values = signal.values();
    let steps = values.iter().zip(&values[1..]).map(|(from, to)| {
        let step = to - from;
        if (step != 0.0) & (step.abs() <= sure) { UNSURE } else { sign(step) }
    });
    changes(&steps.collect::<Vec<_>>(), points, most)?;
    // The slope is 0 at the last point, whatever came before.
    points.push(values.len() - 1);
    match signal.stored_slopes() {
        Some(slopes) => {
            changes(&slopes.iter().copied().map(sign).collect::<Vec<_>>(), points, most)
        }
        None => Some(()),
    }
}

fn changes(classes: &[u8], points: &mut Vec<usize>, most: usize) -> Option<()> {
    let mut point = 0;
    while let Some(&class) = classes.get(point) {
        points.push(point);
        if points.len() >= most {
            return None;
        }
        point += 1;
        if class != UNSURE {
            while classes[point..].first_chunk() == Some(&[class; 8]) {
                point += 8;
            }
            point += classes[point..].iter().take_while(|&&next| next == class).count();
        }
    }
    Some(())
}
