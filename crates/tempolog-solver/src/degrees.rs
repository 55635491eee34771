//! How far a domain is from a goal.
//!
//! Distances are taken in the space of the objective's variables alone. The domain is projected on
//! them first, so any other variable may take whichever value suits.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use tempolog_polyhedra::{Domain, Number};
use tempolog_text::{Diagnostic, did_you_mean};

use crate::Result;

/// The values that some of a formula's variables should take.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objective {
    names: Vec<String>,
    values: Vec<f64>,
}

impl Objective {
    /// The objective that gives each named variable its value.
    pub fn new(goals: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let (names, values) = goals.into_iter().map(|(name, value)| (name.into(), value)).unzip();
        Self { names, values }
    }

    /// Each variable with its value.
    pub fn goals(&self) -> impl ExactSizeIterator<Item = (&str, f64)> + Clone {
        self.names.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// Checks that it gives finite values to distinct ones of `variables`.
    ///
    /// # Errors
    ///
    /// Names the first variable that is unknown, repeated or without a finite value.
    pub fn check(&self, variables: &[String]) -> Result<()> {
        let known: FxHashSet<&str> = variables.iter().map(String::as_str).collect();
        let mut seen = FxHashSet::default();
        for (name, value) in self.goals() {
            let fault = if !known.contains(name) {
                let listed = || format!("its free variables are: {}", variables.join(", "));
                let help = did_you_mean(name, variables.iter().map(String::as_str));
                Diagnostic::new(format!(
                    "the objective names `{name}`, which is not a free variable of the formula"
                ))
                .with_optional_help(help.or_else(|| (!variables.is_empty()).then(listed)))
            } else if !seen.insert(name) {
                Diagnostic::new(format!("the objective names `{name}` twice"))
            } else if !value.is_finite() {
                Diagnostic::new(format!("the objective for `{name}` is not a finite number"))
            } else {
                continue;
            };
            return Err(fault);
        }
        Ok(())
    }

    /// The Euclidean distance to the domain, which is infinite if that is empty.
    ///
    /// This is all that a search needs, and costs less than [`Degrees`].
    ///
    /// ```
    /// use tempolog_solver::{Objective, Plan, Trace, parse};
    ///
    /// let trace = Trace::new(vec![0.0, 1.0], [("A", vec![2.0, 10.0])])?;
    /// let domain = Plan::new(&parse("F([A] >= x)")?)?.solve(&trace)?.into_domain();
    /// assert_eq!(Objective::new([("x", 13.0)]).violation(&domain)?, 3.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Degrees::new`].
    pub fn violation(&self, domain: &Domain) -> Result<f64> {
        let nearest = self.projection(domain)?.nearest(&self.values)?;
        Ok(nearest.map_or(f64::INFINITY, |nearest| nearest.distance()))
    }

    /// Whether the objective lies in the domain. On an open face it does not, though its
    /// [`violation`](Self::violation) is 0.
    ///
    /// ```
    /// use tempolog_solver::{Objective, Plan, Trace, parse};
    ///
    /// let trace = Trace::new(vec![0.0, 1.0], [("A", vec![2.0, 10.0])])?;
    /// let domain = Plan::new(&parse("F([A] > x)")?)?.solve(&trace)?.into_domain();
    /// let edge = Objective::new([("x", 10.0)]);
    /// assert_eq!((edge.violation(&domain)?, edge.is_met(&domain)?), (0.0, false));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Degrees::new`].
    pub fn is_met(&self, domain: &Domain) -> Result<bool> {
        let point: Vec<Number> = self.values.iter().copied().filter_map(Number::from_f64).collect();
        Ok(self.projection(domain)?.contains(&point)?)
    }

    /// The domain over the objective's variables, in the objective's order.
    fn projection<'a>(&self, domain: &'a Domain) -> Result<Cow<'a, Domain>> {
        if domain.variables() == self.names && self.values.iter().all(|value| value.is_finite()) {
            return Ok(Cow::Borrowed(domain));
        }
        self.check(domain.variables())?;
        Ok(Cow::Owned(domain.project(&self.names)?))
    }
}

/// The degrees of Rizk, Batt, Fages and Soliman (2011), for a domain projected on an objective's
/// variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Degrees {
    violation: f64,
    robustness: f64,
    nearest: Option<Objective>,
    is_met: bool,
}

impl Degrees {
    /// Measures `domain` against `objective`.
    ///
    /// ```
    /// use tempolog_solver::{Degrees, Objective, Plan, Trace, parse};
    ///
    /// let trace = Trace::new(vec![0.0, 1.0], [("A", vec![2.0, 10.0])])?;
    /// let domain = Plan::new(&parse("F([A] >= x)")?)?.solve(&trace)?.into_domain();
    ///
    /// let met = Degrees::new(&domain, &Objective::new([("x", 7.0)]))?;
    /// assert_eq!((met.violation(), met.satisfaction(), met.robustness()), (0.0, 1.0, 3.0));
    /// let missed = Degrees::new(&domain, &Objective::new([("x", 11.0)]))?;
    /// assert_eq!((missed.violation(), missed.satisfaction(), missed.robustness()), (1.0, 0.5, 0.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the objective does not pass [`Objective::check`] for the domain's variables, or if
    /// projecting or measuring the domain passes a limit.
    pub fn new(domain: &Domain, objective: &Objective) -> Result<Self> {
        let projection = objective.projection(domain)?;
        let nearest = projection.nearest(&objective.values)?;
        let violation = nearest.as_ref().map_or(f64::INFINITY, |nearest| nearest.distance());
        Ok(Self {
            violation,
            is_met: violation == 0.0 && objective.is_met(&projection)?,
            robustness: projection.depth(&objective.values)?,
            nearest: nearest.map(|nearest| Objective {
                names: objective.names.clone(),
                values: nearest.point().to_vec(),
            }),
        })
    }

    /// The distance from the objective to the domain; infinite if that is empty.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// Whether the objective [lies in the domain](Objective::is_met).
    pub fn is_met(&self) -> bool {
        self.is_met
    }

    /// `1 / (1 + violation)`.
    pub fn satisfaction(&self) -> f64 {
        1.0 / (1.0 + self.violation)
    }

    /// The distance from the objective to the domain's complement; infinite if that is empty.
    pub fn robustness(&self) -> f64 {
        self.robustness
    }

    /// The values nearest to the objective on the domain's closure, unless it is empty.
    pub fn nearest(&self) -> Option<&Objective> {
        self.nearest.as_ref()
    }
}
