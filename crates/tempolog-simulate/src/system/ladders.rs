//! The comparisons of triggers, grouped by the value that they compare with a constant.
//!
//! A thousand doses compare the time with a thousand constants. Only the two around it can be
//! reached next, and only the events of the constants that it passes need another look.

use rustc_hash::FxHashMap;
use tempolog_reaction::{Binary, Expr, Nary, Unary};
use tempolog_syntax::arithmetic::Expr as Over;

use super::lower::{Lowering, Purpose, Switch};
use crate::code::{Id, Linker, Program};

#[derive(Debug)]
pub(crate) struct Ladders {
    pub(crate) list: Vec<Ladder>,
    /// Writes each [`Ladder::arrival`].
    pub(crate) arrivals: Program,
}

/// One value, its height, and the constants that triggers compare it with.
#[derive(Debug, Default)]
pub(crate) struct Ladder {
    /// The register that holds the height at a refresh.
    pub(crate) height: usize,
    /// By level.
    rungs: Vec<Rung>,
    /// If the height moves: the numbers that it must reach to turn a comparison, in order.
    turns: Vec<f64>,
    /// The first of two registers, which its gaps read for the turns above and below it.
    bounds: usize,
    /// If it can pass an equality: the register for its height before the switches of an instant turn.
    pub(crate) arrival: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Rung {
    pub(crate) level: f64,
    pub(crate) event: usize,
    /// For an equality, the register that says that the height has just passed the level.
    pub(crate) touch: Option<usize>,
}

impl Ladder {
    /// The rungs from one height to another, both included. With a NaN, that is all of them.
    pub(crate) fn between(&self, from: f64, to: f64) -> &[Rung] {
        if from.is_nan() || to.is_nan() {
            return &self.rungs;
        }
        let first = self.rungs.partition_point(|rung| rung.level < from.min(to));
        &self.rungs[first..self.rungs.partition_point(|rung| rung.level <= from.max(to))]
    }

    /// Points its gaps at the turns next to `height`.
    pub(crate) fn aim(&self, height: f64, registers: &mut [f64]) {
        let Some(last) = self.turns.len().checked_sub(1) else { return };
        let reached = self.turns.partition_point(|&turn| turn <= height);
        registers[self.bounds] = self.turns[reached.min(last)];
        registers[self.bounds + 1] = self.turns[reached.saturating_sub(1)].next_down();
    }
}

#[derive(Default)]
pub(super) struct LaddersDraft {
    /// Each with its value, and the node that holds it.
    list: Vec<(Ladder, [Id; 2])>,
    places: FxHashMap<Id, usize>,
}

impl LaddersDraft {
    /// The trigger of an event, over heights.
    pub(super) fn trigger(
        &mut self,
        lowering: &mut Lowering,
        expr: &Expr,
        event: usize,
    ) -> Over<Id> {
        match expr {
            Expr::Unary(Unary::Not, operand) => {
                return Over::unary(Unary::Not, self.trigger(lowering, operand, event));
            }
            Expr::Nary(operator, operands) if operator.is_logical() => {
                let operands = operands.iter().map(|part| self.trigger(lowering, part, event));
                return Over::Nary(*operator, operands.collect());
            }
            Expr::Binary(operator, sides) if operator.is_comparison() => {
                let [left, right] =
                    sides.each_ref().map(|side| lowering.lower(side, Purpose::Trigger));
                let constant = |id| lowering.graph.as_number(id).filter(|level| level.is_finite());
                if let Some(level) = constant(right) {
                    return self.rung(lowering, (left, *operator, level), event);
                } else if let Some(level) = constant(left) {
                    return self.rung(lowering, (right, mirrored(*operator), level), event);
                }
            }
            _ => {}
        }
        // Anything else has switches of its own, and its truth is a height that only jumps.
        let truth = lowering.truth(expr, Purpose::Trigger);
        self.rung(lowering, (truth, Binary::Greater, 0.0), event)
    }

    fn rung(
        &mut self,
        lowering: &mut Lowering,
        (value, operator, level): (Id, Binary, f64),
        event: usize,
    ) -> Over<Id> {
        if operator == Binary::NotEqual {
            return Over::unary(
                Unary::Not,
                self.rung(lowering, (value, Binary::Equal, level), event),
            );
        }
        let graph = &mut lowering.graph;
        let place = *self.places.entry(value).or_insert_with(|| {
            self.list.push((Ladder::default(), [value, graph.hold(value)]));
            self.list.len() - 1
        });
        let (ladder, [_, height]) = &mut self.list[place];
        let test = Over::binary(operator, Over::Symbol(*height), Over::Number(level));
        let moves = !graph.is_steady(value);
        if moves && !matches!(operator, Binary::Greater | Binary::LessOrEqual) {
            ladder.turns.push(level);
        }
        if moves && !matches!(operator, Binary::Less | Binary::GreaterOrEqual) {
            ladder.turns.push(level.next_up());
        }
        let touch = (moves && operator == Binary::Equal).then(|| graph.reserve(1).start);
        ladder.rungs.push(Rung { level, event, touch });
        let Some(touch) = touch else { return test };
        ladder.arrival.get_or_insert_with(|| graph.reserve(1).start);
        Over::Nary(Nary::Or, vec![test, Over::Symbol(graph.steady_input(touch))])
    }

    /// Makes a switch of each height that moves, once every trigger is known.
    pub(super) fn add_switches(&mut self, lowering: &mut Lowering) {
        let graph = &mut lowering.graph;
        for (ladder, [value, height]) in &mut self.list {
            ladder.rungs.sort_by(|a, b| a.level.total_cmp(&b.level));
            ladder.turns.sort_by(f64::total_cmp);
            ladder.turns.dedup();
            if ladder.turns.is_empty() {
                continue;
            }
            ladder.bounds = graph.reserve(2).start;
            let [above, below] = [0, 1].map(|side| graph.steady_input(ladder.bounds + side));
            let mut gaps = vec![graph.subtract(above, *value)];
            if ladder.turns.len() > 1 {
                gaps.push(graph.subtract(*value, below));
            }
            lowering.switches.insert(*height, Switch { gaps, touch: None });
        }
    }

    pub(super) fn heights(&self) -> impl Iterator<Item = Id> {
        self.list.iter().map(|(_, [_, height])| *height)
    }

    pub(super) fn link(self, linker: &mut Linker<'_>) -> Ladders {
        let arrivals =
            self.list.iter().filter_map(|(ladder, [value, _])| Some((ladder.arrival?, *value)));
        let arrivals = linker.program(arrivals);
        let link = |(ladder, [_, height]): (Ladder, [Id; 2])| Ladder {
            height: linker.slot(height),
            ..ladder
        };
        Ladders { list: self.list.into_iter().map(link).collect(), arrivals }
    }
}

/// The comparison that says the same with its sides exchanged.
fn mirrored(operator: Binary) -> Binary {
    match operator {
        Binary::Less => Binary::Greater,
        Binary::Greater => Binary::Less,
        Binary::LessOrEqual => Binary::GreaterOrEqual,
        Binary::GreaterOrEqual => Binary::LessOrEqual,
        symmetric => symmetric,
    }
}
