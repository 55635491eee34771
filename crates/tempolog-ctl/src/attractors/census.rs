//! A count of attractors that may leave out their states, and that keeps what it has at a limit.

use std::time::{Duration, Instant};

use dashu_int::UBig;
use tempolog_text::Diagnostic;

use super::Settings;
use super::find::{Findings, Search};
use super::lifting::Lifting;
use super::parts::finish_in_parts;
use super::reduce::Reduction;
use super::thin::{Points, count_over};
use crate::bdd::{Bdd, Limit, Outcome, Variable};
use crate::checker::System;
use crate::dynamics::Direction;
use crate::guard::refusal;
use crate::{Checker, Count, States};

/// The last part of the time, one in this many, goes to the easy settings of the inputs.
const SPARED: u32 = 5;
/// The time for summing up after a limit.
const GRACE: Duration = Duration::from_secs(2);

/// Attractors that are counted, but not built as one set. [`Checker::extents`] shows some of them.
#[derive(Clone, Debug)]
pub struct Census {
    pub(super) count: Count,
    pub(super) fixed_count: Count,
    pub(super) state_count: Option<Count>,
    pub(super) found: Found,
    open: Option<(Settings, Diagnostic)>,
    /// It ties the census to its checker.
    pub(super) initial: States,
}

/// What a search has found, in the system without the variables that feed no loop.
#[derive(Clone, Debug)]
pub(super) struct Found {
    pub(super) findings: Findings,
    pub(super) outputs: Lifting,
    /// The variables that are left.
    pub(super) variables: Vec<Variable>,
}

impl Found {
    fn new(width: usize) -> Self {
        let variables = (0..width).collect();
        Self { findings: Findings::new(width), outputs: Lifting::default(), variables }
    }
}

impl Census {
    /// How many were found, fixed points included.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// How many of those are a single state.
    pub fn fixed_points(&self) -> &Count {
        &self.fixed_count
    }

    /// How many states they have in all, if sizes were asked for or came at no cost.
    pub fn state_count(&self) -> Option<&Count> {
        self.state_count.as_ref()
    }

    /// If a limit was met: the settings of the inputs that may have more attractors, and the limit.
    pub fn open(&self) -> Option<(&Settings, &Diagnostic)> {
        self.open.as_ref().map(|(settings, limit)| (settings, limit))
    }
}

impl Checker {
    /// Counts the attractors that can be reached from `initial`, with or without their `sizes`.
    ///
    /// Without, a large attractor costs no more than a small one, and the count is just as exact.
    ///
    /// ```
    /// use tempolog_ctl::{Checker, Network, Options};
    ///
    /// let network = Network::read("clock.bnet", b"on, on\nx, on & !x\n")?;
    /// let mut checker = Checker::new(&network, &Options::default())?;
    /// let census = checker.census(&checker.all_states(), false)?;
    /// assert_eq!((census.count().to_u64(), census.fixed_points().to_u64()), (Some(2), Some(1)));
    /// assert_eq!(checker.extents(&census, 2)?[1].ranges(), [1..=1, 0..=1]);
    /// # Ok::<(), tempolog_ctl::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A limit is met.
    pub fn census(&mut self, initial: &States, sizes: bool) -> Result<Census, Diagnostic> {
        let set = self.own(initial)?;
        self.run(|system| system.census(set, sizes))
    }

    /// As [`Checker::census`], but a limit is no error: the census then has what was found, and
    /// [says](Census::open) where attractors may be missing.
    ///
    /// The last fifth of the time goes to those settings of the inputs that are quickest to finish.
    pub fn partial_census(&mut self, initial: &States, sizes: bool) -> Result<Census, Diagnostic> {
        let (set, options) = (self.own(initial)?, self.options.clone());
        self.run(|system| {
            let sizes = sizes || !system.dynamics.flips_one_at_a_time();
            let (mut found, mut open) = (Found::new(system.dynamics.width), set.clone());
            let spared = options.time_limit / SPARED;
            let limit = system.search_all(set, sizes, spared, &mut found, &mut open).err();
            let deadline = system.bdd.deadline();
            system.bdd.set_deadline(deadline.map(|end| end.max(Instant::now() + GRACE)));
            let open = match limit {
                Some(limit) => {
                    Some((system.settings(&open, &system.inputs())?, refusal(limit, &options)))
                }
                None => None,
            };
            Ok(Census { open, ..system.sum_up(found, sizes, set)? })
        })
    }

    /// Counts the fixed points in `within`. This is much cheaper than finding all attractors.
    pub fn fixed_point_census(&mut self, within: &States) -> Result<Census, Diagnostic> {
        let within = self.own(within)?;
        self.run(|system| system.fixed_point_census(within))
    }
}

impl System {
    pub(super) fn census(&mut self, initial: &Bdd, sizes: bool) -> Outcome<Census> {
        let sizes = sizes || !self.dynamics.flips_one_at_a_time();
        let mut found = Found::new(self.dynamics.width);
        self.search(initial, sizes, &mut found)?.finish(&mut self.bdd, &mut found.findings)?;
        self.sum_up(found, sizes, initial)
    }

    pub(super) fn fixed_point_census(&mut self, within: &Bdd) -> Outcome<Census> {
        let Reduction { dynamics, lifting } = Reduction::new(&mut self.bdd, &self.dynamics)?;
        let reduced = lifting.lower(&mut self.bdd, within)?;
        let (set, mut found) =
            (dynamics.fixed_points(&mut self.bdd, &reduced)?, Found::new(dynamics.width));
        found.findings.reduced.push(Points { set, lifting });
        self.sum_up(found, true, within)
    }

    /// The search in the states that `initial` leads to, whose findings are to go into `found`.
    fn search(&mut self, initial: &Bdd, sizes: bool, found: &mut Found) -> Outcome<Search> {
        let Self { bdd, dynamics, .. } = self;
        let space = dynamics.trap_space(bdd, initial)?;
        let dynamics = dynamics.inside(bdd, &space)?;
        let within = bdd.and(&dynamics.states, &space)?;
        let closed = dynamics.closure(bdd, Direction::Forward, initial, &within)?;
        let Reduction { dynamics, lifting } = Reduction::of_outputs(bdd, &dynamics)?;
        let closed = lifting.lower(bdd, &closed)?;
        (found.variables, found.outputs) = (lifting.kept(0..dynamics.width), lifting);
        Ok(Search::new(dynamics, found.variables.clone(), closed, sizes))
    }

    /// Searches all inputs at once, and after a limit in parts, for which it keeps `spared` of the time.
    fn search_all(
        &mut self,
        initial: &Bdd,
        sizes: bool,
        spared: Duration,
        found: &mut Found,
        open: &mut Bdd,
    ) -> Result<(), Limit> {
        let (mut search, inputs) = (self.search(initial, sizes, found)?, self.inputs());
        let bdd = &mut self.bdd;
        let readers = search.dynamics().moves_by_variable(|each| &each.reads);
        let common = bdd.common_values(initial);
        let can_split =
            inputs.iter().any(|&each| common[each].is_none() && !readers[each].is_empty());
        let spared = if can_split { spared } else { Duration::ZERO };
        bdd.set_deadline(bdd.deadline().map(|end| end - spared));
        let outcome = search.finish(bdd, &mut found.findings);
        bdd.set_deadline(bdd.deadline().map(|end| end + spared));
        if outcome.is_err() && can_split {
            finish_in_parts(bdd, search, &inputs, &mut found.findings, open)?;
        }
        if open.is_empty() { Ok(()) } else { outcome }
    }

    fn sum_up(&mut self, found: Found, sizes: bool, initial: &Bdd) -> Outcome<Census> {
        let (bdd, Found { findings, outputs, variables }) = (&mut self.bdd, &found);
        let fixed: UBig = findings.points().iter().map(|each| each.count(bdd, variables)).sum();
        let (mut count, mut states) =
            (&fixed + findings.seeds.count(bdd, variables), fixed.clone());
        for family in &findings.families {
            count += count_over(bdd, &family.members, variables);
            let all = outputs.count(bdd, &family.states, &family.own(self.dynamics.width))?;
            states += all >> (bdd.variable_count() - variables.len());
        }
        let (state_count, initial) = (sizes.then_some(Count(states)), self.states(initial.clone()));
        Ok(Census {
            count: Count(count),
            fixed_count: Count(fixed),
            state_count,
            found,
            open: None,
            initial,
        })
    }
}
