//! The states that satisfy a formula.

use rustc_hash::FxHashMap;
use tempolog_logical::{Condition, Network};
use tempolog_syntax::ctl::{Formula, Quantifier};
use tempolog_text::{Diagnostic, did_you_mean};

use crate::bdd::{Bdd, Manager, Outcome};
use crate::dynamics::{Direction, Dynamics};
use crate::encoding::Encoding;

/// What the atoms of formulas can name: nodes, and sets of states.
pub(crate) struct Vocabulary {
    pub(crate) network: Network,
    pub(crate) encoding: Encoding,
    pub(crate) sets: FxHashMap<String, Bdd>,
}

impl Vocabulary {
    /// Fails if an atom of `formula` has no meaning.
    pub(crate) fn check(&self, formula: &Formula) -> Result<(), Diagnostic> {
        for atom in formula.atoms() {
            let name = atom.name();
            if !self.sets.contains_key(name) {
                self.network.atom(atom).map_err(|error| self.suggesting_sets(error, name))?;
            } else if atom.level() > 1 {
                let message = format!("`{name}` is a set of states, and has no level above 1");
                return Err(Diagnostic::new(message).at(atom.span()));
            }
        }
        Ok(())
    }

    fn suggesting_sets(&self, error: Diagnostic, name: &str) -> Diagnostic {
        if self.network.index_of(name).is_ok() {
            return error;
        }
        let nodes = self.network.nodes().iter().map(|node| node.name());
        let names = self.sets.keys().map(String::as_str).chain(nodes);
        error.with_optional_help(did_you_mean(name, names))
    }
}

/// The work after which an evaluation first looks whether its initial states lead to few others.
const PATIENCE: usize = 500_000;
/// That look may take this many times as much.
const LOOK: u64 = 16;

/// Evaluates formulas whose atoms have been checked, inside a trap space.
pub(crate) struct Evaluator<'a> {
    pub(crate) bdd: &'a mut Manager,
    pub(crate) dynamics: Dynamics,
    vocabulary: &'a Vocabulary,
    space: Bdd,
    /// Whether only fair paths count.
    pub(crate) fair: bool,
    /// The sets of temporal subformulas, which a path needs again.
    known: FxHashMap<*const Formula, Bdd>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator whose sets are right for all states that `initial` leads to.
    pub(crate) fn new(
        bdd: &'a mut Manager,
        vocabulary: &'a Vocabulary,
        dynamics: &Dynamics,
        initial: &Bdd,
        fair: bool,
    ) -> Outcome<Self> {
        let space = dynamics.trap_space(bdd, initial)?;
        let dynamics = dynamics.inside(bdd, &space)?;
        Ok(Self { bdd, dynamics, vocabulary, space, fair, known: FxHashMap::default() })
    }

    /// The states of `initial` that satisfy `formula`. Later sets are right for all that they lead to.
    pub(crate) fn satisfying_among(&mut self, formula: &'a Formula, initial: &Bdd) -> Outcome<Bdd> {
        let everywhere = self.bdd.and(&self.dynamics.states, &self.space)?;
        let budget = self.bdd.scaled(PATIENCE) as u64;
        if *initial != everywhere
            && self.attempt(budget, |this| this.satisfying(formula))?.is_none()
        {
            let forward = |this: &mut Self| {
                this.dynamics.closure(this.bdd, Direction::Forward, initial, &everywhere)
            };
            if let Some(reached) = self.attempt(LOOK * budget, forward)? {
                self.dynamics.states = self.bdd.cofactor(&reached, &self.space)?;
                self.known.clear();
            }
        }
        let satisfying = self.satisfying(formula)?;
        self.bdd.and(&satisfying, initial)
    }

    /// The states from which some path that counts stays in `set` for ever.
    pub(crate) fn staying(&mut self, set: &Bdd) -> Outcome<Bdd> {
        match self.fair {
            true => self.dynamics.staying_fairly(self.bdd, set),
            false => self.dynamics.staying(self.bdd, set),
        }
    }

    fn attempt<T>(
        &mut self,
        budget: u64,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        self.bdd.begin_attempt(budget);
        let outcome = work(self);
        self.bdd.end_attempt(outcome)
    }

    fn not(&mut self, set: &Bdd) -> Outcome<Bdd> {
        self.bdd.minus(&self.dynamics.states, set)
    }

    /// The states in which `formula` has this value.
    pub(crate) fn having(&mut self, formula: &'a Formula, value: bool) -> Outcome<Bdd> {
        let set = self.satisfying(formula)?;
        if value { Ok(set) } else { self.not(&set) }
    }

    pub(crate) fn satisfying(&mut self, formula: &'a Formula) -> Outcome<Bdd> {
        if let Some(known) = self.known.get(&std::ptr::from_ref(formula)) {
            return Ok(known.clone());
        }
        let (parts, start, join): (_, _, fn(&mut Manager, &Bdd, &Bdd) -> _) = match formula {
            Formula::Constant(true) => return Ok(self.dynamics.states.clone()),
            Formula::Constant(false) => return Ok(Bdd::constant(false)),
            Formula::Atom(atom) => return self.atom(atom),
            Formula::Not(inner) => return self.having(inner, false),
            Formula::Implies(p, q) => {
                let (p, q) = (self.having(p, false)?, self.satisfying(q)?);
                return self.bdd.or(&p, &q);
            }
            Formula::And(_) => (formula.operands(), self.dynamics.states.clone(), Manager::and),
            Formula::Or(_) => (formula.operands(), Bdd::constant(false), Manager::or),
            Formula::Xor(_) => (formula.operands(), Bdd::constant(false), Manager::xor),
            Formula::Iff(..) => (formula.operands(), self.dynamics.states.clone(), Manager::xor),
            _ => {
                let set = self.temporal(formula)?;
                self.known.insert(formula, set.clone());
                return Ok(set);
            }
        };
        let mut sets = Vec::with_capacity(parts.len());
        for part in parts {
            sets.push(self.satisfying(part)?);
        }
        self.bdd.fold(start, sets, join)
    }

    fn atom(&mut self, atom: &tempolog_syntax::ctl::Atom) -> Outcome<Bdd> {
        let Vocabulary { network, encoding, sets } = self.vocabulary;
        let set = match sets.get(atom.name()) {
            Some(set) => match (atom.holds_at(0), atom.holds_at(1)) {
                (false, true) => set.clone(),
                (true, false) => self.bdd.not(set),
                (value, _) => Bdd::constant(value),
            },
            None => {
                let condition = network.atom(atom).unwrap_or(Condition::Constant(false));
                encoding.condition(self.bdd, &condition)?
            }
        };
        let set = self.bdd.cofactor(&set, &self.space)?;
        self.bdd.and(&set, &self.dynamics.states)
    }

    fn temporal(&mut self, formula: &'a Formula) -> Outcome<Bdd> {
        let Some((value, claim)) = Claim::of(formula) else { return Ok(Bdd::constant(false)) };
        let set = match claim {
            Claim::Next(goal) => {
                let goal = self.having(goal, value)?;
                let all = &self.dynamics.states;
                self.dynamics.neighbours(self.bdd, Direction::Backward, &goal, all)?
            }
            Claim::Until { through, goal, for_ever } => {
                let through = self.all_having(through.as_slice(), value)?;
                let reaching = match goal.is_empty() {
                    true => Bdd::constant(false),
                    false => {
                        let goal = self.all_having(&goal, value)?;
                        self.dynamics.closure(self.bdd, Direction::Backward, &goal, &through)?
                    }
                };
                match for_ever {
                    true => {
                        let staying = self.staying(&through)?;
                        self.bdd.or(&reaching, &staying)?
                    }
                    false => reaching,
                }
            }
        };
        if value { Ok(set) } else { self.not(&set) }
    }

    /// The states in which all of `formulas` have this value.
    pub(crate) fn all_having(&mut self, formulas: &[&'a Formula], value: bool) -> Outcome<Bdd> {
        formulas.iter().try_fold(self.dynamics.states.clone(), |all, formula| {
            let set = self.having(formula, value)?;
            self.bdd.and(&all, &set)
        })
    }
}

/// The path whose existence makes an `E` formula true, or an `A` formula false.
///
/// Along it, each formula that is named has that same value.
pub(crate) enum Claim<'a> {
    /// One transition to the formula.
    Next(&'a Formula),
    /// Along `through` to all of `goal`, if there is a goal, or else along it for ever if allowed.
    Until { through: Option<&'a Formula>, goal: Vec<&'a Formula>, for_ever: bool },
}

/// Whether `formula` speaks of endless paths, so that fairness can change its value.
pub(crate) fn is_about_endless_paths(formula: &Formula) -> bool {
    let endless = |part| matches!(Claim::of(part), Some((_, Claim::Until { for_ever: true, .. })));
    formula.subformulas().any(endless)
}

impl<'a> Claim<'a> {
    /// For a temporal operator, the value that a path shows, and that path.
    pub(crate) fn of(formula: &'a Formula) -> Option<(bool, Self)> {
        use Quantifier::{All, Exists};
        let until = |through, goal, for_ever| Self::Until { through, goal, for_ever };
        Some(match formula {
            Formula::Next(paths, p) => (*paths == Exists, Self::Next(p)),
            Formula::Finally(Exists, p) => (true, until(None, vec![p], false)),
            Formula::Globally(All, p) => (false, until(None, vec![p], false)),
            Formula::Globally(Exists, p) => (true, until(Some(p), vec![], true)),
            Formula::Finally(All, p) => (false, until(Some(p), vec![], true)),
            Formula::Until(Exists, p, q) => (true, until(Some(p), vec![q], false)),
            Formula::WeakUntil(Exists, p, q) => (true, until(Some(p), vec![q], true)),
            Formula::Until(All, p, q) => (false, until(Some(q), vec![p, q], true)),
            Formula::WeakUntil(All, p, q) => (false, until(Some(q), vec![p, q], false)),
            _ => return None,
        })
    }
}
