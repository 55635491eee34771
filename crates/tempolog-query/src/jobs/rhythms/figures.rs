//! Pictures of rhythms.

use std::str::FromStr;

use tempolog_plot::{Chart, Circle, Figure, Heatmap, Marker, Strips};
use tempolog_rhythm::{Mean, Rhythm};
use tempolog_text::{Hint, shortest};

use super::fitted::{Fitted, significant};
use super::grid::{common_times, resampled};
use super::groups::Groups;
use crate::jobs::figures::with_unit;
use crate::jobs::rows::Rows;
use crate::{Error, Result};

/// Up to this many series have their fits drawn unless another figure is chosen.
const FEW_SERIES: usize = 6;
/// More fits than this make no legible picture.
const MOST_FITS: usize = 96;
/// The points of a fitted curve: this many to a cycle, within these bounds.
const POINTS_PER_CYCLE: f64 = 48.0;
const CURVE_POINTS: [usize; 2] = [200, 20_000];
const MOST_DEVIATIONS: f64 = 2.5;

/// A picture of a [`RhythmJob`](crate::RhythmJob)'s result. It is read from its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RhythmFigure {
    /// Each series under its fit and its peaks.
    Fits,
    /// The mean of each group over time, with a band of one standard error.
    Means,
    /// The periods by group.
    Periods,
    /// The phases on a circle.
    Phases,
    /// A row for each series over time, without its drift.
    Heatmap,
    /// The periods by well, where series are named like `A1`.
    Plate,
    /// The means, the periods, the phases and the heat map together.
    Overview,
}

impl FromStr for RhythmFigure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.trim().to_lowercase().as_str() {
            "fits" => Self::Fits,
            "means" => Self::Means,
            "periods" => Self::Periods,
            "phases" => Self::Phases,
            "heatmap" => Self::Heatmap,
            "plate" => Self::Plate,
            "overview" => Self::Overview,
            _ => {
                let known = "fits, means, periods, phases, heatmap, plate or overview";
                return Err(Error::input(format!("expected {known}, found `{name}`")));
            }
        })
    }
}

/// The series by group, and the units that they all have.
struct Scene<'a> {
    groups: Groups<'a>,
    time_unit: Option<&'a str>,
    unit: Option<&'a str>,
}

pub(super) fn draw(
    rows: &Rows<Fitted>,
    chosen: Option<RhythmFigure>,
    summary: bool,
) -> Result<Figure> {
    let scene = Scene {
        groups: Groups::of(rows),
        time_unit: shared(rows.results().map(|fitted| fitted.time_unit.as_deref())),
        unit: shared(rows.results().map(|fitted| fitted.unit.as_deref())),
    };
    let are_few = !summary && rows.0.len() <= FEW_SERIES;
    match chosen.unwrap_or(if are_few { RhythmFigure::Fits } else { RhythmFigure::Overview }) {
        RhythmFigure::Fits => scene.fits(),
        RhythmFigure::Means => Ok(scene.means()),
        RhythmFigure::Periods => Ok(scene.periods()),
        RhythmFigure::Phases => Ok(scene.phases()),
        RhythmFigure::Heatmap => Ok(scene.heatmap()),
        RhythmFigure::Plate => scene.plate(),
        RhythmFigure::Overview => {
            Ok(Figure::grid(2, [scene.means(), scene.heatmap(), scene.periods(), scene.phases()]))
        }
    }
}

fn shared<'a>(mut units: impl Iterator<Item = Option<&'a str>>) -> Option<&'a str> {
    let first = units.next()?;
    first.filter(|_| units.all(|unit| unit == first))
}

impl<'a> Scene<'a> {
    fn members(&self) -> impl Iterator<Item = (&'a str, &'a Fitted)> + Clone {
        self.groups.0.iter().flat_map(|group| group.members.iter().copied())
    }

    fn grid(&self) -> Vec<f64> {
        common_times(self.members().map(|(_, fitted)| &fitted.observations))
    }

    fn fits(&self) -> Result<Figure> {
        let count = self.members().count();
        if count > MOST_FITS {
            let cause = format!("at most {MOST_FITS} fits are drawn, and there are {count}");
            return Err(Error::input(cause).with_hint(Hint::new("{} picks some", ["select"])));
        }
        let fits = self.members().map(|(name, fitted)| fit(name, fitted));
        Ok(if count <= 2 {
            Figure::stack(fits)
        } else {
            Figure::grid(count.isqrt().clamp(2, 6), fits)
        })
    }

    fn means(&self) -> Figure {
        let grid = self.grid();
        let label = with_unit("Mean ± standard error", self.unit);
        let mut chart = Chart::new(with_unit("Time", self.time_unit), label);
        for group in &self.groups.0 {
            let members = group.members.iter();
            let series: Vec<_> =
                members.map(|(_, fitted)| resampled(&fitted.observations, &grid)).collect();
            let mean_at = |at: usize| {
                let recorded =
                    series.iter().map(|values| values[at]).filter(|value| !value.is_nan());
                Mean::of(&recorded.collect::<Vec<_>>())
            };
            let means: Vec<Option<Mean>> = (0..grid.len()).map(mean_at).collect();
            let [lows, middles, highs] = [-1.0, 0.0, 1.0].map(|errors: f64| {
                let shifted = |mean: Mean| mean.value() + errors * mean.error().unwrap_or(0.0);
                means.iter().map(|mean| mean.map_or(f64::NAN, shifted)).collect::<Vec<_>>()
            });
            let name = format!("{} (n = {})", group.name, series.len());
            chart = chart.band(&name, &grid, &lows, &highs).line(&name, &grid, &middles);
        }
        chart.figure()
    }

    fn periods(&self) -> Figure {
        let mut strips = Strips::new(with_unit("Period", self.time_unit));
        for group in &self.groups.0 {
            strips = strips.group(group.name, &group.each(Rhythm::period));
        }
        strips.figure()
    }

    /// Periods differ, so each phase is drawn as its share of a cycle of their mean.
    fn phases(&self) -> Figure {
        let periods: Vec<f64> =
            self.groups.0.iter().flat_map(|group| group.each(Rhythm::period)).collect();
        let cycle = Mean::of(&periods).map_or(1.0, |mean| significant(mean.value(), 3));
        let unit = self.time_unit.unwrap_or("");
        let title = format!("Phase, in a cycle of {} {unit}", shortest(cycle));
        let mut circle = Circle::new(title.trim_end(), cycle)
            .unit(unit)
            .radius_label(with_unit("Amplitude", self.unit));
        for group in &self.groups.0 {
            let phases = group.each(|rhythm| cycle * rhythm.phase() / rhythm.period());
            circle = circle.group(group.name, &phases, &group.each(Rhythm::amplitude));
        }
        circle.figure()
    }

    fn heatmap(&self) -> Figure {
        let grid = self.grid();
        let values: Vec<f64> =
            self.members().flat_map(|(_, fitted)| standardised(fitted, &grid)).collect();
        let names: Vec<&str> = self.members().map(|(name, _)| name).collect();
        let time = with_unit("Time", self.time_unit);
        Heatmap::series((&time, &grid), &names, "Deviations from the drift", &values).figure()
    }

    fn plate(&self) -> Result<Figure> {
        let period =
            |fitted: &Fitted| fitted.rhythm().filter(|_| fitted.is_rhythmic()).map(Rhythm::period);
        let (wells, periods): (Vec<&str>, Vec<f64>) =
            self.members().map(|(name, fitted)| (name, period(fitted).unwrap_or(f64::NAN))).unzip();
        let map = Heatmap::plate(&wells, &with_unit("Period", self.time_unit), &periods);
        map.map(|map| map.figure()).ok_or_else(|| {
            Error::input("the series are not named like the wells of one plate, from A1 to P24")
                .with_hint(Hint::new("{} draws any series", [("figure", "heatmap")]))
        })
    }
}

/// A series less its drift, in its own standard deviations. A spike would else take the whole scale
/// of colours, so that stops at a few.
fn standardised(fitted: &Fitted, grid: &[f64]) -> Vec<f64> {
    let Some(rhythm) = fitted.best() else { return vec![f64::NAN; grid.len()] };
    let mut values = resampled(&fitted.observations, grid);
    values.iter_mut().zip(grid).for_each(|(value, &time)| *value -= rhythm.drift_at(time));
    let recorded = || values.iter().filter(|value| !value.is_nan());
    let deviation =
        (recorded().map(|value| value * value).sum::<f64>() / recorded().count() as f64).sqrt();
    values
        .into_iter()
        .map(|value| (value / deviation).clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS))
        .collect()
}

fn fit(name: &str, fitted: &Fitted) -> Figure {
    let (times, values) = (fitted.observations.times(), fitted.observations.values());
    let unit = fitted.time_unit.as_deref();
    let chart = Chart::new(with_unit("Time", unit), with_unit("Signal", fitted.unit.as_deref()))
        .points("", times, values, Marker::Faint);
    let (Some(rhythm), [first, .., last]) = (fitted.rhythm(), times) else {
        return chart.title(format!("{name}: no rhythm")).figure();
    };
    let cycles = (last - first) / rhythm.period();
    let count = ((cycles * POINTS_PER_CYCLE) as usize).clamp(CURVE_POINTS[0], CURVE_POINTS[1]);
    let fine: Vec<f64> =
        (0..=count).map(|at| first + (last - first) * at as f64 / count as f64).collect();
    let curve = |of: fn(&Rhythm, f64) -> f64, times: &[f64]| -> Vec<f64> {
        times.iter().map(|&time| of(rhythm, time)).collect()
    };
    let peaks: Vec<f64> =
        rhythm.turns().iter().filter(|turn| turn.is_peak()).map(|turn| turn.time()).collect();
    let period = shortest(significant(rhythm.period(), 4));
    chart
        .title(format!("{name}: period {period} {}", unit.unwrap_or("")).trim_end())
        .line("", &fine, &curve(Rhythm::value_at, &fine))
        .points("", &peaks, &curve(Rhythm::value_at, &peaks), Marker::Peak)
        .figure()
}
