//! The vectors of a hull, in floats and in integers, and the side of a facet on which one lies.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, SubAssign};

use dashu_int::IBig;

use super::MOST_VARIABLES;
use crate::Number;

/// The most coordinates of a vector: a weight for each variable, and the constant.
pub(super) const WIDEST: usize = MOST_VARIABLES + 1;

/// The share of its size by which a float may miss the number that it stands for.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Half-spaces `a·x + c >= 0`, or `> 0`, each as the vector of `a` followed by `c`.
pub struct HalfSpaces<'a> {
    /// One vector after another. The last is that of `1 > 0`.
    rough: Vec<f64>,
    width: usize,
    /// For each coordinate, the size below which its errors no longer shrink with it.
    floors: Vec<f64>,
    /// How many of the first are strict.
    pub(super) strict: usize,
    exact: &'a dyn Fn(usize) -> Vec<Number>,
    /// Each exact vector that has been needed, scaled to whole numbers.
    whole: Vec<Option<Box<[IBig]>>>,
    /// The coordinates that still count, once those that follow from the others are left out.
    pub(super) used: Vec<usize>,
}

/// The normal of the hyperplane through some vectors: the cofactors of their matrix.
#[derive(Default)]
pub(super) struct Normal {
    rough: [f64; WIDEST],
    /// The same sums of products, with every term taken as positive. Errors are a share of these.
    sizes: [f64; WIDEST],
    exact: Option<Box<[IBig]>>,
}

impl<'a> HalfSpaces<'a> {
    /// `rough` has one vector after another, rounded, and off by up to `errors` beyond that in each
    /// coordinate. The first `strict` of them leave their boundary out.
    ///
    /// There are none if they have too many variables.
    pub fn new(
        mut rough: Vec<f64>,
        errors: &[f64],
        strict: usize,
        exact: &'a dyn Fn(usize) -> Vec<Number>,
    ) -> Option<Self> {
        let width = errors.len();
        if width > WIDEST || u32::try_from(rough.len()).is_err() {
            return None;
        }
        rough.extend((1..=width).map(|rank| f64::from(rank == width)));
        let mut floors = Vec::new();
        // Scaling a coordinate changes no sign. With all under 2, no product overflows, and what
        // one loses by underflow stays tiny.
        for (at, error) in errors.iter().enumerate() {
            let floor = (error + f64::MIN_POSITIVE) / ROUNDING;
            let largest =
                rough[at..].iter().step_by(width).fold(floor, |most, x| x.abs().max(most));
            let scale = 1.0 / f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
            if !scale.is_normal() {
                return None;
            }
            rough[at..].iter_mut().step_by(width).for_each(|x| *x *= scale);
            // Kept clear of the subnormal floats, on which processors are slow.
            floors.push((floor * scale).max(1e-40));
        }
        let whole = vec![None; rough.len() / width];
        Some(Self { rough, width, floors, strict, exact, whole, used: (0..width).collect() })
    }

    /// The number of the vector of `1 > 0`, and so how many were given.
    pub(super) fn trivial(&self) -> usize {
        self.whole.len() - 1
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn is_strict(&self, vector: usize) -> bool {
        vector < self.strict || vector == self.trivial()
    }

    pub(super) fn is_zero(&mut self, vector: usize) -> bool {
        let rough = &self.rough[vector * self.width..][..self.width];
        rough.iter().zip(&self.floors).all(|(x, floor)| x.abs() <= *floor)
            && self.whole(vector).iter().all(IBig::is_zero)
    }

    /// All the coordinates of a vector, times a positive number that makes them whole.
    pub(super) fn whole(&mut self, vector: usize) -> &[IBig] {
        let (trivial, width, exact) = (self.trivial(), self.width, self.exact);
        self.whole[vector].get_or_insert_with(|| match vector == trivial {
            true => (1..=width).map(|rank| IBig::from(rank == width)).collect(),
            false => Number::whole_multiples(&exact(vector)),
        })
    }

    /// The normal through `corners`, which are one fewer than the coordinates that are used.
    pub(super) fn normal(&self, corners: &[u32]) -> Normal {
        let mut normal = Normal::default();
        let entry =
            |row: usize, at: usize| self.rough[corners[row] as usize * self.width + self.used[at]];
        let size = |row: usize, at: usize| entry(row, at).abs() + self.floors[self.used[at]];
        let (rank, mut minors) = (self.used.len(), [0.0; 1 << WIDEST]);
        cofactors(&mut minors, &mut normal.rough[..rank], true, entry);
        cofactors(&mut minors, &mut normal.sizes[..rank], false, size);
        normal
    }

    /// The cofactors through `corners`, in whole numbers.
    pub(super) fn exact_normal<'n>(
        &mut self,
        normal: &'n mut Normal,
        corners: &[u32],
    ) -> &'n [IBig] {
        normal.exact.get_or_insert_with(|| {
            for &corner in corners {
                self.whole(corner as usize);
            }
            let rows: Vec<_> = corners.iter().flat_map(|&at| &self.whole[at as usize]).collect();
            let mut minors = vec![IBig::ZERO; 1 << self.used.len()];
            let mut exact = vec![IBig::ZERO; self.used.len()];
            cofactors(&mut minors, &mut exact, true, |row, at| rows[row][self.used[at]].clone());
            exact.into()
        })
    }

    /// The sign of the product of `vector` with the normal through `corners`, if floats show it.
    #[inline]
    pub(super) fn rough_side(&self, normal: &Normal, vector: usize) -> Option<Ordering> {
        let (rough, rank) = (&self.rough[vector * self.width..][..self.width], self.used.len());
        let (mut product, mut size) = (0.0, 0.0);
        for (at, &coordinate) in self.used.iter().enumerate() {
            product += normal.rough[at] * rough[coordinate];
            size += normal.sizes[at] * (rough[coordinate].abs() + self.floors[coordinate]);
        }
        // Each factor of a term brings its own error, and each sum and product a rounding.
        let error = (rank * (rank + 6)) as f64 * f64::EPSILON * size + 1e-300;
        (product.abs() > error).then(|| product.total_cmp(&0.0))
    }

    /// That sign in any case.
    pub(super) fn side(&mut self, normal: &mut Normal, corners: &[u32], vector: usize) -> Ordering {
        self.rough_side(normal, vector).unwrap_or_else(|| {
            let exact = self.exact_normal(normal, corners);
            self.whole(vector);
            let whole = self.whole[vector].as_deref().unwrap_or_default();
            let terms = exact.iter().zip(&self.used).map(|(weight, &at)| weight * &whole[at]);
            terms.sum::<IBig>().cmp(&IBig::ZERO)
        })
    }
}

/// Fills `result` with the cofactors that a last row would have under the rows of `entry`; or,
/// unless they are `signed`, with the same sums without their signs.
///
/// `minors` gets the determinant of the first rows on each set of columns, by its bits.
fn cofactors<T>(minors: &mut [T], result: &mut [T], signed: bool, entry: impl Fn(usize, usize) -> T)
where
    T: From<u8> + Clone + AddAssign + SubAssign + for<'m> Mul<&'m T, Output = T>,
{
    let all = (1_usize << result.len()) - 1;
    let is_negative =
        |columns: usize, at: usize| signed && (columns >> at).count_ones().is_multiple_of(2);
    minors[0] = T::from(1);
    for columns in 1..all {
        let (row, mut sum) = (columns.count_ones() as usize - 1, T::from(0));
        for at in (0..result.len()).filter(|at| columns >> at & 1 == 1) {
            let term = entry(row, at) * &minors[columns ^ 1 << at];
            if is_negative(columns, at) { sum -= term } else { sum += term }
        }
        minors[columns] = sum;
    }
    for (at, cofactor) in result.iter_mut().enumerate() {
        let minor = minors[all ^ 1 << at].clone();
        if is_negative(all, at) { *cofactor -= minor } else { *cofactor += minor }
    }
}

/// The span of some vectors, kept as a basis of what is orthogonal to them all.
pub(super) struct Span {
    /// Each began as the unit vector of a coordinate, which is beside it.
    orthogonal: Vec<(usize, Vec<IBig>)>,
}

impl Span {
    pub(super) fn new(width: usize) -> Self {
        let unit = |at| (at, (0..width).map(|other| IBig::from(other == at)).collect());
        Self { orthogonal: (0..width).map(unit).collect() }
    }

    /// How many dimensions it lacks.
    pub(super) fn lacking(&self) -> usize {
        self.orthogonal.len()
    }

    /// Adds a vector. If that widens the span, it gives a further coordinate on which the vectors so
    /// far are independent.
    pub(super) fn add(&mut self, vector: &[IBig]) -> Option<usize> {
        let product = |own: &[IBig]| own.iter().zip(vector).map(|(a, b)| a * b).sum::<IBig>();
        let at = self.orthogonal.iter().position(|own| !product(&own.1).is_zero())?;
        let (coordinate, pivot) = self.orthogonal.remove(at);
        let scale = product(&pivot);
        for (_, own) in &mut self.orthogonal[at..] {
            let share = product(own);
            own.iter_mut().zip(&pivot).for_each(|(x, p)| *x = &*x * &scale - p * &share);
        }
        Some(coordinate)
    }
}
