//! The norm in which an error of 1 is just tolerable.

pub(crate) struct Tolerance {
    pub(crate) relative: f64,
    pub(crate) absolute: Vec<f64>,
    /// One over the error that each variable may have in the present step.
    weights: Vec<f64>,
}

impl Tolerance {
    pub(crate) fn new(relative: f64, absolute: &[f64]) -> Self {
        Self { relative, absolute: absolute.to_vec(), weights: vec![0.0; absolute.len()] }
    }

    /// Sets the weights for a step between these states.
    pub(crate) fn weigh(&mut self, from: &[f64], to: &[f64]) {
        let sizes = from.iter().zip(to).map(|(from, to)| from.abs().max(to.abs()));
        for ((weight, absolute), size) in self.weights.iter_mut().zip(&self.absolute).zip(sizes) {
            *weight = (absolute + self.relative * size).max(f64::MIN_POSITIVE).recip();
        }
    }

    /// The largest weighted error, with NaN as infinity. Unlike a mean, it does not let variables
    /// at rest excuse the others.
    pub(crate) fn norm(&self, errors: &[f64]) -> f64 {
        let weighted = errors.iter().zip(&self.weights).map(|(error, weight)| error.abs() * weight);
        weighted.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
    }
}
