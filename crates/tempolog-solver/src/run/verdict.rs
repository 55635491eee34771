//! When the trace settles a formula without free variables.
//!
//! Each truth value goes with the last point that had to be read to know it. Relations and
//! quantifiers count as reading the whole trace.

use tempolog_text::{Diagnostic, available_memory};

use super::Run;
use super::bits::Bits;
use crate::Result;
use crate::compile::node::{Kind, Node};

/// Up to this many points, the memory is not looked at.
const LONG: usize = 1 << 20;

/// A truth value, and the last point that has to be read to know it.
#[derive(Clone, Copy)]
pub(crate) struct Settled {
    pub(crate) holds: bool,
    pub(crate) point: usize,
}

impl Settled {
    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }

    /// One false side settles a conjunction, while a true one waits for both.
    fn and(self, other: Self) -> Self {
        match (self.holds, other.holds) {
            (true, true) => Self { holds: true, point: self.point.max(other.point) },
            (false, false) => Self { holds: false, point: self.point.min(other.point) },
            (false, true) => self,
            (true, false) => other,
        }
    }

    fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }

    fn iff(self, other: Self) -> Self {
        Self { holds: self.holds == other.holds, point: self.point.max(other.point) }
    }
}

impl Run<'_> {
    /// The truth of a closed node at the first point.
    pub(crate) fn verdict(&self, node: &Node) -> Result<Settled> {
        Ok(self.settled(node, 1)?[0])
    }

    /// `F operand` at the first point, without a list for the points after its first witness.
    fn first_witness(&self, operand: &Node) -> Result<Settled> {
        let none = Settled { holds: false, point: self.len - 1 };
        let Some(first) = self.truth(operand, &self.suffix(0))?.first_from(0) else {
            return Ok(none);
        };
        if let Kind::Test(test) = &operand.kind {
            return Ok(Settled {
                holds: true,
                point: first.saturating_add(test.shift).min(none.point),
            });
        }
        // A later witness may be known sooner, but none that comes after the first is known.
        let known = self.settled(operand, first + 1)?[first].point;
        Ok(self.settled(operand, known + 1)?.into_iter().fold(none, Settled::or))
    }

    /// The node at each of the first `count` points.
    fn settled(&self, node: &Node, count: usize) -> Result<Vec<Settled>> {
        let last = self.len - 1;
        // A few lists of this length are alive at once, and an allocation that fails cannot be caught.
        if count > LONG
            && let Some(available) = available_memory().filter(|&bytes| bytes / 128 < count as u64)
        {
            let cause = format!(
                "the time of the verdict needs more than the {} MiB of memory that are available",
                available >> 20
            );
            return Err(Diagnostic::limit(cause)
                .with_help("ask for its domain, which is true or false without that time"));
        }
        let fold = |start: bool, join: fn(Settled, Settled) -> Settled| {
            let start = (0..count).map(|point| Settled { holds: start, point }).collect();
            node.kind.operands().try_fold(start, |so_far: Vec<_>, part| {
                Ok(so_far
                    .into_iter()
                    .zip(self.settled(part, count)?)
                    .map(|(a, b)| join(a, b))
                    .collect())
            })
        };
        let reading_ahead = |shift: usize| {
            let truth = self.truth(node, &Bits::span(self.len, 0, count - 1))?;
            let at = |at: usize| Settled {
                holds: truth.contains(at),
                point: at.saturating_add(shift).min(last),
            };
            Ok((0..count).map(at).collect())
        };
        match &node.kind {
            Kind::Test(test) => reading_ahead(test.shift),
            Kind::All(_) => fold(true, Settled::and),
            Kind::Any(_) => fold(false, Settled::or),
            // `true <-> a <-> b` is `a <-> b`, and `false <-> a` is `!a`.
            Kind::Iff(_) => fold(true, Settled::iff),
            Kind::Not(_) => fold(false, Settled::iff),
            Kind::Sweep(sweep)
                if count == 1
                    && (sweep.is_always() || sweep.avoid.is_false() && !sweep.past_end) =>
            {
                let operand = if sweep.past_end { &sweep.avoid } else { &sweep.reach };
                let found = self.first_witness(operand)?;
                Ok(vec![if sweep.past_end { found.not() } else { found }])
            }
            Kind::Sweep(sweep) => {
                // The sweep's own recurrence, from the last point to the first.
                let mut values = self.settled(&sweep.reach, self.len)?;
                let mut later = Settled { holds: sweep.past_end, point: last };
                for (value, avoid) in
                    values.iter_mut().zip(self.settled(&sweep.avoid, self.len)?).rev()
                {
                    later = if sweep.avoid_wins {
                        value.or(later).and(avoid.not())
                    } else {
                        value.or(later.and(avoid.not()))
                    };
                    *value = later;
                }
                values.truncate(count);
                Ok(values)
            }
            Kind::Window(window) => {
                let spans = self.spans(window, 0, count - 1);
                let mut values = self.settled(&window.operand, spans.reach() + 1)?;
                // That a window has no witness is known only once it has closed.
                let closing = |point: usize| {
                    let span = spans.of(point);
                    let closed =
                        if span.is_empty() { span.start.min(span.end) } else { span.end - 1 };
                    Settled {
                        holds: false,
                        point: closed.saturating_add(window.delays.shift).min(last),
                    }
                };
                spans.slide(&mut values, closing, Settled::or);
                for (point, value) in values.iter_mut().enumerate() {
                    let found = value.or(closing(point));
                    *value = if window.negated { found.not() } else { found };
                }
                Ok(values)
            }
            Kind::Atoms(_) | Kind::Relation(_) | Kind::Exists(..) => reading_ahead(last),
        }
    }
}
