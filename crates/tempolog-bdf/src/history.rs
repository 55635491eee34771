//! The recent past of the solution as backward differences, and the formulas that are stated in them.
//!
//! Invariant: rows 0 to `order` are y, ∇y, ∇²y, … of the polynomial through the last `order + 1`
//! states, taken at the latest state and at equal distances `spacing`. After two steps with the
//! same order and spacing, the next two rows are the next two differences.

pub(crate) const MAX_ORDER: usize = 5;

/// By order, Shampine and Reichelt's κ, which trades a little stability for longer steps. 0 is BDF.
const KAPPA: [f64; MAX_ORDER + 1] = [0.0, -0.185, -1.0 / 9.0, -0.0823, -0.0415, 0.0];

/// By order k, γ = 1 + 1/2 + … + 1/k.
const GAMMA: [f64; MAX_ORDER + 1] = [0.0, 1.0, 1.5, 11.0 / 6.0, 25.0 / 12.0, 137.0 / 60.0];

/// The local error of the formula of order k is this multiple of the difference of order k + 1.
pub(crate) fn error_constant(order: usize) -> f64 {
    KAPPA[order] * GAMMA[order] + 1.0 / (order + 1) as f64
}

/// The weight of each difference in the state that lies `steps` spacings after the latest.
fn newton_basis(steps: f64) -> [f64; MAX_ORDER + 1] {
    let mut basis = [1.0; MAX_ORDER + 1];
    for row in 1..=MAX_ORDER {
        basis[row] = basis[row - 1] * (steps + (row - 1) as f64) / row as f64;
    }
    basis
}

pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}

pub(crate) struct History {
    rows: [Vec<f64>; MAX_ORDER + 3],
    order: usize,
    spacing: f64,
}

impl History {
    /// A state with no past.
    pub(crate) fn new(state: &[f64]) -> Self {
        let mut rows = std::array::from_fn(|_| vec![0.0; state.len()]);
        rows[0] = state.to_vec();
        Self { rows, order: 1, spacing: 1.0 }
    }

    /// Takes the tangent for the past.
    pub(crate) fn start(&mut self, slopes: &[f64], spacing: f64) {
        self.rows[1] = slopes.iter().map(|slope| slope * spacing).collect();
        self.spacing = spacing;
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    pub(crate) fn spacing(&self) -> f64 {
        self.spacing
    }

    pub(crate) fn state(&self) -> &[f64] {
        &self.rows[0]
    }

    pub(crate) fn difference(&self, order: usize) -> &[f64] {
        &self.rows[order]
    }

    /// Samples the polynomial at another spacing. The order may rise by one at most.
    pub(crate) fn resample(&mut self, order: usize, spacing: f64) {
        let (degree, ratio) = (self.order.max(order), spacing / self.spacing);
        (self.order, self.spacing) = (order, spacing);
        if ratio == 1.0 {
            return;
        }
        // Each new sample is a combination of the old rows, and so are the samples' differences.
        let mut samples: [_; MAX_ORDER + 1] =
            std::array::from_fn(|back| newton_basis(-(back as f64) * ratio));
        for row in 1..=degree {
            for back in 0..=degree - row {
                let earlier = samples[back + 1];
                add_scaled(&mut samples[back], -1.0, &earlier);
            }
            // A difference owes nothing to those of lower order, so rows can be replaced in turn.
            let (new, higher) = self.rows.split_at_mut(row + 1);
            new[row].iter_mut().for_each(|value| *value *= ratio.powi(row as i32));
            for (old, &weight) in higher.iter().zip(&samples[0][row + 1..=degree]) {
                add_scaled(&mut new[row], weight, old);
            }
        }
    }

    /// Writes the polynomial's value `steps` spacings after the latest state.
    pub(crate) fn evaluate(&self, steps: f64, state: &mut [f64]) {
        let basis = newton_basis(steps);
        state.iter_mut().zip(&self.rows[0]).for_each(|(value, latest)| *value = *latest);
        for (row, &weight) in self.rows[1..=self.order].iter().zip(&basis[1..]) {
            add_scaled(state, weight, row);
        }
    }

    /// Writes `past` and returns `gain`, with which the next step's formula reads
    /// `correction + past = gain × slopes(prediction + correction)`.
    pub(crate) fn formula(&self, past: &mut [f64]) -> f64 {
        let leading = (1.0 - KAPPA[self.order]) * GAMMA[self.order];
        past.fill(0.0);
        for (row, gamma) in self.rows[1..=self.order].iter().zip(&GAMMA[1..]) {
            add_scaled(past, gamma / leading, row);
        }
        self.spacing / leading
    }

    /// Takes in a step. Its correction is the new state's difference of order `order + 1`.
    pub(crate) fn push(&mut self, correction: &[f64]) {
        let above = self.order + 1;
        self.rows.swap(above, above + 1);
        self.rows[above].copy_from_slice(correction);
        for (old, new) in self.rows[above + 1].iter_mut().zip(correction) {
            *old = new - *old;
        }
        for row in (0..above).rev() {
            let (lower, higher) = self.rows.split_at_mut(row + 1);
            add_scaled(&mut lower[row], 1.0, &higher[0]);
        }
    }
}
