//! A condition, compiled: from a point to a trace, a domain and a violation.

use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;
use tempolog_polyhedra::Domain;
use tempolog_reaction::Symbol;
use tempolog_search::near_miss;
use tempolog_simulate::{Options, Runner, Simulator};
use tempolog_solver::Objective;
use tempolog_syntax::ltl::{Formula, FormulaKind};
use tempolog_text::{Diagnostic, Hint, shortest};
use tempolog_trace::Trace;

use super::Condition;
use super::condition::Setting;
use super::evaluator::Setup;
use crate::{Error, Result};
use tempolog_model as models;
use tempolog_query::{Query, QueryOptions};

/// Traces of more numbers than this are made and solved one at a time, so that the memory that
/// they need does not grow with the number of threads.
const LARGE_TRACE: usize = 2_000_000;
static LARGE_TURN: Mutex<()> = Mutex::new(());

/// The memory that one thread's buffers may keep between evaluations, over all conditions.
const KEPT_BYTES: usize = 16 << 20;

pub(super) struct Experiment {
    name: String,
    formula_text: String,
    weight: f64,
    objective: Objective,
    query: Query,
    simulator: Simulator,
    /// Each quantity that a point moves, with its coordinate.
    moved: Vec<(Symbol, usize)>,
    seed: u64,
    /// The number of the first point that the simulator warned of, and its warnings.
    warned: Mutex<Option<(u64, Vec<Diagnostic>)>>,
    /// That the formula speaks of times after the horizon.
    late_range: Option<Diagnostic>,
    /// Buffers that no thread is using.
    spare: Mutex<Vec<Runner>>,
    /// Larger ones are not kept.
    kept_bytes: usize,
}

impl Experiment {
    /// `position` is the condition's place in the study.
    pub(super) fn new(condition: &Condition, position: usize, setup: &Setup<'_>) -> Result<Self> {
        if !(condition.weight > 0.0 && condition.weight.is_finite()) {
            return Err(Error::input("the weight of a condition must be above 0"));
        }
        let limits = QueryOptions::default().time_limit(setup.time_limit);
        let mut query = Query::new(&condition.formula, &limits)?;
        let (options, moved) = overrides(condition, setup)?;
        refuse_late_times(&query, options.horizon())?;
        let late_range = query.range_beyond(options.horizon());
        let simulator = models::simulator_for(setup.model(), &[query.formula()], &options)
            .map_err(|error| query.locate(error))?;

        let mut objective = Objective::new(condition.objective.clone());
        objective.check(query.variables())?;
        if setup.graded && !condition.has_objective() {
            if let Some(name) = query.variables().first() {
                let goal = tempolog_text::Setting::entry("objective", name, "1");
                return Err(Error::input(format!(
                    "the formula's variable `{name}` has no objective"
                ))
                .with_hint(Hint::new("say what it should be, as in {}", [goal])));
            }
            query = Query::new(&condition.formula, &limits.abstract_constants(true))?;
            objective = query.objective().cloned().unwrap_or_default();
        } else if let Some(formula) = projected(&query, &objective).filter(|_| setup.graded) {
            query = Query::from_formula(formula, &condition.formula, &limits)?;
        }
        Ok(Self {
            name: condition.name.clone().unwrap_or_else(|| format!("condition {}", position + 1)),
            weight: condition.weight,
            objective,
            query,
            formula_text: condition.formula.text().into_owned(),
            simulator,
            moved,
            seed: mix(mix(setup.seed(), 0), position as u64),
            warned: Mutex::default(),
            late_range,
            spare: Mutex::default(),
            kept_bytes: KEPT_BYTES / setup.conditions(),
        })
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn weight(&self) -> f64 {
        self.weight
    }

    pub(super) fn variables(&self) -> &[String] {
        self.query.variables()
    }

    /// The coordinates of a point that it reads.
    pub(super) fn coordinates(&self) -> impl Iterator<Item = usize> {
        self.moved.iter().map(|moved| moved.1)
    }

    pub(super) fn bytes(&self) -> usize {
        self.simulator.bytes()
    }

    /// Gives `read` the trace and the domain at the point with this number in its run.
    pub(super) fn solve<T>(
        &self,
        point: &[f64],
        number: u64,
        read: impl FnOnce(&Trace, Domain) -> Result<T>,
    ) -> Result<T> {
        let values = self.moved.iter().map(|&(symbol, coordinate)| (symbol, point[coordinate]));
        let overrides: Vec<(Symbol, f64)> = values.filter(|pair| !pair.1.is_nan()).collect();
        self.keep_warnings(&overrides, number);
        // Declared first, so that it is given up last.
        let _turn;
        let spare = self.spare().pop();
        let mut runner = spare.unwrap_or_else(|| self.simulator.runner());
        runner.seed(mix(self.seed, number));
        let course = match runner.run_within(&overrides, LARGE_TRACE)? {
            Some(course) => course,
            None => {
                _turn = LARGE_TURN.lock().unwrap_or_else(PoisonError::into_inner);
                runner.run(&overrides)?
            }
        };
        let trace = course.to_trace()?;
        let bytes = self.bytes() + size_of_val(course.times()) * (course.columns().len() + 1);
        self.spare().extend((bytes <= self.kept_bytes).then_some(runner));
        read(&trace, self.query.domain(&trace)?)
    }

    /// The violation, but a [`near_miss`] on an open face, so that 0 means that the objective is met.
    pub(super) fn shortfall(&self, point: &[f64], number: u64) -> Result<f64> {
        self.solve(point, number, |_, domain| {
            let violation = self.objective.violation(&domain)?;
            let is_near_miss = violation == 0.0 && !self.objective.is_met(&domain)?;
            Ok(if is_near_miss { near_miss::VALUE } else { violation })
        })
    }

    /// Why the domain on this trace is empty, in one line.
    pub(super) fn explain_empty(&self, trace: &Trace) -> String {
        const LONGEST: usize = 80;
        let Some(cause) = self.query.explain_empty(trace, None) else {
            return "the domain is empty".to_owned();
        };
        let part = cause.span().and_then(|span| self.formula_text.get(span.start()..span.end()));
        match part.filter(|part| (1..=LONGEST).contains(&part.len()) && !part.contains('\n')) {
            Some(part) => format!("{part}: {}", cause.message()),
            None => cause.message().to_owned(),
        }
    }

    /// The formula's warning, and the simulator's about the study's own values, or else about the
    /// first point with any.
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let warned = self.warned.lock().unwrap_or_else(PoisonError::into_inner);
        let warnings = match (self.simulator.warnings(), &*warned) {
            ([], Some((_, warnings))) => warnings,
            (warnings, _) => warnings,
        };
        self.late_range.iter().chain(warnings).cloned().collect()
    }

    fn keep_warnings(&self, overrides: &[(Symbol, f64)], number: u64) {
        let warnings = self.simulator.warnings_with(overrides);
        if !warnings.is_empty() {
            let mut warned = self.warned.lock().unwrap_or_else(PoisonError::into_inner);
            if warned.as_ref().is_none_or(|first| number < first.0) {
                *warned = Some((number, warnings));
            }
        }
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Runner>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The formula with the variables that have no objective quantified, if there are any. The solver
/// can then drop them early, instead of building a domain of which only a shadow is measured.
fn projected(query: &Query, objective: &Objective) -> Option<Formula> {
    let mut others = query.variables().to_vec();
    others.retain(|name| objective.goals().all(|goal| goal.0 != name));
    let formula = query.formula();
    (!others.is_empty()).then(|| {
        Formula::new(FormulaKind::Exists(others, Box::new(formula.clone())), formula.span())
    })
}

/// `Time = c → …` holds vacuously if there is no such point, which a search would take for success.
fn refuse_late_times(query: &Query, horizon: f64) -> Result<()> {
    match query.formula().time_points().into_iter().find(|&time| time > horizon) {
        Some(time) => Err(Error::input(format!(
            "the formula reads time {}, but the simulation ends at {}",
            shortest(time),
            shortest(horizon)
        ))),
        None => Ok(()),
    }
}

/// The options with every fixed value, and the quantities that a point moves.
fn overrides(condition: &Condition, setup: &Setup<'_>) -> Result<(Options, Vec<(Symbol, usize)>)> {
    let mut options = setup.applied_to(condition.options.clone());
    let mut moved: IndexMap<Symbol, usize> = setup.varied.iter().copied().zip(0..).collect();
    for (name, setting) in &condition.values {
        let symbol = setup.find(name)?;
        moved.swap_remove(&symbol);
        let value = match setting {
            Setting::Number(value) => *value,
            Setting::Follow(leader) => {
                moved.extend(setup.position(leader)?.map(|coordinate| (symbol, coordinate)));
                setup.value(leader)?
            }
        };
        options = options.set(symbol, super::finite(name, value)?);
    }
    Ok((options.vary(moved.keys().copied()), moved.into_iter().collect()))
}

/// A seed for each number, unrelated to its neighbours' (the finaliser of SplitMix64).
fn mix(seed: u64, number: u64) -> u64 {
    let mut bits = seed.wrapping_add(number.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
