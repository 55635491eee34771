//! A whole search: the settings, the loop and the result.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::checkpoint::Checkpoint;
use super::tally::Tally;
use super::{Cmaes, MAX_POPULATION, MIN_POPULATION, Settings};
use crate::error::{limit, require};
use crate::objective::Value;
use crate::queue::Session;
use crate::{Error, Objective, Queue, Space, Stop, near_miss};

/// Looks for the lowest value of an [`Objective`] in a [`Space`].
#[derive(Clone, Debug)]
pub struct Minimizer {
    space: Space,
    start: Option<Vec<f64>>,
    settings: Settings,
    target: Option<f64>,
    max_evaluations: Option<u64>,
    max_restarts: u32,
    gives_up_on_ties: bool,
    checkpoint: Option<(PathBuf, String)>,
}

/// The best that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// The best point, or the start if none had a value.
    pub point: Vec<f64>,
    /// Its value, or NaN if there is none.
    pub value: f64,
    /// The [number](crate::Trial::number) of its evaluation.
    pub found_at: u64,
    /// How many points were evaluated.
    pub evaluations: u64,
    /// How many of them failed or gave NaN.
    pub failures: u64,
    /// The cause of the first failure.
    pub first_failure: Option<String>,
    /// How many times the search started afresh.
    pub restarts: u32,
    /// Whether no two points had different values, failures aside.
    pub tied: bool,
    /// Why it ended.
    pub stop: Stop,
    /// Counts of evaluations at which the best value fell, with that value. A long list is thinned.
    pub history: Vec<(u64, f64)>,
}

impl Minimizer {
    /// A search from the centre of the space, with seed 0 and nine restarts.
    pub fn new(space: Space) -> Self {
        Self {
            space,
            start: None,
            settings: Settings { seed: 0, spread: None, population: None },
            target: None,
            max_evaluations: None,
            max_restarts: 9,
            gives_up_on_ties: false,
            checkpoint: None,
        }
    }

    /// Starts from this point, or the nearest in the space. It is evaluated first.
    #[must_use]
    pub fn start(mut self, point: Vec<f64>) -> Self {
        self.start = Some(point);
        self
    }

    /// Seeds the random draws.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the first standard deviation, as a share of each range.
    ///
    /// By default it is 0.2, and less in many dimensions or on a wide log range.
    #[must_use]
    pub fn spread(mut self, share: f64) -> Self {
        self.settings.spread = Some(share);
        self
    }

    /// Sets the number of points in a generation before any restart; about 4 + 3 ln n by default.
    #[must_use]
    pub fn population(mut self, count: usize) -> Self {
        self.settings.population = Some(count);
        self
    }

    /// Stops at the first value that is at most `value`.
    #[must_use]
    pub fn target(mut self, value: f64) -> Self {
        self.target = Some(value);
        self
    }

    /// Stops after this many evaluations, counting those before a checkpoint.
    #[must_use]
    pub fn max_evaluations(mut self, count: u64) -> Self {
        self.max_evaluations = Some(count);
        self
    }

    /// Stops instead of starting afresh more often than this.
    #[must_use]
    pub fn restarts(mut self, count: u32) -> Self {
        self.max_restarts = count;
        self
    }

    /// Stops at a [plateau](Stop::Plateau) before the last restart if all points so far tie, and they
    /// number 500, 100 for each dimension and 20 generations. By then they are from all over the space.
    #[must_use]
    pub fn give_up_on_ties(mut self, gives_up: bool) -> Self {
        self.gives_up_on_ties = gives_up;
        self
    }

    /// Saves the search to `path` every second and when it stops, and resumes from it if it exists.
    /// The result is that of an unbroken search.
    ///
    /// `objective` names the function, for instance by a digest of its inputs. A file that was
    /// saved with another name, space, start, seed, spread or population is refused.
    #[must_use]
    pub fn checkpoint(mut self, path: impl Into<PathBuf>, objective: impl Into<String>) -> Self {
        self.checkpoint = Some((path.into(), objective.into()));
        self
    }

    /// The strategy alone, for a loop of your own. Limits and checkpoints do not apply to it.
    pub fn strategy(&self) -> Result<Cmaes, Error> {
        let Settings { spread, population, .. } = self.settings;
        require(
            spread.is_none_or(|share| share > 0.0 && share <= 1.0),
            "the spread must be above 0 and at most 1",
        )?;
        let population = population.unwrap_or(MIN_POPULATION);
        let too_few = format!("the population must be at least {MIN_POPULATION}");
        require(population >= MIN_POPULATION, &too_few)?;
        limit(population as u64, MAX_POPULATION as u64, "points in a population")?;
        require(!self.target.is_some_and(f64::is_nan), "the target must be a number")?;
        let start = self.space.nearest(self.start.as_deref().unwrap_or(self.space.centre()))?;
        Ok(Cmaes::new(self.space.clone(), start, &self.settings, self.target))
    }

    /// Searches until there is a reason to [`Stop`].
    pub fn run(&self, objective: &dyn Objective, queue: &Queue) -> Result<Minimum, Error> {
        let lead = |session: &mut Session<'_, Value>| self.lead(session, objective.parts(), queue);
        queue.session(&|trial| objective.evaluate(trial), lead)
    }

    fn lead(
        &self,
        session: &mut Session<'_, Value>,
        parts: usize,
        queue: &Queue,
    ) -> Result<Minimum, Error> {
        let mut strategy = self.strategy()?;
        let mut tally = Tally::new(strategy.start.clone());
        let mut checkpoint = (self.checkpoint.as_ref())
            .map(|(path, name)| {
                Checkpoint::open(path, name, &self.settings, &mut strategy, &mut tally)
            })
            .transpose()?;
        let pace = queue.pace(tally.evaluations);
        let stop = loop {
            if tally.pending.len() == strategy.ask().len() {
                strategy.tell(&tally.pending.drain(..).map(|score| score.0).collect::<Vec<_>>())?;
            }
            if let Some(stop) = self.reason_to_stop(&tally, &strategy) {
                break stop;
            }
            let start = (tally.evaluations == 0).then_some(&strategy.start);
            let rest = &strategy.ask()[tally.pending.len()..];
            let points: Vec<Vec<f64>> = start.into_iter().chain(rest).cloned().collect();
            let numbers = tally.evaluations..self.max_evaluations.unwrap_or(u64::MAX);
            let mut saved = Ok(());
            let ended = session.sums(points.into_iter().zip(numbers), parts, |trial, value| {
                tally.add(trial, value);
                if trial.number() == 0 {
                    strategy.tell_start(tally.best);
                }
                let best = near_miss::distance(tally.best.0);
                pace.report(tally.evaluations, self.max_evaluations, Some(best));
                if let Some(checkpoint) = checkpoint.as_mut().filter(|file| file.is_due()) {
                    saved = checkpoint.save(&strategy, &tally);
                }
                self.reason_to_stop(&tally, &strategy)
                    .map_or(ControlFlow::Continue(()), ControlFlow::Break)
            })?;
            saved?;
            if ended != Stop::Finished {
                break ended;
            }
        };
        checkpoint.map(|mut checkpoint| checkpoint.save(&strategy, &tally)).transpose()?;
        Ok(Minimum::new(tally, strategy.restarts().min(self.max_restarts), stop))
    }

    fn reason_to_stop(&self, tally: &Tally, strategy: &Cmaes) -> Option<Stop> {
        if self.target.is_some_and(|target| tally.best.0 <= target) {
            Some(Stop::Target)
        } else if self.max_evaluations.is_some_and(|most| tally.evaluations >= most) {
            Some(Stop::MaxEvaluations)
        } else if strategy.restarts() > self.max_restarts {
            Some(if tally.varied { Stop::Converged } else { Stop::Plateau })
        } else {
            let gives_up = self.gives_up_on_ties && !tally.varied;
            (gives_up && tally.evaluations >= self.most_ties()).then_some(Stop::Plateau)
        }
    }

    fn most_ties(&self) -> u64 {
        let generations = 20 * self.settings.population.unwrap_or(0);
        generations.max(100 * self.space.ranges().len()).max(500) as u64
    }
}

impl Minimum {
    fn new(tally: Tally, restarts: u32, stop: Stop) -> Self {
        Self {
            point: tally.point,
            value: tally.best.0,
            found_at: tally.found_at,
            evaluations: tally.evaluations,
            failures: tally.failures,
            first_failure: tally.first_failure,
            restarts,
            tied: !tally.varied,
            stop,
            history: tally.history.into_iter().map(|(count, score)| (count, score.0)).collect(),
        }
    }
}
