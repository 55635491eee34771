//! One series with the rhythm that was fitted to it.

use serde::Serialize;
use tempolog_rhythm::{self as rhythm, Options, Rhythm};
use tempolog_source::job::Cell;
use tempolog_trace::{Observations, Table};

use crate::{Error, Result};

/// The false discovery rate at which a series is called rhythmic.
const SIGNIFICANCE: f64 = 0.05;

/// What a [`RhythmJob`](crate::RhythmJob) found for one series.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub(super) observations: Observations,
    /// An error if it is constant, or too short for any rhythm to show.
    best: std::result::Result<Rhythm, rhythm::Error>,
    /// It is known once every series has its p.
    pub(super) q: Option<f64>,
    group: Option<String>,
    pub(super) time_unit: Option<String>,
    pub(super) unit: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Fields<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    group: Option<&'a str>,
    rhythmic: bool,
    p: Option<f64>,
    q: Option<f64>,
    period: Option<f64>,
    period_interval: Option<[f64; 2]>,
    phase: Option<f64>,
    amplitude: Option<f64>,
    damping: Option<f64>,
    fit: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
}

impl Fitted {
    pub(super) const HEADER: [&str; 11] = [
        "group",
        "rhythmic",
        "p",
        "q",
        "period",
        "period_min",
        "period_max",
        "phase",
        "amplitude",
        "damping",
        "fit",
    ];

    pub(super) fn new(
        table: &Table,
        name: &str,
        observations: Observations,
        options: &Options,
    ) -> Result<Self> {
        let best = Rhythm::fit(observations.times(), observations.values(), options);
        if let Err(error @ rhythm::Error::BadRange { .. }) = &best {
            return Err(Error::input(error.to_string()));
        }
        let [group, time_unit, unit] = [table.group(name), table.time_unit(), table.unit(name)]
            .map(|text| text.map(str::to_owned));
        Ok(Self { observations, best, q: None, group, time_unit, unit })
    }

    /// An error if not one of the series could be tested.
    pub(super) fn common_obstacle<'a>(
        mut all: impl Iterator<Item = &'a Self> + Clone,
    ) -> Option<Error> {
        let cause = all.clone().next()?.note()?;
        all.all(|one| one.p().is_none())
            .then(|| Error::input(format!("no series can be tested: {cause}")))
    }

    /// The name of its group.
    pub fn group(&self) -> Option<&str> {
        self.group.as_deref()
    }

    /// The chance that drift and noise alone show so clear a rhythm. There is none for a series
    /// that is too short to test.
    pub fn p(&self) -> Option<f64> {
        match &self.best {
            Ok(rhythm) => Some(rhythm.p()),
            Err(rhythm::Error::Constant) => Some(1.0),
            Err(_) => None,
        }
    }

    /// That chance, corrected for the number of series by the method of Benjamini and Hochberg.
    pub fn q(&self) -> Option<f64> {
        self.q
    }

    /// Whether q is under 0.05.
    pub fn is_rhythmic(&self) -> bool {
        self.q.is_some_and(|q| q < SIGNIFICANCE)
    }

    /// The rhythm, if p is under 0.05. Above that, the best fit is one to noise.
    pub fn rhythm(&self) -> Option<&Rhythm> {
        self.best().filter(|rhythm| rhythm.p() < SIGNIFICANCE)
    }

    pub(super) fn best(&self) -> Option<&Rhythm> {
        self.best.as_ref().ok()
    }

    pub(super) fn is_at_limit(&self) -> bool {
        self.is_rhythmic() && self.rhythm().is_some_and(Rhythm::is_at_limit)
    }

    pub(super) fn note(&self) -> Option<String> {
        match &self.best {
            Err(cause) => Some(cause.to_string()),
            Ok(_) => self.is_at_limit().then(|| "at an end of the periods searched".to_owned()),
        }
    }

    pub(super) fn fields(&self) -> Fields<'_> {
        let rhythm = self.rhythm();
        Fields {
            group: self.group(),
            rhythmic: self.is_rhythmic(),
            p: self.p(),
            q: self.q,
            period: rhythm.map(Rhythm::period),
            period_interval: rhythm.map(Rhythm::period_interval),
            phase: rhythm.map(Rhythm::phase),
            amplitude: rhythm.map(Rhythm::amplitude),
            damping: rhythm.map(Rhythm::damping),
            fit: rhythm.map(Rhythm::explained),
            note: self.note(),
        }
    }

    /// A cell for each of [`HEADER`](Self::HEADER).
    pub(super) fn cells(&self, for_people: bool) -> Vec<Cell> {
        let Fields {
            group,
            rhythmic,
            p,
            q,
            period,
            period_interval,
            phase,
            amplitude,
            damping,
            fit,
            ..
        } = self.fields();
        let [low, high] = [0, 1].map(|end| period_interval.map(|ends| ends[end]));
        let figures = [
            (p, 2),
            (q, 2),
            (period, 5),
            (low, 5),
            (high, 5),
            (phase, 4),
            (amplitude, 4),
            (damping, 3),
            (fit, 3),
        ];
        let shown = |(value, digits): (Option<f64>, usize)| {
            Cell::from(if for_people {
                value.map(|value| significant(value, digits))
            } else {
                value
            })
        };
        [group.unwrap_or("").into(), rhythmic.into()]
            .into_iter()
            .chain(figures.map(shown))
            .collect()
    }
}

/// An estimate to as many digits as people should read of it.
pub(super) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
