//! Gaussian elimination with partial pivoting.
//!
//! The matrix is stored whole, but work on zeros is skipped. Most entries of a reaction network's
//! Jacobian are zero, which a general dense factorisation would not use.

/// The triangular factors of a square matrix: L, whose diagonal is 1, and U.
pub(crate) struct Lu {
    size: usize,
    /// Row after row. Of the factors, only the diagonal of U is read from here.
    entries: Vec<f64>,
    /// The row that was exchanged with each row, in turn.
    pivots: Vec<usize>,
    /// The row, column and value of what is not 0 in L, by rising column.
    lower: Vec<(usize, usize, f64)>,
    /// The same for U above its diagonal, by rising row.
    upper: Vec<(usize, usize, f64)>,
}

impl Lu {
    pub(crate) fn new(size: usize) -> Self {
        let entries = vec![0.0; size * size];
        Self { size, entries, pivots: vec![0; size], lower: vec![], upper: vec![] }
    }

    /// Factors the identity plus these entries. Returns false if that matrix is singular.
    pub(crate) fn factor(&mut self, added: impl Iterator<Item = (usize, usize, f64)>) -> bool {
        let size = self.size;
        self.entries.fill(0.0);
        self.entries.iter_mut().step_by(size + 1).for_each(|entry| *entry = 1.0);
        for (row, column, value) in added {
            self.entries[row * size + column] += value;
        }
        self.lower.clear();
        self.upper.clear();
        (0..size).all(|column| self.eliminate(column))
    }

    fn eliminate(&mut self, column: usize) -> bool {
        let size = self.size;
        let magnitude = |row: usize| self.entries[row * size + column].abs();
        let larger = |best, row| if magnitude(row) > magnitude(best) { row } else { best };
        let best = (column + 1..size).fold(column, larger);
        self.pivots[column] = best;
        let (done, below) = self.entries.split_at_mut((column + 1) * size);
        let pivot_row = &mut done[column * size + column..];
        if best != column {
            pivot_row.swap_with_slice(&mut below[(best - column - 1) * size..][column..size]);
        }
        let (pivot, first) = (pivot_row[0], self.upper.len());
        let right = (column..).zip(&*pivot_row).skip(1).filter(|(_, value)| **value != 0.0);
        self.upper.extend(right.map(|(place, &value)| (column, place, value)));
        for (row, entries) in (column + 1..).zip(below.chunks_exact_mut(size)) {
            if entries[column] != 0.0 {
                let multiple = entries[column] / pivot;
                self.lower.push((row, column, multiple));
                for &(_, place, value) in &self.upper[first..] {
                    entries[place] -= multiple * value;
                }
            }
        }
        pivot != 0.0 && pivot.is_finite()
    }

    /// Replaces a right-hand side by the solution.
    pub(crate) fn solve(&self, vector: &mut [f64]) {
        let mut lower = self.lower.iter().peekable();
        for (column, &pivot) in self.pivots.iter().enumerate() {
            vector.swap(column, pivot);
            let known = vector[column];
            while let Some(&(row, _, multiple)) = lower.next_if(|entry| entry.1 == column) {
                vector[row] -= multiple * known;
            }
        }
        let mut upper = self.upper.iter().rev().peekable();
        for row in (0..self.size).rev() {
            let mut rest = vector[row];
            while let Some(&(_, column, value)) = upper.next_if(|entry| entry.0 == row) {
                rest -= value * vector[column];
            }
            vector[row] = rest / self.entries[row * (self.size + 1)];
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_solution_gives_back_the_right_hand_side(
            added in prop::collection::vec((0..7_usize, 0..7_usize, -9.0..9.0), 0..40),
            wanted in prop::collection::vec(-1.0..1.0, 7),
        ) {
            let (mut lu, mut solution) = (Lu::new(7), wanted.clone());
            prop_assert!(lu.factor(added.iter().copied()));
            lu.solve(&mut solution);
            let mut product = solution.clone();
            added.iter().for_each(|&(row, column, value)| product[row] += value * solution[column]);
            let size = solution.iter().fold(1.0, |size, value| value.abs().max(size));
            prop_assert!(product.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-12 * size));
        }
    }

    #[test]
    fn a_zero_on_the_diagonal_is_no_obstacle_but_equal_rows_are() {
        let mut lu = Lu::new(2);
        assert!(lu.factor([(0, 0, -1.0), (0, 1, 1.0), (1, 0, 1.0)].into_iter()));
        assert!(!lu.factor([(0, 1, 1.0), (1, 0, 1.0)].into_iter()));
    }
}
