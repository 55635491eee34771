//! Paths that end in a loop.

use super::fair::neglected;
use super::search::{Layer, Position, Search};
use super::stages::{Kind, Stage};
use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::{Direction, Due};
use crate::random::Random;

/// The search for a shorter lasso tries no more states than this as the start of its loop,
const MAX_ENTRIES: usize = 1000;
/// and gives up after this much work on diagrams.
const MAX_WORK: u64 = 5_000_000;

/// The states of a path, each as a set.
pub(super) struct Route {
    pub(super) states: Vec<Bdd>,
    pub(super) loop_start: Option<usize>,
    pub(super) shortest: bool,
}

impl Route {
    /// `stem`, and then `cycle`, which is empty or begins with the stem's last state.
    pub(super) fn new(stem: Vec<Position>, cycle: &[Bdd]) -> Self {
        let loop_start = (!cycle.is_empty()).then(|| stem.len().saturating_sub(1));
        let stem = stem.into_iter().map(|(_, state)| state);
        Self {
            states: stem.chain(cycle.iter().skip(1).cloned()).collect(),
            loop_start,
            shortest: true,
        }
    }
}

impl Search<'_> {
    /// The best path from `start`, given that none ends sooner than a loop's stage begins at `entry`.
    ///
    /// Its loop neglects none of `dues`.
    pub(super) fn lasso(
        &mut self,
        start: &Layer,
        (stage, state): Position,
        dues: &[Due],
    ) -> Outcome<Option<Route>> {
        let cycle = self.some_cycle(stage, state.clone())?;
        let Some(mut best) = self.route_into(start, stage, cycle, &[])? else { return Ok(None) };
        best.shortest = self.try_cycles(start, &mut best)?;
        if neglected(self.bdd, dues, &best)?.is_none() {
            return Ok(Some(best));
        }
        let cycle = self.fair_cycle(stage, state, dues)?;
        let fair = self.route_into(start, stage, cycle, dues)?;
        let shortest = |fair: &Route| best.shortest && fair.states.len() == best.states.len();
        Ok(fair.map(|fair| Route { shortest: shortest(&fair), ..fair }))
    }

    /// A shortest way into a cycle of the stage, unless a path that needs no cycle is shorter.
    fn route_into(
        &mut self,
        start: &Layer,
        stage: usize,
        mut cycle: Vec<Bdd>,
        dues: &[Due],
    ) -> Outcome<Option<Route>> {
        let on_cycle = self.bdd.fold(Bdd::constant(false), cycle.clone(), Manager::or)?;
        let Some(stem) = self.shortest(start, &Layer::from([(stage, on_cycle)]), usize::MAX)?
        else {
            return Ok(None);
        };
        let joined =
            cycle.iter().position(|state| stem.last().is_some_and(|last| last.1 == *state));
        cycle.rotate_left(joined.unwrap_or(0));
        let mut best = Route::new(stem, &cycle);
        self.try_single_states(start, &mut best, dues)?;
        Ok(Some(best))
    }

    /// Wanders from `state` until it stands on a cycle of the stage.
    fn some_cycle(&mut self, stage: usize, mut state: Bdd) -> Outcome<Vec<Bdd>> {
        let (within, mut random) = (&self.stages[stage].states, Random::default());
        let mut stride = 1;
        loop {
            if let Some(cycle) = self.cycle(stage, &state, usize::MAX)? {
                return Ok(cycle);
            }
            for _ in 0..stride {
                let next =
                    self.dynamics.neighbours(self.bdd, Direction::Forward, &state, within)?;
                let values = self.bdd.member(&next, |_| random.below(2) == 0);
                state = self.dynamics.state(self.bdd, &values)?;
            }
            stride *= 2;
        }
    }

    /// A shortest cycle of the stage that begins with `state`, if one has at most `limit` states.
    fn cycle(&mut self, stage: usize, state: &Bdd, limit: usize) -> Outcome<Option<Vec<Bdd>>> {
        let mut cycle = self.onward(stage, state, state, limit)?;
        cycle.iter_mut().for_each(|cycle| cycle.rotate_right(1));
        Ok(cycle)
    }

    /// The states after `state` on a shortest way to `goal` in the stage, of one to `limit` transitions.
    pub(super) fn onward(
        &mut self,
        stage: usize,
        state: &Bdd,
        goal: &Bdd,
        limit: usize,
    ) -> Outcome<Option<Vec<Bdd>>> {
        let states = self.stages[stage].states.clone();
        let next = self.dynamics.neighbours(self.bdd, Direction::Forward, state, &states)?;
        let alone = [Stage { movable: states.clone(), states, kind: Kind::Loop, next: Vec::new() }];
        let (from, to) = (Layer::from([(0, next)]), Layer::from([(0, goal.clone())]));
        let path = Search::new(self.bdd, self.dynamics, &alone).shortest(&from, &to, limit)?;
        Ok(path.map(|path| path.into_iter().map(|(_, state)| state).collect()))
    }

    /// Looks for a shorter path that ends without a loop, or in a state that repeats.
    fn try_single_states(&mut self, start: &Layer, best: &mut Route, dues: &[Due]) -> Outcome<()> {
        let mut ends = Layer::new();
        for (index, Stage { states, kind, .. }) in self.stages.iter().enumerate() {
            match kind {
                Kind::End => ends.insert(index, states.clone()),
                Kind::Loop => {
                    let idle = self.dynamics.idle(self.bdd, states)?;
                    let due = dues.iter().map(|due| due.states.clone()).collect();
                    ends.insert(index, self.bdd.fold(idle, due, Manager::minus)?)
                }
                _ => None,
            };
        }
        if let Some(stem) = self.shortest(start, &ends, best.states.len() - 1)? {
            let last = stem.last().filter(|(stage, _)| self.stages[*stage].kind == Kind::Loop);
            let repeated = last.map(|(_, state)| state.clone());
            *best = Route::new(stem, repeated.as_slice());
        }
        Ok(())
    }

    /// Tries each state near the start as the first of a loop, and says whether it tried them all.
    fn try_cycles(&mut self, start: &Layer, best: &mut Route) -> Outcome<bool> {
        let mut ball = self.ball(Direction::Forward, start)?;
        let (mut tried, mut entries, until) = (Layer::new(), 0, self.bdd.steps() + MAX_WORK);
        // A loop that is left to find has two states or more.
        let room = |best: &Route, stem: usize| {
            (best.states.len() > stem + 1).then(|| best.states.len() - stem)
        };
        loop {
            for (stage, set) in ball.outermost().clone() {
                if self.stages[stage].kind != Kind::Loop {
                    continue;
                }
                let earlier = tried.insert(stage, set.clone()).unwrap_or(Bdd::constant(false));
                let mut fresh = self.bdd.minus(&set, &earlier)?;
                while let Some(limit) = room(best, ball.layers.len()).filter(|_| !fresh.is_empty())
                {
                    entries += 1;
                    if entries > MAX_ENTRIES || self.bdd.steps() > until {
                        return Ok(false);
                    }
                    let state = self.dynamics.one_of(self.bdd, &fresh)?;
                    fresh = self.bdd.minus(&fresh, &state)?;
                    if let Some(cycle) = self.cycle(stage, &state, limit)? {
                        let mut stem = self.trace(&ball, &(stage, state))?;
                        stem.reverse();
                        *best = Route::new(stem, &cycle);
                    }
                }
            }
            if room(best, ball.layers.len() + 1).is_none() || !self.widen(&mut ball)? {
                return Ok(true);
            }
        }
    }
}
