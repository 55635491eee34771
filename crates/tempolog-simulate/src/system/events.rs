//! Events as programs.

use tempolog_reaction::{Event, Expr, Symbol};

use super::equations::Equations;
use super::lower::Purpose;
use crate::code::{Id, Linker, Op};

/// An event over values of type `V`: nodes while it is built, and then registers.
///
/// Events act only at instants, so all their values are held, and a refresh computes them.
#[derive(Debug)]
pub(crate) struct EventOver<V> {
    pub(crate) id: String,
    pub(crate) targets: Vec<String>,
    pub(crate) trigger: V,
    pub(crate) guard: Option<V>,
    pub(crate) delay: Option<V>,
    pub(crate) priority: Option<V>,
    pub(crate) assignments: Vec<Assignment<V>>,
    /// Concentrations under a rate rule whose compartment it sets, each with that size.
    pub(crate) dilutions: Vec<(usize, V)>,
    pub(crate) initially_true: bool,
    pub(crate) persistent: bool,
    pub(crate) values_from_trigger_time: bool,
    pub(crate) sequential: bool,
}

/// `registers[slot] = value · size`.
#[derive(Debug)]
pub(crate) struct Assignment<V> {
    pub(crate) slot: usize,
    pub(crate) value: V,
    pub(crate) size: V,
}

pub(super) type EventDraft = EventOver<Id>;
pub(crate) type EventCode = EventOver<usize>;

impl EventDraft {
    pub(super) fn new(equations: &mut Equations<'_>, event: &Event) -> Self {
        let (mut assignments, mut dilutions) = (Vec::new(), Vec::new());
        for (target, value) in &event.assignments {
            let Some(stored) = equations.stored[target.index()] else { continue };
            let (value, size) = (held(equations, value), held_size(equations, stored.diluted_in));
            assignments.push(Assignment { slot: stored.slot, value, size });
            for symbol in equations.ruled_in[target.index()].clone() {
                let slot = equations.stored[symbol.index()].map(|stored| stored.slot);
                dilutions.extend(slot.map(|slot| (slot, held_size(equations, Some(*target)))));
            }
        }
        let name = |(target, _): &(Symbol, Expr)| equations.model[*target].id.clone();
        Self {
            id: event.id.clone(),
            targets: event.assignments.iter().map(name).collect(),
            trigger: equations.lowering.truth(&event.trigger, Purpose::Trigger),
            guard: event.guard.as_ref().map(|expr| held(equations, expr)),
            delay: event.delay.as_ref().map(|expr| held(equations, expr)),
            priority: event.priority.as_ref().map(|expr| held(equations, expr)),
            assignments,
            dilutions,
            initially_true: event.initially_true,
            persistent: event.persistent,
            values_from_trigger_time: event.values_from_trigger_time,
            sequential: event.sequential,
        }
    }

    /// Every node but the trigger.
    pub(super) fn nodes(&self) -> impl Iterator<Item = Id> {
        let assigned = self.assignments.iter().flat_map(|one| [one.value, one.size]);
        [self.guard, self.delay, self.priority].into_iter().flatten().chain(assigned)
    }

    pub(super) fn link(self, linker: &mut Linker<'_>) -> EventCode {
        let mut slot = |id| linker.slot(id);
        let assignment = |one: &Assignment<Id>| Assignment {
            slot: one.slot,
            value: slot(one.value),
            size: slot(one.size),
        };
        EventCode {
            assignments: self.assignments.iter().map(assignment).collect(),
            dilutions: self.dilutions.iter().map(|&(target, size)| (target, slot(size))).collect(),
            trigger: slot(self.trigger),
            guard: self.guard.map(&mut slot),
            delay: self.delay.map(&mut slot),
            priority: self.priority.map(&mut slot),
            id: self.id,
            targets: self.targets,
            initially_true: self.initially_true,
            persistent: self.persistent,
            values_from_trigger_time: self.values_from_trigger_time,
            sequential: self.sequential,
        }
    }
}

fn held(equations: &mut Equations<'_>, expr: &Expr) -> Id {
    let value = equations.lowering.lower(expr, Purpose::Value);
    equations.lowering.graph.apply(Op::Hold, &[value])
}

fn held_size(equations: &mut Equations<'_>, compartment: Option<Symbol>) -> Id {
    let size = equations.size(compartment, Purpose::Value);
    equations.lowering.graph.apply(Op::Hold, &[size])
}
