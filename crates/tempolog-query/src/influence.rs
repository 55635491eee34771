//! The influence scores of Fages and Rizk (2007).

use tempolog_text::Hint;
use tempolog_trace::{Preparation, Table, Trace};

use crate::parallel::in_parallel;
use crate::{Error, Result};

/// The most signals of an influence matrix.
const MAX_INFLUENCE_SIGNALS: usize = 2000;

/// How well each signal's slope foretells the curvature of each other one, from 0 to 1.
///
/// Let v be the least threshold ≥ 0 that makes `G(d[A]/dt > v -> d2([B])/dt2 > 0)` true without
/// the last two points. The rising score is 1 − v / the greatest slope of A on those points, or 0
/// if A never rises. The falling score mirrors it, and the influence of A on B is their mean. It
/// depends on the sampling, and shows correlation only.
#[derive(Clone, Debug, PartialEq)]
pub struct Influences {
    names: Vec<String>,
    scores: Vec<f64>,
}

impl Influences {
    /// The scores between the named series, each pair on the rows that both have.
    pub fn new(table: &Table, names: &[&str], preparation: &Preparation) -> Result<Self> {
        if names.len() > MAX_INFLUENCE_SIGNALS {
            let message = format!("influences take at most {MAX_INFLUENCE_SIGNALS} signals");
            return Err(
                Error::limit(message).with_hint(Hint::new("choose some with {}", ["select"]))
            );
        }
        let traces = names.iter().map(|name| table.trace([name], preparation));
        let traces = traces.collect::<Result<Vec<Trace>, _>>()?;
        let row = |cause: &Trace| {
            let order = steepest_first(cause);
            traces.iter().map(|effect| score(cause, &order, effect)).collect::<Vec<_>>()
        };
        let scores = in_parallel(&traces, row).concat();
        Ok(Self { names: names.iter().map(|&name| name.to_owned()).collect(), scores })
    }

    /// The signals, in the order of the rows and of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// A row for each signal, with its influence on each.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.scores.chunks(self.names.len().max(1))
    }
}

/// The points where a signal rises and those where it falls, each from the steepest down.
fn steepest_first(trace: &Trace) -> [Vec<usize>; 2] {
    let slopes = trace.signals()[0].slopes();
    [1.0, -1.0].map(|sign| {
        let mut points: Vec<usize> =
            (0..slopes.len()).filter(|&at| sign * slopes[at] > 0.0).collect();
        points.sort_unstable_by(|&a, &b| slopes[b].abs().total_cmp(&slopes[a].abs()));
        points
    })
}

/// The threshold is the steepest slope that the curvature does not follow, so the scan ends there.
fn score(cause: &Trace, [rises, falls]: &[Vec<usize>; 2], effect: &Trace) -> f64 {
    let start = cause.times()[0].max(effect.times()[0]);
    let first = |trace: &Trace| trace.times().partition_point(|&time| time < start);
    let (offset, slopes) = (first(cause), cause.signals()[0].slopes());
    let curvatures = &effect.signals()[0].second_slopes()[first(effect)..];
    let shared = offset..offset + curvatures.len().min(slopes.len() - offset).saturating_sub(2);
    let one_way = |points: &[usize], sign: f64| {
        let mut points = points.iter().copied().filter(|point| shared.contains(point)).peekable();
        let Some(&steepest) = points.peek() else { return 0.0 };
        let threshold = points.find(|point| sign * curvatures[point - offset] <= 0.0);
        1.0 - threshold.map_or(0.0, |point| slopes[point] / slopes[steepest])
    };
    one_way(rises, 1.0).midpoint(one_way(falls, -1.0))
}
