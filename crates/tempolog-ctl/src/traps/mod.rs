//! Minimal trap spaces: the smallest boxes of levels that no transition leaves.
//!
//! Each holds an attractor, and so a candidate, and is the smallest trap space around that state.
//! Diagrams count them by the billion in this way. A SAT solver lists them one by one, also where the
//! diagrams are too large. The two take turns, with growing budgets, until one is done.

mod solver;

use std::ops::RangeInclusive;

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use crate::attractors::crowd::Crowd;
use crate::attractors::lanes::Lanes;
use crate::attractors::reduce::Reduction;
use crate::attractors::spaces::Spaces;
use crate::attractors::thin::{Candidates, Pile, Points, Start, Written};
use crate::attractors::{fixed_room, listing_order};
use crate::bdd::{Bdd, Limit, Manager, Outcome, Variable};
use crate::checker::System;
use crate::dynamics::{Dynamics, Semantics, network_moves};
use crate::guard::refusal;
use crate::rows::Rows;
use crate::{Checker, Count, States};
pub(crate) use solver::Lister;

/// The work that the diagrams get at first, and how much more in each later turn.
const FIRST_BUDGET: usize = 40_000;
const GROWTH: u64 = 4;
/// The solver gets one part in this many of that, and at first as much.
pub(crate) const SOLVER_SHARE: u64 = 4;
/// A short walk leaves far fewer candidates to compare.
const SWEEPS: usize = 8;

/// The minimal trap spaces that [`Checker::trap_spaces`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrapSpaces {
    count: Count,
    fixed_count: Count,
    list: Vec<Vec<RangeInclusive<Level>>>,
    limit: Option<Diagnostic>,
}

impl TrapSpaces {
    /// How many were found, fixed points included.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// How many of those are a single state.
    pub fn fixed_points(&self) -> &Count {
        &self.fixed_count
    }

    /// Those that were listed, each as the lowest and highest level of every node.
    pub fn list(&self) -> &[Vec<RangeInclusive<Level>>] {
        &self.list
    }

    /// The limit that ended the search, if there may be more than were found.
    pub fn limit(&self) -> Option<&Diagnostic> {
        self.limit.as_ref()
    }
}

/// One state of each minimal trap space.
struct Found {
    /// The fixed points come from the diagrams, or else from the solver.
    points: Option<Points>,
    fixed: Pile,
    wide: Pile,
}

impl Found {
    fn new(width: usize) -> Self {
        Self { points: None, fixed: Pile::new(width), wide: Pile::new(width) }
    }
}

impl Checker {
    /// Counts the minimal trap spaces, and lists up to `limit`, in the order of [`Checker::list`].
    ///
    /// They follow from the rules alone, whatever the update, and each holds an attractor. Only those
    /// count that lie in the smallest trap space around `initial`, with the inputs of one of its states.
    /// At a limit, the result has those found until then, and [says so](TrapSpaces::limit).
    ///
    /// ```
    /// use tempolog_ctl::{Checker, Network, Options};
    ///
    /// let network = Network::read("clock.bnet", b"on, on\nx, on & !x\n")?;
    /// let mut checker = Checker::new(&network, &Options::default())?;
    /// let found = checker.trap_spaces(&checker.all_states(), 10)?;
    /// assert_eq!(found.list(), [[0..=0, 0..=0], [1..=1, 0..=1]]);
    /// # Ok::<(), tempolog_ctl::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The checker is one of reactions, or a limit is met before the search has begun.
    pub fn trap_spaces(
        &mut self,
        initial: &States,
        limit: usize,
    ) -> Result<TrapSpaces, Diagnostic> {
        if matches!(self.system.dynamics.semantics, Semantics::Idling(_)) {
            return Err(Diagnostic::new("trap spaces need logical rules, and reactions have none"));
        }
        let (initial, options) = (self.own(initial)?, self.options.clone());
        self.run(|system| {
            let (dynamics, region) = system.region(initial)?;
            let System { bdd, vocabulary, .. } = system;
            let Reduction { dynamics: core, lifting: outputs } =
                Reduction::of_outputs(bdd, &dynamics)?;
            let (variables, region) = (outputs.kept(0..core.width), outputs.lower(bdd, &region)?);
            let (exact, mut found) = (dynamics.on_states_only(bdd)?, Found::new(core.width));
            let stop = search(bdd, &core, &variables, &region, &mut found).err();
            bdd.set_deadline(None);

            let mut fixed = found.fixed.count(bdd, &variables);
            found.points.iter().for_each(|points| fixed += points.count(bdd, &variables));
            let (count, fixed_count) =
                (Count(&fixed + found.wide.count(bdd, &variables)), Count(fixed));
            let (mut rows, room) = (Rows::new(core.width), fixed_room(&count, &fixed_count, limit));
            found
                .points
                .iter()
                .for_each(|points| points.write_out(bdd, &variables, room, &mut rows));
            found.fixed.write_out(bdd, &variables, room, &mut rows);
            found.wide.write_out(bdd, &variables, limit, &mut rows);
            outputs.lift_rows(bdd, &mut rows);
            let spans = Lanes::new(bdd, &exact).spans(bdd, &rows)?;
            let ranges = |(row, free)| vocabulary.encoding.ranges_around(row, free);
            let mut list: Vec<_> = rows.iter().zip(spans.iter()).map(ranges).collect();
            list.sort_by_cached_key(|ranges| listing_order(ranges));
            Ok(TrapSpaces { count, fixed_count, list, limit: stop.map(|it| refusal(it, &options)) })
        })
    }
}

impl System {
    /// The states in which to look for trap spaces, and the asynchronous moves there.
    fn region(&mut self, initial: &Bdd) -> Outcome<(Dynamics, Bdd)> {
        let Self { bdd, dynamics, vocabulary, .. } = self;
        let mut plain = dynamics.clone();
        if !plain.flips_one_at_a_time() || vocabulary.network.priorities().is_some() {
            plain.moves = network_moves(bdd, &vocabulary.network, &vocabulary.encoding)?;
            plain.semantics = Semantics::Asynchronous;
        }
        if *initial == plain.states {
            return Ok((plain, initial.clone()));
        }
        let space = plain.on_states_only(bdd)?.trap_space(bdd, initial)?;
        let moving = bdd.variables(plain.moves.iter().map(|each| each.writes[0]))?;
        let settings = bdd.exists(initial, &moving)?;
        let region = bdd.fold(settings, vec![space.clone(), plain.states.clone()], Manager::and)?;
        Ok((plain.inside(bdd, &space)?, region))
    }
}

impl Dynamics {
    /// The same, with guards that are false where the thresholds that they read make no levels.
    ///
    /// A box of levels is a cube of thresholds, which also has such assignments.
    pub(crate) fn on_states_only(&self, bdd: &mut Manager) -> Outcome<Self> {
        let (layered, mut moves) = (bdd.support(&self.states), Vec::new());
        for each in &self.moves {
            let unread = layered.iter().copied().filter(|v| each.reads.binary_search(v).is_err());
            let unread = bdd.variables(unread)?;
            let guard = bdd.and_exists(each.guard(), &self.states, &unread)?;
            moves.extend(each.with_guard(bdd, guard)?);
        }
        Ok(self.with_moves(moves))
    }
}

/// Finds the minimal trap spaces in `region`. At a limit, `found` has some of them.
fn search(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    variables: &[Variable],
    region: &Bdd,
    found: &mut Found,
) -> Outcome<()> {
    let exact = dynamics.on_states_only(bdd)?;
    let first = bdd.scaled(FIRST_BUDGET) as u64;
    let (mut lister, mut budget) = (None, first);
    let (mut started, mut have_room) = (None, true);
    loop {
        let count = |bdd: &mut Manager| {
            let start = match &mut started {
                Some(start) => start,
                None => started.insert(Start::new(bdd, dynamics, region)?),
            };
            let (candidates, near) = start.candidates(bdd, dynamics)?;
            let wide = from_candidates(bdd, &exact, variables, &near, candidates)?;
            Ok(Found { points: Some(start.fixed.clone()), wide, ..Found::new(dynamics.width) })
        };
        match if have_room { bdd.attempt(budget, count) } else { Ok(None) } {
            Ok(Some(all)) => {
                *found = all;
                return Ok(());
            }
            Ok(None) => {}
            Err(Limit::Nodes) => have_room = false,
            Err(limit) => return Err(limit),
        }
        let lister = lister.get_or_insert_with(|| Lister::new(bdd, &exact, variables, region));
        if lister.list(
            bdd,
            first.max(budget / SOLVER_SHARE),
            &mut found.fixed.rows,
            &mut found.wide.rows,
        )? {
            return Ok(());
        }
        budget = budget.saturating_mul(GROWTH);
    }
}

/// The minimal ones among the smallest trap spaces around `candidates`, given the `fixed` points.
fn from_candidates(
    bdd: &mut Manager,
    dynamics: &Dynamics,
    variables: &[Variable],
    fixed: &Bdd,
    candidates: Candidates,
) -> Outcome<Pile> {
    let mut found = Pile::new(dynamics.width);
    let candidates = match candidates {
        Candidates::Set(set) => set,
        Candidates::Written(Written { mut rows, variables: written }) => {
            let mut lanes = Lanes::new(bdd, dynamics);
            lanes.walk(bdd, &mut rows, SWEEPS)?;
            let rows = rows.distinct(|row| !bdd.contains(fixed, row));
            let rows = Crowd::new(bdd, &lanes, &rows)?.merged().lone(bdd, fixed, false)?.0;
            found.add(bdd, &Written { rows, variables: written }, variables)?;
            return Ok(found);
        }
    };
    let candidates = &candidates;
    let sorted = Spaces::new(bdd, dynamics)?.sort(bdd, candidates, fixed, u64::MAX)?;
    found.set = sorted.lone;
    for (free, members) in sorted.crowded {
        // A candidate in such a space that has other free variables has a smaller space.
        let free = bdd.variables(free)?;
        let (spaces, others) = (bdd.exists(&members, &free)?, bdd.minus(candidates, &members)?);
        let too_large = bdd.and_exists(&spaces, &others, &free)?;
        let members = bdd.minus(&members, &too_large)?;
        let one_each = bdd.pick(&members, &free)?;
        found.set = bdd.or(&found.set, &one_each)?;
    }
    Ok(found)
}
