//! Shortest paths through stages, by breadth-first search from both ends.

use std::collections::BTreeMap;

use super::stages::{Kind, Stage};
use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::{Direction, Dynamics};

/// The work that a layer may always take.
const FIRST_BUDGET: usize = 10_000;

/// A set of states for each of some stages. None is empty.
pub(super) type Layer = BTreeMap<usize, Bdd>;

/// A stage, and the set of one state.
pub(super) type Position = (usize, Bdd);

/// The product of a system with the stages of a path.
pub(super) struct Search<'a> {
    pub(super) bdd: &'a mut Manager,
    pub(super) dynamics: &'a Dynamics,
    pub(super) stages: &'a [Stage],
    /// The stages that each one may follow.
    previous: Vec<Vec<usize>>,
}

/// What is within each distance of one end.
pub(super) struct Ball {
    direction: Direction,
    /// The seeds, before any change of stage.
    seeds: Layer,
    pub(super) layers: Vec<Layer>,
    /// The work that the last layer took.
    cost: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(bdd: &'a mut Manager, dynamics: &'a Dynamics, stages: &'a [Stage]) -> Self {
        let mut previous = vec![Vec::new(); stages.len()];
        for (index, stage) in stages.iter().enumerate() {
            stage.next.iter().for_each(|&next| previous[next].push(index));
        }
        Self { bdd, dynamics, stages, previous }
    }

    /// A shortest path from `from` to `to`, if one has at most `limit` states.
    pub(super) fn shortest(
        &mut self,
        from: &Layer,
        to: &Layer,
        limit: usize,
    ) -> Outcome<Option<Vec<Position>>> {
        let mut ahead = self.ball(Direction::Forward, from)?;
        let mut behind = self.ball(Direction::Backward, to)?;
        while ahead.layers.len() + behind.layers.len() - 1 <= limit {
            if let Some(meeting) = self.common(ahead.outermost(), behind.outermost())? {
                let mut path = self.trace(&ahead, &meeting)?;
                path.reverse();
                // Each half ends with the stage that its own end asks for.
                let onward = self.trace(&behind, &meeting)?;
                path.pop();
                path.extend(onward);
                return Ok(Some(path));
            }
            let (near, far) = if ahead.cost < behind.cost {
                (&mut ahead, &behind)
            } else {
                (&mut behind, &ahead)
            };
            // One direction is often far dearer than the other, and nothing tells which but a try.
            let budget = (2 * far.cost).max(self.bdd.scaled(FIRST_BUDGET) as u64);
            self.bdd.begin_attempt(budget);
            let outcome = self.widen(near);
            match self.bdd.end_attempt(outcome)? {
                Some(true) => {}
                Some(false) => break,
                None => near.cost = 2 * budget,
            }
        }
        Ok(None)
    }

    pub(super) fn ball(&mut self, direction: Direction, seeds: &Layer) -> Outcome<Ball> {
        let layers = vec![self.spread(direction, seeds.clone())?];
        Ok(Ball { direction, seeds: seeds.clone(), layers, cost: 0 })
    }

    /// Adds a layer, unless it would have nothing new.
    pub(super) fn widen(&mut self, ball: &mut Ball) -> Outcome<bool> {
        let before = self.bdd.steps();
        let mut layer = self.cross(ball.direction, ball.outermost(), None)?;
        for (&stage, set) in ball.outermost() {
            self.add(&mut layer, stage, set)?;
        }
        let layer = self.spread(ball.direction, layer)?;
        ball.cost = self.bdd.steps() - before;
        let grew = layer != *ball.outermost();
        if grew {
            ball.layers.push(layer);
        }
        Ok(grew)
    }

    fn add(&mut self, layer: &mut Layer, stage: usize, set: &Bdd) -> Outcome<()> {
        let mut set = self.bdd.and(set, &self.stages[stage].states)?;
        if let Some(known) = layer.get(&stage) {
            set = self.bdd.or(known, &set)?;
        }
        if !set.is_empty() {
            layer.insert(stage, set);
        }
        Ok(())
    }

    /// The stages after or before `stage`, each with whether a transition lies between.
    fn links(&self, direction: Direction, stage: usize) -> Vec<(usize, bool)> {
        let steps = |earlier: usize| self.stages[earlier].kind == Kind::Step;
        match direction {
            Direction::Forward => {
                self.stages[stage].next.iter().map(|&next| (next, steps(stage))).collect()
            }
            Direction::Backward => {
                self.previous[stage].iter().map(|&other| (other, steps(other))).collect()
            }
        }
    }

    /// `layer` with all changes of stage that take no transition.
    fn spread(&mut self, direction: Direction, mut layer: Layer) -> Outcome<Layer> {
        let count = self.stages.len();
        for turn in 0..count {
            let stage = if direction == Direction::Forward { count - 1 - turn } else { turn };
            let Some(set) = layer.get(&stage).cloned() else { continue };
            for (other, _) in self.links(direction, stage).into_iter().filter(|link| !link.1) {
                self.add(&mut layer, other, &set)?;
            }
        }
        Ok(layer)
    }

    /// What is one transition away from `layer` and not in it, and inside `bound` if there is one.
    fn cross(
        &mut self,
        direction: Direction,
        layer: &Layer,
        bound: Option<&Layer>,
    ) -> Outcome<Layer> {
        let mut beyond = Layer::new();
        for (&stage, set) in layer {
            let Stage { movable, kind, .. } = &self.stages[stage];
            let mut links = self.links(direction, stage);
            if matches!(kind, Kind::Travel | Kind::Loop) {
                links.push((stage, true));
            }
            for (other, _) in links.into_iter().filter(|link| link.1) {
                let (set, within) = match direction {
                    Direction::Forward => (self.bdd.and(set, movable)?, &self.stages[other].states),
                    Direction::Backward => (set.clone(), &self.stages[other].movable),
                };
                let mut within = match bound.map(|bound| bound.get(&other)) {
                    None => within.clone(),
                    Some(None) => continue,
                    Some(Some(bound)) => self.bdd.and(within, bound)?,
                };
                // Most moves lead from a large set into itself, and their union is dear and useless.
                if let Some(known) = layer.get(&other) {
                    within = self.bdd.minus(&within, known)?;
                }
                let found = match other == stage {
                    true => self.dynamics.moved(self.bdd, direction, &set, &within)?,
                    false => self.dynamics.neighbours(self.bdd, direction, &set, &within)?,
                };
                self.add(&mut beyond, other, &found)?;
            }
        }
        Ok(beyond)
    }

    fn common(&mut self, a: &Layer, b: &Layer) -> Outcome<Option<Position>> {
        for (&stage, set) in a {
            let Some(other) = b.get(&stage) else { continue };
            let both = self.bdd.and(set, other)?;
            if !both.is_empty() {
                return Ok(Some((stage, self.dynamics.one_of(self.bdd, &both)?)));
            }
        }
        Ok(None)
    }

    /// The way from a position in the outermost layer of `ball`, and in no other, to a seed.
    pub(super) fn trace(&mut self, ball: &Ball, start: &Position) -> Outcome<Vec<Position>> {
        let (inward, mut path) = (ball.direction.reversed(), vec![start.clone()]);
        let mut here = self.spread(inward, Layer::from([start.clone()]))?;
        for layer in ball.layers.iter().rev().skip(1) {
            let nearer = self.cross(inward, &here, Some(layer))?;
            let Some(position) = self.common(&nearer, layer)? else { break };
            here = self.spread(inward, Layer::from([position.clone()]))?;
            path.push(position);
        }
        if let Some(seed) = self.common(&here, &ball.seeds)? {
            path.pop();
            path.push(seed);
        }
        Ok(path)
    }
}

impl Ball {
    pub(super) fn outermost(&self) -> &Layer {
        &self.layers[self.layers.len() - 1]
    }
}
