//! The checker, and its sets of states.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use tempolog_logical::{Level, Network, Priorities, PriorityClass};
use tempolog_text::Diagnostic;

use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::{self, Direction, Dynamics, Move, Semantics};
use crate::encoding::Encoding;
use crate::evaluate::Vocabulary;
use crate::guard::guarded;
use crate::{Count, Counters, Options, Reaction, Update};

/// The most Boolean variables in a state. A node has one for each of its levels but the lowest.
const MAX_VARIABLES: usize = 50_000;

/// A set of states. It is cheap to clone, and only the [`Checker`] that made it can use it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct States {
    set: Bdd,
    owner: u64,
}

impl States {
    /// Whether there is no state in it.
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }
}

/// Answers questions about all states of one network, without listing them.
pub struct Checker {
    pub(crate) system: System,
    pub(crate) options: Options,
}

/// What the work of a checker runs on.
pub(crate) struct System {
    pub(crate) bdd: Manager,
    pub(crate) dynamics: Dynamics,
    pub(crate) vocabulary: Vocabulary,
    identity: u64,
}

impl System {
    pub(crate) fn states(&self, set: Bdd) -> States {
        States { set, owner: self.identity }
    }

    pub(crate) fn count(&self, set: &Bdd) -> Count {
        self.dynamics.count(&self.bdd, set)
    }
}

impl std::fmt::Debug for Checker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Checker").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Checker {
    /// A checker for a logical network, under its [priority classes](Network::priorities) if it has any.
    pub fn new(network: &Network, options: &Options) -> Result<Self, Diagnostic> {
        if network.priorities().is_some() && options.update != Update::Asynchronous {
            let cause = "priority classes cannot go with the synchronous update";
            return Err(Diagnostic::new(cause).with_help("each class has an update of its own"));
        }
        Self::build(
            network,
            options,
            || dynamics::network_order(network),
            |bdd, encoding| {
                Ok((dynamics::network_moves(bdd, network, encoding)?, Semantics::Asynchronous))
            },
        )
    }

    /// A checker for reactions, of which one is tried at each step.
    ///
    /// The nodes of `species` are Boolean and have no rules. One that is held at a level stays there.
    pub fn for_reactions(
        species: &Network,
        reactions: &[Reaction],
        options: &Options,
    ) -> Result<Self, Diagnostic> {
        if options.update != Update::Asynchronous {
            let message = "reactions fire one at a time, so they have no synchronous update";
            return Err(Diagnostic::new(message));
        }
        dynamics::check_reactions(species, reactions)?;
        let order = || dynamics::reaction_order(species.nodes().len(), reactions);
        Self::build(species, options, order, |bdd, encoding| {
            let (moves, idle) = dynamics::reaction_moves(bdd, reactions, encoding)?;
            Ok((moves, Semantics::Idling(idle)))
        })
    }

    fn build(
        network: &Network,
        options: &Options,
        order: impl FnOnce() -> Vec<usize>,
        moves: impl FnOnce(&mut Manager, &Encoding) -> Outcome<(Vec<Move>, Semantics)> + Send,
    ) -> Result<Self, Diagnostic> {
        static CHECKERS: AtomicU64 = AtomicU64::new(0);
        let encoding = Encoding::new(network);
        let (width, synchronous) = (encoding.width(), options.update == Update::Synchronous);
        if width > MAX_VARIABLES {
            let cause = format!("the network needs more than {MAX_VARIABLES} Boolean variables");
            return Err(Diagnostic::limit(cause).with_help("each level above 0 takes one"));
        }
        let variables = order().into_iter().flat_map(|node| encoding.variables(node));
        let mut classes = network.priorities().into_iter().flat_map(Priorities::classes);
        let primed = synchronous || classes.any(PriorityClass::is_synchronous);
        let with_next = |now| std::iter::once(now).chain(primed.then_some(now + width));
        let order = variables.flat_map(with_next).collect();
        let mut bdd = Manager::new(order, options.max_nodes, options.pool.clone());
        let dynamics = guarded(options, bdd.variable_count(), |deadline| {
            bdd.set_deadline(deadline);
            let (moves, semantics) = moves(&mut bdd, &encoding)?;
            let mut dynamics =
                Dynamics { width, states: encoding.states(&mut bdd)?, moves, semantics };
            if synchronous {
                dynamics.synchronise(&mut bdd)?;
            } else if let Some(priorities) = network.priorities() {
                dynamics.prioritise(&mut bdd, priorities, &encoding)?;
            }
            Ok(dynamics)
        })?;
        let vocabulary =
            Vocabulary { network: network.clone(), encoding, sets: FxHashMap::default() };
        let identity = CHECKERS.fetch_add(1, Ordering::Relaxed);
        Ok(Self {
            system: System { bdd, dynamics, vocabulary, identity },
            options: options.clone(),
        })
    }

    pub(crate) fn run<T: Send>(
        &mut self,
        work: impl FnOnce(&mut System) -> Outcome<T> + Send,
    ) -> Result<T, Diagnostic> {
        let system = &mut self.system;
        guarded(&self.options, system.bdd.variable_count(), |deadline| {
            system.bdd.set_deadline(deadline);
            work(system)
        })
    }

    pub(crate) fn own<'a>(&self, states: &'a States) -> Result<&'a Bdd, Diagnostic> {
        if states.owner != self.system.identity {
            return Err(Diagnostic::new("the set of states belongs to another checker"));
        }
        Ok(&states.set)
    }

    /// The network, whose nodes give the order of the levels in a state.
    pub fn network(&self) -> &Network {
        &self.system.vocabulary.network
    }

    /// The work done so far.
    pub fn counters(&self) -> Counters {
        self.system.bdd.counters()
    }

    /// Every state.
    pub fn all_states(&self) -> States {
        self.system.states(self.system.dynamics.states.clone())
    }

    /// Makes `name` an atom that holds in `states`. It replaces an earlier set, but not a node.
    pub fn define(&mut self, name: &str, states: &States) -> Result<(), Diagnostic> {
        if self.network().nodes().iter().any(|node| node.name() == name) {
            let message = format!("`{name}` is a node, so it cannot name a set of states");
            return Err(Diagnostic::new(message));
        }
        let set = self.own(states)?.clone();
        self.system.vocabulary.sets.insert(name.to_owned(), set);
        Ok(())
    }

    /// The number of states in a set.
    pub fn count(&self, states: &States) -> Result<Count, Diagnostic> {
        Ok(self.system.count(self.own(states)?))
    }

    /// The lowest and highest level of each node in a set; nothing if the set is empty.
    pub fn ranges(&self, states: &States) -> Result<Vec<RangeInclusive<Level>>, Diagnostic> {
        let (set, System { bdd, vocabulary, .. }) = (self.own(states)?, &self.system);
        Ok(if set.is_empty() { Vec::new() } else { vocabulary.encoding.ranges(bdd, set) })
    }

    /// The levels of one state of a set, unless it is empty.
    pub fn member(&self, states: &States) -> Result<Option<Vec<Level>>, Diagnostic> {
        let (set, System { bdd, vocabulary, .. }) = (self.own(states)?, &self.system);
        let values = (!set.is_empty()).then(|| bdd.member(set, |_| false));
        Ok(values.map(|values| vocabulary.encoding.levels(|variable| values[variable])))
    }

    /// The states that are in both sets.
    pub fn intersection(&mut self, a: &States, b: &States) -> Result<States, Diagnostic> {
        self.combine(a, b, Manager::and)
    }

    /// The states that are in either set.
    pub fn union(&mut self, a: &States, b: &States) -> Result<States, Diagnostic> {
        self.combine(a, b, Manager::or)
    }

    /// The states of `a` that are not in `b`.
    pub fn difference(&mut self, a: &States, b: &States) -> Result<States, Diagnostic> {
        self.combine(a, b, Manager::minus)
    }

    fn combine(
        &mut self,
        a: &States,
        b: &States,
        join: fn(&mut Manager, &Bdd, &Bdd) -> Outcome<Bdd>,
    ) -> Result<States, Diagnostic> {
        let (a, b) = (self.own(a)?, self.own(b)?);
        self.run(|system| join(&mut system.bdd, a, b).map(|set| system.states(set)))
    }

    /// The states on all paths from `initial`, those included.
    pub fn reachable(&mut self, initial: &States) -> Result<States, Diagnostic> {
        let initial = self.own(initial)?;
        self.run(|system| {
            let System { bdd, dynamics, .. } = system;
            let reached = dynamics.closure(bdd, Direction::Forward, initial, &dynamics.states)?;
            Ok(system.states(reached))
        })
    }
}
