//! The domains of many traces, side by side or together.

use tempolog_polyhedra::{Domain, Piece};
use tempolog_source::job::Cell;

use crate::Result;

/// The values that lie in every one of the domains, or `None` if there is no domain.
pub fn intersection<'a>(domains: impl IntoIterator<Item = &'a Domain>) -> Result<Option<Domain>> {
    let mut domains = domains.into_iter();
    let first = domains.next().cloned();
    Ok(first.map(|first| domains.try_fold(first, |shared, next| shared.meet(next))).transpose()?)
}

/// The values that one variable takes in many domains: one for each piece.
///
/// A piece that bounds the variable on one side counts as that bound, and one that bounds it on
/// both sides as their middle.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    sorted: Vec<f64>,
    ranges: usize,
}

impl Distribution {
    /// Collects the values of `variable`.
    pub fn new<'a>(variable: &str, domains: impl IntoIterator<Item = &'a Domain>) -> Result<Self> {
        let (mut sorted, mut ranges) = (Vec::new(), 0);
        for domain in domains {
            let position = domain.position(variable)?;
            for piece in domain.pieces() {
                let range = piece.range(position)?;
                ranges += usize::from(range.point().is_none());
                let bounds = range.to_f64().into_iter().filter(|bound| bound.is_finite());
                sorted.extend(bounds.reduce(f64::midpoint));
            }
        }
        sorted.sort_by(f64::total_cmp);
        Ok(Self { sorted, ranges })
    }

    /// The values, in increasing order.
    pub fn values(&self) -> &[f64] {
        &self.sorted
    }

    /// The number of pieces in which the variable has more than one value.
    pub fn ranges(&self) -> usize {
        self.ranges
    }

    /// The median, if there are values.
    pub fn median(&self) -> Option<f64> {
        median(&self.sorted)
    }

    /// The mean, if there are values.
    pub fn mean(&self) -> Option<f64> {
        (!self.sorted.is_empty())
            .then(|| self.sorted.iter().sum::<f64>() / self.sorted.len() as f64)
    }
}

pub(super) fn median(sorted: &[f64]) -> Option<f64> {
    Some(sorted.get(sorted.len() / 2)?.midpoint(sorted[(sorted.len() - 1) / 2]))
}

/// The columns of a table with a row for each piece of some domains over the same variables.
///
/// A variable that has a single value in every piece gets one column. Any other gets two, `v_min`
/// and `v_max`, which do not show open faces or constraints between variables.
#[derive(Clone, Debug)]
pub struct DomainColumns {
    /// Each variable, and whether it is always a single value.
    variables: Vec<(String, bool)>,
    exact: bool,
}

impl DomainColumns {
    /// The columns that these domains need. With `exact`, cells are fractions.
    pub fn new<'a>(
        variables: &[String],
        domains: impl Iterator<Item = &'a Domain> + Clone,
        exact: bool,
    ) -> Self {
        let single = |at| domains.clone().flat_map(Domain::pieces).all(|p| p.value(at).is_some());
        Self { variables: variables.iter().cloned().zip((0..).map(single)).collect(), exact }
    }

    /// The columns' names.
    pub fn header(&self) -> Vec<String> {
        let names = |(name, single): &(String, bool)| match single {
            true => vec![name.clone()],
            false => vec![format!("{name}_min"), format!("{name}_max")],
        };
        self.variables.iter().flat_map(names).collect()
    }

    /// The cells of one piece.
    pub fn cells(&self, piece: Piece<'_>) -> Result<Vec<String>> {
        Ok(self.values(piece)?.iter().map(Cell::in_full).collect())
    }

    pub(super) fn values(&self, piece: Piece<'_>) -> Result<Vec<Cell>> {
        let mut cells = Vec::new();
        for (at, (_, single)) in self.variables.iter().enumerate() {
            let range = piece.range(at)?;
            let ends = [(range.lower(), f64::NEG_INFINITY), (range.upper(), f64::INFINITY)];
            for (bound, unbounded) in ends.into_iter().take(if *single { 1 } else { 2 }) {
                cells.push(match bound {
                    Some(bound) if self.exact => bound.value().to_string().into(),
                    Some(bound) => bound.value().to_f64().into(),
                    None => unbounded.into(),
                });
            }
        }
        Ok(cells)
    }
}
