//! The simplex method in rationals, for bounds that may be strict (Dutertre and de Moura, 2006).
//!
//! Each oblique form gets an unknown of its own, so that every slab bounds one unknown. The tableau
//! gives some unknowns, the *basic* ones, as sums of the others.
//!
//! Invariant: the values satisfy every row, and each unknown that is not basic is within its
//! bounds. A pivot brings one basic unknown to its bound. It ends when all are within theirs, or
//! when a row shows that one cannot be.

use crate::deadline::is_overdue;
use crate::form::{Slab, variables_of};
use crate::{Bound, Number};

/// `real + delta · δ` for an infinitesimal δ, which turns `x < c` into `x <= c - δ`.
///
/// The derived order is the right one: δ only breaks ties.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct DeltaRational {
    real: Number,
    delta: Number,
}

impl DeltaRational {
    /// A bound, moved by δ if it is strict. `inwards` is 1 for a lower bound and -1 for an upper.
    fn of(bound: Option<&Bound>, inwards: i32) -> Option<Self> {
        bound.map(|bound| Self {
            real: bound.value.clone(),
            delta: (inwards * i32::from(bound.strict)).into(),
        })
    }

    fn add_times(&mut self, other: &Self, factor: &Number) {
        *self = Self {
            real: &self.real + &(&other.real * factor),
            delta: &self.delta + &(&other.delta * factor),
        };
    }
}

/// A variable of the problem, or the value of one of its oblique forms.
#[derive(Clone, Default)]
struct Unknown {
    lower: Option<DeltaRational>,
    upper: Option<DeltaRational>,
    value: DeltaRational,
}

impl Unknown {
    /// An unknown with the bounds of `slab`, which starts on one of them.
    fn within(slab: &Slab) -> Self {
        let lower = DeltaRational::of(slab.interval.lower(), 1);
        let upper = DeltaRational::of(slab.interval.upper(), -1);
        Self { value: lower.clone().or_else(|| upper.clone()).unwrap_or_default(), lower, upper }
    }

    /// The bound that it is beyond.
    fn violated_bound(&self) -> Option<&DeltaRational> {
        let lower = self.lower.as_ref().filter(|&lower| self.value < *lower);
        lower.or(self.upper.as_ref().filter(|&upper| self.value > *upper))
    }

    /// Whether it has room to rise, if `up`, or else to fall.
    fn can_move(&self, up: bool) -> bool {
        (if up { &self.upper } else { &self.lower }).as_ref() != Some(&self.value)
    }
}

/// Each row gives its basic unknown as a sum over the unknowns of the columns.
struct Tableau {
    unknowns: Vec<Unknown>,
    /// The unknown of each row.
    basic: Vec<usize>,
    /// The unknown of each column.
    columns: Vec<usize>,
    rows: Vec<Vec<Number>>,
}

/// A point of the closure of the slabs' intersection, or `None` if that intersection is empty.
/// No two slabs may be on the same axis. Work that [`is_overdue`] gets an arbitrary point.
pub(super) fn solve(slabs: &[&Slab]) -> Option<Vec<Number>> {
    let variables = variables_of(slabs);
    let mut tableau = Tableau::new(slabs, &variables);
    // Always taking the first unknown that qualifies is Bland's rule, which never cycles.
    while let Some((row, target)) = tableau.first_violated_row().filter(|_| !is_overdue()) {
        let up = target > tableau.unknowns[tableau.basic[row]].value;
        let helps = |&column: &usize| {
            let weight = &tableau.rows[row][column];
            !weight.is_zero()
                && tableau.unknowns[tableau.columns[column]].can_move(up != weight.is_negative())
        };
        // If no column can move the right way, this row proves that there is no point.
        let column = (0..variables.len()).filter(helps).min_by_key(|&at| tableau.columns[at])?;
        tableau.pivot(row, column, target);
    }
    let mut point = vec![Number::ZERO; variables.last().map_or(0, |last| last + 1)];
    for (variable, unknown) in variables.into_iter().zip(tableau.unknowns) {
        point[variable] = unknown.value.real;
    }
    Some(point)
}

impl Tableau {
    fn new(slabs: &[&Slab], variables: &[usize]) -> Self {
        let column_of = |variable| variables.partition_point(|&other| other < variable);
        let mut unknowns = vec![Unknown::default(); variables.len()];
        for slab in slabs.iter().filter(|slab| slab.form.is_axis()) {
            unknowns[column_of(slab.form.lead())] = Unknown::within(slab);
        }
        let mut rows = Vec::new();
        for slab in slabs.iter().filter(|slab| !slab.form.is_axis()) {
            let mut row = vec![Number::ZERO; variables.len()];
            let mut value = DeltaRational::default();
            for (variable, weight) in slab.form.terms() {
                row[column_of(variable)] = weight.clone();
                value.add_times(&unknowns[column_of(variable)].value, weight);
            }
            rows.push(row);
            unknowns.push(Unknown { value, ..Unknown::within(slab) });
        }
        let basic = (variables.len()..unknowns.len()).collect();
        Self { unknowns, basic, columns: (0..variables.len()).collect(), rows }
    }

    /// The row of the first basic unknown that is beyond a bound, and that bound.
    fn first_violated_row(&self) -> Option<(usize, DeltaRational)> {
        let violated = |row: usize| Some((row, self.unknowns[self.basic[row]].violated_bound()?));
        let first =
            (0..self.rows.len()).filter_map(violated).min_by_key(|&(row, _)| self.basic[row]);
        first.map(|(row, bound)| (row, bound.clone()))
    }

    /// Moves the column's unknown until the row's reaches `target`, and swaps their roles.
    fn pivot(&mut self, row: usize, column: usize, target: DeltaRational) {
        let weight = self.rows[row][column].clone();
        let value = &self.unknowns[self.basic[row]].value;
        let step = DeltaRational {
            real: (&target.real - &value.real).over(&weight),
            delta: (&target.delta - &value.delta).over(&weight),
        };
        self.unknowns[self.columns[column]].value.add_times(&step, &Number::ONE);
        for (weights, &basic) in self.rows.iter().zip(&self.basic) {
            self.unknowns[basic].value.add_times(&step, &weights[column]);
        }

        // Solve the row for the column's unknown, and substitute that in the other rows.
        let mut solved = std::mem::take(&mut self.rows[row]);
        solved[column] = Number::from(-1);
        let divisor = -&weight;
        solved.iter_mut().for_each(|entry| *entry = entry.over(&divisor));
        for weights in self.rows.iter_mut().filter(|weights| !weights.is_empty()) {
            let factor = std::mem::take(&mut weights[column]);
            for (entry, solved) in weights.iter_mut().zip(&solved) {
                *entry = &*entry + &(solved * &factor);
            }
        }
        self.rows[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.columns[column]);
    }
}
