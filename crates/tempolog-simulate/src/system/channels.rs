//! Reactions as the channels of a jump process. A channel is one direction of a reaction.

use std::ops::Range;

use tempolog_reaction::{Law, Participant, Reaction};

use super::directions;
use super::equations::Equations;
use super::lower::Purpose;
use crate::code::{Graph, Id, Linker, Op, Program};
use crate::error::{Result, unsupported};

/// A count that lacks less than this share of what is needed lacks it by rounding alone.
const ROUNDING: f64 = 1e-9;
/// Up to this many channels, nothing is quicker than to compute and add up every rate.
pub(crate) const FEW_CHANNELS: usize = 24;
/// The most instructions that all updates may hold, and the most channels that get one.
const MAX_UPDATES: (usize, usize) = (2_000_000, 20_000);

/// What Gillespie's algorithm needs of a model.
#[derive(Debug)]
pub(crate) struct Channels {
    /// Writes the rate of each channel to `rates`. It is 0 while the channel lacks its reactants.
    pub(crate) program: Program,
    /// Registers that hold 0 follow them, up to [`FEW_CHANNELS`] in all.
    pub(crate) rates: Range<usize>,
    /// The id of each channel's reaction.
    pub(crate) ids: Vec<String>,
    /// For each channel, places in the state with the register of the molecules that they gain.
    pub(crate) changes: Vec<Vec<(usize, usize)>>,
    /// For each channel, what its firing outdates. It is empty if `program` is as quick.
    pub(crate) updates: Vec<Update>,
    /// The places that count molecules, with the register of the amount that one unit stands for.
    pub(crate) units: Vec<(usize, usize)>,
    /// The other places, which follow rate rules.
    pub(crate) ruled: Vec<usize>,
    /// Whether a rate rule reads a count.
    pub(crate) feeds_back: bool,
    /// Whether anything moves between firings.
    pub(crate) drifts: bool,
}

/// The channels whose rates a firing changes, and the program that computes just those.
#[derive(Debug)]
pub(crate) struct Update {
    pub(crate) channels: Vec<usize>,
    pub(crate) program: Program,
}

#[derive(Default)]
pub(super) struct ChannelDraft {
    slots: Range<usize>,
    rates: Vec<Id>,
    ids: Vec<String>,
    changes: Vec<Vec<(usize, Id)>>,
    outdated: Vec<Vec<usize>>,
    units: Vec<(usize, Id)>,
    pub(super) ruled: Vec<usize>,
    feeds_back: bool,
    drifts: bool,
}

impl ChannelDraft {
    pub(super) fn new(
        equations: &mut Equations<'_>,
        derivatives: &[Id],
        scale: f64,
    ) -> Result<Self> {
        let model = equations.model;
        let refuse = |what: &str, id: &str| {
            unsupported(format!("Gillespie's algorithm cannot follow the {what} of `{id}`"))
        };
        let mut draft = Self::default();
        for (place, &symbol) in equations.integrated.iter().enumerate() {
            let unit = equations.amount_per_unit(symbol);
            if matches!(model[symbol].law, Law::Rate { .. }) {
                draft.ruled.push(place);
            } else if equations.lowering.graph.is_steady(unit) {
                draft.units.push((place, unit));
            } else {
                return Err(refuse("changing volume", &model[symbol].id));
            }
        }
        let mut needs = Vec::new();
        for reaction in model.reactions() {
            let (gains, id) = (equations.changes(reaction), &model[reaction.rate].id);
            if gains.iter().any(|gain| !equations.lowering.graph.is_steady(gain.1)) {
                return Err(refuse("changing stoichiometry", id));
            } else if gains.is_empty() {
                continue;
            }
            let [forward, backward] = both_rates(equations, reaction);
            if backward != Id::ZERO {
                let graph = &mut equations.lowering.graph;
                let losses = gains.iter().map(|&(place, gain)| (place, graph.negate(gain)));
                let losses = losses.collect();
                draft.add(id, backward, losses);
                needs.push(equations.molecules(&reaction.products));
            }
            draft.add(id, forward, gains);
            needs.push(equations.molecules(&reaction.reactants));
        }
        draft.require(equations, needs, scale);
        equations.lowering.release_curved_switches(&mut draft.rates);

        let (graph, state) = (&mut equations.lowering.graph, &equations.state);
        let rules: Vec<Id> = draft.ruled.iter().map(|&place| derivatives[place]).collect();
        let is_count = |place| draft.ruled.binary_search(&place).is_err();
        draft.feeds_back = places(graph, &graph.moving_dependencies(&rules), state).any(is_count);
        draft.drifts = !rules.is_empty() || draft.rates.iter().any(|&id| graph.moves_with_time(id));
        draft.outdated = draft.outdated(graph, state).unwrap_or_default();
        let first = graph.reserve(draft.rates.len().max(FEW_CHANNELS)).start;
        draft.slots = first..first + draft.rates.len();
        Ok(draft)
    }

    fn add(&mut self, id: &str, rate: Id, changes: Vec<(usize, Id)>) {
        self.ids.push(id.to_owned());
        self.rates.push(rate);
        self.changes.push(changes);
    }

    /// Stops each channel while it lacks what it `needs`, since a law need not vanish then.
    fn require(&mut self, equations: &mut Equations<'_>, needs: Vec<Vec<(usize, Id)>>, scale: f64) {
        let mut whole = vec![true; equations.integrated.len()];
        for &(place, gain) in self.changes.iter().flatten() {
            let gain = equations.lowering.graph.as_number(gain);
            whole[place] &= gain.is_some_and(|gain| gain.fract() == 0.0);
        }
        for ((rate, changes), mut needs) in self.rates.iter_mut().zip(&self.changes).zip(needs) {
            // A product with a negative coefficient is used up too.
            for &(place, gain) in changes {
                if needs.iter().all(|need| need.0 != place) {
                    needs.push((place, equations.lowering.graph.negate(gain)));
                }
            }
            *rate = while_present(equations, *rate, &needs, &whole, scale);
        }
    }

    /// The derivatives between firings, when counts stand still.
    pub(super) fn between_firings(&self, derivatives: &[Id]) -> Vec<Id> {
        let mut slopes = vec![Id::ZERO; derivatives.len()];
        self.ruled.iter().for_each(|&place| slopes[place] = derivatives[place]);
        slopes
    }

    /// For each channel, those whose rates its firing changes, if they are a small share of the work.
    fn outdated(&self, graph: &Graph, state: &Range<usize>) -> Option<Vec<Vec<usize>>> {
        let count = self.rates.len();
        if self.drifts || count <= FEW_CHANNELS || count > MAX_UPDATES.1 {
            return None;
        }
        // An interpreted instruction takes several times as long as one of machine code.
        let everything = graph.moving_dependencies(&self.rates).len() + count;
        let budget = (count * everything / 8).min(MAX_UPDATES.0);
        let (mut readers, mut sizes) = (vec![Vec::new(); state.len()], Vec::new());
        let mut left = budget;
        for (channel, &rate) in self.rates.iter().enumerate() {
            let nodes = graph.moving_dependencies(&[rate]);
            places(graph, &nodes, state).for_each(|place| readers[place].push(channel));
            sizes.push(nodes.len());
            left = left.checked_sub(nodes.len())?;
        }
        left = budget;
        let outdated = |changes: &Vec<(usize, Id)>| {
            let mut channels: Vec<usize> =
                changes.iter().flat_map(|change| &readers[change.0]).copied().collect();
            channels.sort_unstable();
            channels.dedup();
            left = left.checked_sub(channels.iter().map(|&channel| sizes[channel]).sum())?;
            Some(channels)
        };
        self.changes.iter().map(outdated).collect()
    }

    pub(super) fn link(self, linker: &mut Linker<'_>, native: bool) -> Channels {
        let mut link = |nodes: Vec<(usize, Id)>| {
            nodes.into_iter().map(|(place, id)| (place, linker.slot(id))).collect()
        };
        let (units, changes) = (link(self.units), self.changes.into_iter().map(link).collect());
        let output = |channel: usize| (self.slots.start + channel, self.rates[channel]);
        let update = |channels: Vec<usize>| Update {
            program: linker.program(channels.iter().copied().map(output)),
            channels,
        };
        Channels {
            updates: self.outdated.into_iter().map(update).collect(),
            program: linker.program((0..self.rates.len()).map(output)).compiled(native),
            rates: self.slots,
            ids: self.ids,
            changes,
            units,
            ruled: self.ruled,
            feeds_back: self.feeds_back,
            drifts: self.drifts,
        }
    }
}

/// The places in the state that are among `nodes`.
fn places(graph: &Graph, nodes: &[Id], state: &Range<usize>) -> impl Iterator<Item = usize> {
    let slots = nodes.iter().filter_map(|&id| graph.as_input(id));
    slots.filter(|slot| state.contains(slot)).map(|slot| slot - state.start)
}

fn both_rates(equations: &mut Equations<'_>, reaction: &Reaction) -> [Id; 2] {
    let lowering = &mut equations.lowering;
    let net = lowering.symbol(reaction.rate, Purpose::Rate);
    if !reaction.reversible {
        return [net, Id::ZERO];
    }
    // A catalyst tells neither direction from the other. Conditions read a species as a value.
    let nodes = |side: &[Participant], other: &[Participant]| -> Vec<Id> {
        let members = side.iter().filter(|member| !other.contains(member));
        members
            .flat_map(|one| {
                [Purpose::Rate, Purpose::Value].map(|p| lowering.symbol(one.species, p))
            })
            .filter(|&id| !lowering.graph.is_steady(id))
            .collect()
    };
    let reactants = nodes(&reaction.reactants, &reaction.products);
    let products = nodes(&reaction.products, &reaction.reactants);
    directions::split(&mut lowering.graph, net, &reactants, &products)
}

/// `rate` while the state has the molecules that a firing `needs`, by place, and else 0.
fn while_present(
    equations: &mut Equations<'_>,
    mut rate: Id,
    needs: &[(usize, Id)],
    whole: &[bool],
    scale: f64,
) -> Id {
    for &(place, need) in needs {
        let unit = equations.amount_per_unit(equations.integrated[place]);
        let graph = &mut equations.lowering.graph;
        let held = graph.moving_input(equations.state.start + place);
        let is_idle = match graph.as_number(need) {
            Some(..=0.0) => true,
            // Mass action stops by itself.
            Some(1.0) if whole[place] => directions::vanishes(graph, rate, held),
            _ => false,
        };
        if !is_idle {
            let per_molecule = graph.number((1.0 - ROUNDING) / scale);
            let amount = graph.multiply(need, per_molecule);
            let least = graph.divide(amount, unit);
            let lacking = graph.apply(Op::Less, &[held, least]);
            rate = graph.select(lacking, Id::ZERO, rate);
        }
    }
    rate
}
