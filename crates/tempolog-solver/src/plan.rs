//! A compiled formula, and what running it gives.
//!
//! A plan never changes. All that depends on a trace lives in a `Run`, which lasts for one call.

use std::time::Duration;

use tempolog_polyhedra::Domain;
use tempolog_polyhedra::engine::{Budget, programs_solved};
use tempolog_syntax::ltl::Formula;
use tempolog_text::Diagnostic;
use tempolog_trace::Trace;

use crate::Result;
use crate::compile::{Program, compile};
use crate::run::Run;
use crate::stack::{depth_of, with_stack_for};

/// How a formula is solved, and the limits on the work.
///
/// ```
/// use tempolog_solver::{Options, Plan, Trace, parse};
///
/// let trace = Trace::new(vec![0.0, 1.0, 2.0], [("A", vec![2.0, 10.0, 4.0])])?;
/// let pairs = parse("F([A] = x & F([A] = y))")?;
/// let plan = Plan::with_options(&pairs, Options::default().max_pieces(4))?;
/// assert!(plan.solve(&trace).is_err_and(|error| error.is_limit()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) generic_relations: bool,
    max_pieces: Option<usize>,
    time_limit: Option<Duration>,
}

impl Options {
    /// Whether each relation is expanded to its defining formula. The domain is the same either way.
    #[must_use]
    pub fn generic_relations(self, generic_relations: bool) -> Self {
        Self { generic_relations, ..self }
    }

    /// The most pieces that a subformula may have over the whole trace. The default is two million,
    /// or eight for each point if that is more.
    ///
    /// The bounds of all those pieces are limited too: to eight million, or four times `max_pieces`
    /// if that is more. Whatever the limit, work that outgrows the available memory is an error.
    #[must_use]
    pub fn max_pieces(self, max_pieces: usize) -> Self {
        Self { max_pieces: Some(max_pieces), ..self }
    }

    /// The longest that one trace may take. The default is a minute.
    #[must_use]
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit: Some(time_limit), ..self }
    }

    fn budget(&self, trace: &Trace) -> Budget {
        let mut budget = Budget::default().linear_in(trace.len());
        if let Some(max_pieces) = self.max_pieces {
            budget = budget.max_pieces(max_pieces);
        }
        if let Some(time_limit) = self.time_limit {
            budget = budget.time_limit(time_limit);
        }
        budget
    }
}

/// A formula compiled for solving, on any number of traces and threads.
///
/// ```
/// use tempolog_solver::{Plan, Trace, parse};
///
/// let plan = Plan::new(&parse("G([A] <= top)")?)?;
/// assert_eq!(plan.variables(), ["top"]);
/// for (values, expected) in [(vec![1.0, 3.0], "top >= 3"), (vec![5.0, 0.5], "top >= 5")] {
///     let trace = Trace::new(vec![0.0, 1.0], [("A", values)])?;
///     assert_eq!(plan.solve(&trace)?.domain().to_string(), expected);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) formula: Formula,
    pub(crate) options: Options,
    variables: Vec<String>,
    program: Program,
    /// How deep the formula nests, which sets the stack that a run needs.
    depth: usize,
}

/// A validity domain, and the work that it took.
#[derive(Clone, Debug)]
pub struct Solution {
    domain: Domain,
    counters: Counters,
}

/// Measures of work that do not depend on the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// How many times a piece was built, compared or cut.
    pub pieces: u64,
    /// How many linear programs were solved.
    pub linear_programs: u64,
}

/// The truth of a formula without free variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    holds: bool,
    time: f64,
}

impl Plan {
    /// Compiles a formula with the default options.
    ///
    /// # Errors
    ///
    /// As for [`with_options`](Self::with_options).
    pub fn new(formula: &Formula) -> Result<Self> {
        Self::with_options(formula, Options::default())
    }

    /// Compiles a formula. [`Options`] has an example.
    ///
    /// # Errors
    ///
    /// Fails if the formula expands to more than a million operators. A tree that was built without
    /// [`parse`](crate::parse) also fails if it is not linear in its variables, or gives a relation
    /// the wrong arguments.
    pub fn with_options(formula: &Formula, options: Options) -> Result<Self> {
        let depth = depth_of(formula);
        with_stack_for(depth, || {
            let names = formula.free_variables();
            let program = compile(formula, &names, options.generic_relations)?;
            let variables = names.into_iter().map(str::to_owned).collect();
            Ok(Self { formula: formula.clone(), options, variables, program, depth })
        })
    }

    /// The free variables, in the order in which the formula first names them.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The values of the free variables that make the formula true at the trace's first point.
    ///
    /// ```
    /// use tempolog_solver::{Plan, Trace, parse};
    ///
    /// let times = vec![0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    /// let trace = Trace::new(times, [("A", vec![2.0, 8.0, 1.0, 6.0, 10.0, 5.0])])?;
    /// // From time 1 on, `A` reaches x and later falls to y.
    /// let plan = Plan::new(&parse("F(Time >= 1 & [A] >= x & X(F([A] <= y)))")?)?;
    /// assert_eq!(plan.solve(&trace)?.domain().to_string(), "x <= 8 & y >= 1\nx <= 10 & y >= 5");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the trace lacks a signal or a time that the formula names, if a term is undefined
    /// at some point (as a quotient by zero is), or if the work passes a limit on pieces, memory or
    /// time. An empty domain is no error.
    pub fn solve(&self, trace: &Trace) -> Result<Solution> {
        let programs_before = programs_solved();
        let budget = self.options.budget(trace);
        let domain = self.run(trace, &budget, |run| {
            let pieces = run.pieces_at_start(&self.program.root)?;
            Ok(Domain::from_polyhedra(self.variables.clone(), pieces, &budget)?)
        })?;
        let linear_programs = programs_solved() - programs_before;
        Ok(Solution { domain, counters: Counters { pieces: budget.steps(), linear_programs } })
    }

    /// Whether a formula without free variables is true, and from when that is known.
    ///
    /// ```
    /// use tempolog_solver::{Plan, Trace, parse};
    ///
    /// let trace = Trace::new(vec![0.0, 0.5, 1.0], [("A", vec![2.0, 10.0, 4.0])])?;
    /// let verdict = Plan::new(&parse("G([A] < 8)")?)?.truth(&trace)?;
    /// assert_eq!((verdict.holds(), verdict.time()), (false, 0.5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the formula has a free variable, and wherever [`solve`](Self::solve) does.
    pub fn truth(&self, trace: &Trace) -> Result<Verdict> {
        if let Some(name) = self.variables.first() {
            let message =
                format!("the formula is neither true nor false, since `{name}` has no value");
            let help =
                "ask for its domain, put a number in its place, or quantify it with `Exists`";
            return Err(Diagnostic::new(message).with_help(help));
        }
        let budget = self.options.budget(trace);
        let settled = self.run(trace, &budget, |run| run.verdict(&self.program.root))?;
        Ok(Verdict { holds: settled.holds, time: trace.times()[settled.point] })
    }

    /// Binds the plan to a trace and puts one question to it, within the budget and with enough
    /// stack.
    fn run<T>(
        &self,
        trace: &Trace,
        budget: &Budget,
        ask: impl FnOnce(&Run<'_>) -> Result<T>,
    ) -> Result<T> {
        let work = || ask(&Run::new(&self.program.terms, trace, budget)?);
        with_stack_for(self.depth, || budget.watch(work)).map_err(advised)
    }
}

impl Solution {
    /// The validity domain.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The validity domain, owned.
    pub fn into_domain(self) -> Domain {
        self.domain
    }

    /// The work that it took.
    pub fn counters(&self) -> Counters {
        self.counters
    }
}

impl Verdict {
    /// Whether the formula is true at the first point.
    pub fn holds(self) -> bool {
        self.holds
    }

    /// The time at which that is decided: the first witness or violation, or else the trace's end.
    pub fn time(self) -> f64 {
        self.time
    }
}

/// Adds, to an error about a limit, how to stay within it.
fn advised(error: Diagnostic) -> Diagnostic {
    let help = "hide variables with `Exists`, use a relation, or simplify the trace; \
                or raise the limit if the domain is meant to be this large";
    if error.is_limit() && error.help().is_none() { error.with_help(help) } else { error }
}
