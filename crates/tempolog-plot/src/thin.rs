//! Dropping what would not show, so that files stay small.

use std::collections::HashSet;

use crate::canvas::Point;

const MOST_MARKERS: usize = 2500;

pub(crate) fn is_visible(point: &Point) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

/// The unbroken stretches of a line, with at most four points in each column of `width` pixels: the
/// first, the lowest, the highest and the last. No spike is lost.
pub(crate) fn stretches(points: impl Iterator<Item = Point>, width: f64) -> Vec<Vec<Point>> {
    let (mut stretches, mut column) = (Vec::<Vec<Point>>::new(), Vec::<Point>::new());
    let mut broken = true;
    let flush = |column: &mut Vec<Point>, stretches: &mut Vec<Vec<Point>>| {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let all = || 0..column.len();
        let mut kept =
            [all().next(), all().min_by(by_height), all().max_by(by_height), all().next_back()]
                .to_vec();
        kept.sort_unstable();
        kept.dedup();
        if let Some(stretch) = stretches.last_mut() {
            stretch.extend(kept.into_iter().flatten().map(|at| column[at]));
        }
        column.clear();
    };
    for point in points {
        if !is_visible(&point) {
            broken = true;
            continue;
        }
        if column.first().is_none_or(|first| (point[0] - first[0]).abs() >= width) {
            flush(&mut column, &mut stretches);
            if broken {
                stretches.push(Vec::new());
            }
        }
        broken = false;
        column.push(point);
    }
    flush(&mut column, &mut stretches);
    stretches
}

/// One point in each cell of a grid that is just coarse enough to leave few.
pub(crate) fn scattered(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut points: Vec<Point> = points.filter(is_visible).collect();
    let mut cell = 1.0;
    loop {
        let mut seen = HashSet::new();
        points.retain(|point| seen.insert(point.map(|pixels| (pixels / cell) as i32)));
        if points.len() <= MOST_MARKERS {
            return points;
        }
        cell *= 1.5;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spikes_and_breaks_survive() {
        let height = |at| match at {
            1234 => 9.0,
            1235 => -9.0,
            5000..7000 => f64::NAN,
            _ => 0.0,
        };
        let lines = stretches((0..10_000).map(|at| [f64::from(at) / 1000.0, height(at)]), 1.0);
        assert_eq!(lines.len(), 2);
        assert!(
            lines[0].len() <= 20
                && lines[0].contains(&[1.234, 9.0])
                && lines[0].contains(&[1.235, -9.0])
        );
    }
}
