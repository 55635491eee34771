//! The learning rates of CMA-ES, which follow from the dimension and the population.

pub(super) struct Rates {
    /// By rank. The positive ones sum to 1.
    pub(super) weights: Vec<f64>,
    /// The effective number of parents.
    pub(super) parents: f64,
    pub(super) step_path: f64,
    pub(super) damping: f64,
    pub(super) covariance_path: f64,
    pub(super) rank_one: f64,
    pub(super) rank_mu: f64,
    /// The mean length of a standard normal vector.
    pub(super) expected_length: f64,
    /// Generations between eigendecompositions, which keeps their cost quadratic per sample.
    pub(super) decomposition_interval: u32,
}

impl Rates {
    pub(super) fn new(dimension: usize, population: usize) -> Self {
        let n = dimension as f64;
        let middle = ((population as f64 + 1.0) / 2.0).ln();
        let raw: Vec<f64> = (1..=population).map(|rank| middle - (rank as f64).ln()).collect();
        let (good, bad) = raw.split_at(population / 2);
        let sum = |part: &[f64]| part.iter().sum::<f64>();
        let effective = |part: &[f64]| sum(part).powi(2) / part.iter().map(|w| w * w).sum::<f64>();
        let parents = effective(good);

        let rank_one = 2.0 / ((n + 1.3).powi(2) + parents);
        let rank_mu = 2.0 * (parents + 1.0 / parents - 1.75) / ((n + 2.0).powi(2) + parents);
        let rank_mu = rank_mu.min(1.0 - rank_one);
        let against = (1.0 + rank_one / rank_mu)
            .min(1.0 + 2.0 * effective(bad) / (parents + 2.0))
            .min((1.0 - rank_one - rank_mu) / (n * rank_mu));
        let (for_good, for_bad) = (1.0 / sum(good), -against / sum(bad));
        let step_path = (parents + 2.0) / (n + parents + 3.0);
        Self {
            weights: raw.iter().map(|&w| w * if w > 0.0 { for_good } else { for_bad }).collect(),
            parents,
            step_path,
            damping: 1.0 + step_path + 2.0 * (((parents - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            covariance_path: (4.0 + parents / n) / (n + 4.0 + 2.0 * parents / n),
            rank_one,
            rank_mu,
            expected_length: n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n)),
            decomposition_interval: (1.0 / (10.0 * n * (rank_one + rank_mu))).max(1.0) as u32,
        }
    }
}
