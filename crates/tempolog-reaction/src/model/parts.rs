//! What a model is made of.

/// A quantity of a model, by its place in [`Model::quantities`](super::Model::quantities).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(crate) usize);

impl Symbol {
    /// The place, counted from 0 without gaps.
    pub fn index(self) -> usize {
        self.0
    }
}

/// An expression over a model's quantities.
///
/// SBML's function calls and `rateOf`, and BIOCHAM's `MA`, `MM` and `H`, are already written out.
/// So is SBML's `delay`, down to [`Binary::Past`](crate::Binary::Past) of quantities that no rule assigns.
pub type Expr = tempolog_syntax::arithmetic::Expr<Symbol>;

/// Anything that has a value: a species, compartment, parameter, macro or reaction rate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantity {
    /// The name that is unique in the model. An SBML local parameter has `reaction.parameter`.
    pub id: String,
    /// A name for people, if the file gives one.
    pub name: Option<String>,
    /// What it is.
    pub kind: Kind,
    /// How it gets its value.
    pub law: Law,
}

/// What a [`Quantity`] is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A species.
    Species(Species),
    /// The size of a compartment, or the volume of a location.
    Compartment,
    /// A parameter, or a macro if its law is [`Law::Assigned`].
    Parameter,
    /// A named stoichiometric coefficient, which behaves as a parameter.
    Coefficient,
    /// The rate of a reaction. Its law is [`Law::Assigned`] or [`Law::Undefined`].
    Reaction,
}

/// How a [`Quantity`] gets its value. For a species, all of it is in the species' [`Measure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Law {
    /// Starts at this value, in which other symbols stand for their own values at time 0.
    ///
    /// From then on only events change it, and for a species reactions and its compartment.
    Initial(Expr),
    /// Follows a differential equation, which no reaction adds to. Events may set it.
    Rate {
        /// The value at time 0, as in [`Law::Initial`].
        initial: Expr,
        /// The derivative of the symbol's value. That of a concentration already includes dilution.
        rate: Expr,
    },
    /// Equals this at all times, time 0 included. No reaction or event changes it.
    Assigned(Expr),
    /// Has no value. A simulation that needs one is an error, unless the run supplies it.
    Undefined,
}

impl Law {
    /// The expression that gives the value at time 0.
    pub fn at_start(&self) -> Option<&Expr> {
        match self {
            Self::Initial(value) | Self::Rate { initial: value, .. } | Self::Assigned(value) => {
                Some(value)
            }
            Self::Undefined => None,
        }
    }
}

/// What sets a species apart from other quantities.
///
/// Its flux is the sum over reactions of (product coefficient − reactant coefficient) × rate,
/// times the conversion factor. The flux is 0 unless the law is [`Law::Initial`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Species {
    /// Where it is. Without a compartment the size is 1, and amount and concentration agree.
    pub compartment: Option<Symbol>,
    /// What its symbol stands for, and what the flux changes.
    pub measure: Measure,
    /// Whether reactions leave it alone. Its amount then stays, if its compartment changes.
    pub boundary: bool,
    /// A constant parameter that multiplies the flux.
    pub conversion: Option<Symbol>,
    /// Whether it is or contains a gene, which the Boolean semantics always consumes.
    pub gene: bool,
    /// Whether it is present at first in the Boolean semantics; `None` allows both.
    pub present: Option<bool>,
}

/// What a species' symbol stands for in expressions, laws and event assignments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// Amount / size. The flux is the derivative of the amount, which a change of size preserves.
    #[default]
    Concentration,
    /// The amount. The flux is its derivative.
    Amount,
    /// A concentration whose derivative is flux / size, and which a change of size preserves.
    ///
    /// This is BIOCHAM's rule. It is only used where the size can change during a run.
    Undiluted,
}

/// A reaction. A BIOCHAM catalyst is on both sides; a reversible BIOCHAM rule is two reactions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// The quantity that holds the reaction's id and its rate, in amount per time.
    pub rate: Symbol,
    /// What it consumes. In SBML a species may be listed twice, and the coefficients add up.
    pub reactants: Vec<Participant>,
    /// What it produces.
    pub products: Vec<Participant>,
    /// SBML's modifiers: species that it needs but does not change.
    pub modifiers: Vec<Symbol>,
    /// Whether SBML marks it reversible, so that its rate is a net rate and may be negative.
    pub reversible: bool,
    /// Whether SBML marks it fast: so much quicker than the others that it is always at equilibrium.
    pub fast: bool,
}

/// A species on one side of a reaction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Participant {
    /// The species.
    pub species: Symbol,
    /// Its coefficient: nearly always a number, but SBML lets it vary.
    pub coefficient: Expr,
}

/// A jump in some values, caused by a condition that turns from false to true.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// A name for messages.
    pub id: String,
    /// The condition. That of a BIOCHAM time event is `Time >= t`.
    pub trigger: Expr,
    /// The trigger's value just before time 0. If false, the event can fire at time 0.
    pub initially_true: bool,
    /// A condition to test when the trigger rises; if it is false, nothing happens.
    pub guard: Option<Expr>,
    /// The time from triggering to execution, evaluated at triggering.
    pub delay: Option<Expr>,
    /// Of the events due at one instant the highest goes first, evaluated anew after each.
    ///
    /// A tie is drawn by lot, and events without a priority go in the model's order. Triggers are
    /// tested again after each event.
    pub priority: Option<Expr>,
    /// If false, the event is cancelled when its trigger turns false before it is executed.
    pub persistent: bool,
    /// Whether the values are computed at triggering, and not at execution.
    pub values_from_trigger_time: bool,
    /// Whether each assignment sees the earlier ones (BIOCHAM), or all are computed first (SBML).
    pub sequential: bool,
    /// The targets, none of them [`Law::Assigned`], with their new values.
    pub assignments: Vec<(Symbol, Expr)>,
}

/// A weighted sum of species that a BIOCHAM model declares constant.
///
/// A simulator need not read it: either the reactions keep the sum, or one member's law is
/// [`Law::Assigned`] so that it does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conservation {
    /// Each species with its weight.
    pub members: Vec<(Symbol, f64)>,
}
