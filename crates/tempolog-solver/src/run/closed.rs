//! Closed nodes: those without free variables, whose value is a set of points.
//!
//! A result never has a point that was not needed. So each part of a conjunction or disjunction is
//! asked only about the points that the earlier parts left open.

use tempolog_polyhedra::engine::Polyhedron;

use super::Run;
use super::bits::Bits;
use super::demand::Demand;
use super::table::{Row, covered};
use crate::Result;
use crate::compile::node::{Kind, Node, Test};

/// How many comparisons a run remembers. Formulas about peaks repeat a few many times.
const MOST_TESTS_KEPT: usize = 32;

impl Run<'_> {
    /// The points of `needed` at which the node holds.
    pub(super) fn truth(&self, node: &Node, needed: &Bits) -> Result<Bits> {
        let Some((first, last)) = needed.ends() else { return Ok(needed.clone()) };
        self.budget.step(0)?;
        Ok(match &node.kind {
            Kind::Test(test) => self.test(test, needed),
            Kind::All(parts) => {
                parts.iter().try_fold(needed.clone(), |held, part| self.truth(part, &held))?
            }

            Kind::Any(parts) => {
                let failed = parts.iter().try_fold(needed.clone(), |failed, part| {
                    self.truth(part, &failed).map(|held| failed.and_not(&held))
                });
                needed.clone().and_not(&failed?)
            }
            Kind::Iff(sides) => {
                let (left, right) =
                    (self.truth(&sides[0], needed)?, self.truth(&sides[1], needed)?);
                needed.clone().and_not(&left.xor(&right))
            }
            Kind::Not(inner) => needed.clone().and_not(&self.truth(inner, needed)?),
            Kind::Sweep(sweep) => {
                // A sweep reads its operands at every later point, needed or not.
                let later = self.suffix(first);
                let avoid = self.truth(&sweep.avoid, &later)?;
                let wanted = if sweep.avoid_wins { later.and_not(&avoid) } else { later };
                self.truth(&sweep.reach, &wanted)?.carried_back(&avoid, sweep.past_end).and(needed)
            }
            Kind::Window(window) => {
                let spans = self.spans(window, first, last);
                let found =
                    spans.reaching(&self.truth(&window.operand, &spans.covered_from(needed))?);
                if window.negated { needed.clone().and_not(&found) } else { found.and(needed) }
            }
            Kind::Atoms(_) | Kind::Relation(_) | Kind::Exists(..) => {
                // A closed quantifier still has pieces inside. It holds wherever one is left.
                let everything = vec![Row { piece: Polyhedron::default(), from: first, to: last }];
                covered(&self.rows_by_kind(node, everything, Demand::exact(needed))?, needed)
            }
        })
    }

    /// The needed points at which a comparison holds.
    fn test(&self, test: &Test, needed: &Bits) -> Bits {
        if needed.is_sparse() {
            let mut held = Bits::none(self.len);
            let holds = |&point: &usize| self.values.test_at(test, point);
            needed.points().filter(holds).for_each(|point| held.insert(point, point));
            return held;
        }
        // One pass serves the same comparison under any number of `X`.
        let unshifted = Test { shift: 0, ..*test };
        let mut known = self.tests.borrow_mut();
        let at = known.iter().position(|entry| entry.0 == unshifted).unwrap_or_else(|| {
            known.truncate(MOST_TESTS_KEPT);
            known.push((unshifted, self.values.test_all(test.sides, test.op, self.len)));
            known.len() - 1
        });
        match test.shift {
            0 => needed.clone().and(&known[at].1),
            shift => known[at].1.looking_ahead(shift).and(needed),
        }
    }
}
