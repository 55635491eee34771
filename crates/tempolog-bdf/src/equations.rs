//! What the caller provides, and the count of its use.

/// A system of ordinary differential equations.
pub trait Equations {
    /// Writes the derivative of each variable.
    fn slopes(&mut self, time: f64, state: &[f64], slopes: &mut [f64]);

    /// Appends the row, column and value of the Jacobian's entries. Those left out are 0.
    fn jacobian(&mut self, time: f64, state: &[f64], entries: &mut Vec<(usize, usize, f64)>);
}

/// What a solver has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Calls of [`Equations::slopes`].
    pub evaluations: u64,
    /// Calls of [`Equations::jacobian`].
    pub jacobians: u64,
    /// Steps that failed the error test, or in which Newton's method did.
    pub rejected_steps: u64,
}

/// The equations, with the work spent on them.
pub(crate) struct Counted {
    pub(crate) equations: Box<dyn Equations>,
    pub(crate) work: Work,
}

impl Counted {
    /// Writes the slopes, and says whether all are finite.
    pub(crate) fn slopes(&mut self, time: f64, state: &[f64], slopes: &mut [f64]) -> bool {
        self.work.evaluations += 1;
        self.equations.slopes(time, state, slopes);
        slopes.iter().all(|slope| slope.is_finite())
    }

    pub(crate) fn jacobian(&mut self, time: f64, state: &[f64]) -> Vec<(usize, usize, f64)> {
        self.work.jacobians += 1;
        let mut entries = Vec::new();
        self.equations.jacobian(time, state, &mut entries);
        entries
    }
}
