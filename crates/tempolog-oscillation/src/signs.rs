//! The points at which slopes start or stop having a sign, found 64 at a time.

const WORD: usize = 64;

/// The sign that is looked for.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Falling,
    Rising,
}

/// The columns of a series, which have one length and are not empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Samples<'a> {
    pub(crate) times: &'a [f64],
    pub(crate) values: &'a [f64],
    pub(crate) slopes: Option<&'a [f64]>,
}

/// The points where a run of slopes of one sign starts, or has just ended. They alternate.
#[derive(Debug)]
pub(crate) struct Edges {
    pub(crate) points: Vec<usize>,
    /// 1 if point 0 is inside a run, so that the first edge is an end; else 0.
    pub(crate) first_start: usize,
}

impl Edges {
    /// The rank, among starts, of the first start after `point`.
    pub(crate) fn starts_up_to(&self, point: usize) -> usize {
        let edges = self.points.partition_point(|&edge| edge <= point);
        (edges + 1 - self.first_start) / 2
    }

    pub(crate) fn start_count(&self) -> usize {
        (self.points.len() + 1 - self.first_start) / 2
    }

    /// The index in `points` of the start of this rank.
    #[inline]
    pub(crate) fn index_of_start(&self, rank: usize) -> usize {
        2 * rank + self.first_start
    }

    pub(crate) fn start(&self, rank: usize) -> Option<usize> {
        self.points.get(self.index_of_start(rank)).copied()
    }
}

impl Samples<'_> {
    fn slope(self, point: usize) -> f64 {
        match (self.slopes, self.values.get(point + 1)) {
            (Some(slopes), _) => slopes[point],
            (None, Some(next)) => {
                (next - self.values[point]) / (self.times[point + 1] - self.times[point])
            }
            (None, None) => 0.0,
        }
    }

    pub(crate) fn edges(self, direction: Direction) -> Edges {
        let sign = match direction {
            Direction::Falling => -1.0,
            Direction::Rising => 1.0,
        };
        let first_start = usize::from(sign * self.slope(0) > 0.0);
        Edges { points: find_edges(self, sign, first_start as u64), first_start }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1"))]
fn find_edges(samples: Samples<'_>, sign: f64, mut carry: u64) -> Vec<usize> {
    let Samples { times, values, slopes } = samples;
    // A step larger than this cannot vanish when it is divided by its duration.
    let sure = (times[times.len() - 1] - times[0]) * f64::MIN_POSITIVE;
    let mut edges = Vec::new();
    for base in (0..values.len()).step_by(WORD) {
        let count = WORD.min(values.len() - base);
        let quick = match (slopes, values[base..].first_chunk()) {
            (None, Some(block)) => signs_of_steps(block, sign, sure),
            _ => None,
        };
        let signs = quick.unwrap_or_else(|| {
            let bit = |at: usize| u64::from(sign * samples.slope(base + at) > 0.0) << at;
            (0..count).fold(0, |word, at| word | bit(at))
        });
        let mut changes = (signs ^ (signs << 1 | carry)) & (u64::MAX >> (WORD - count));
        carry = signs >> (WORD - 1);
        while changes != 0 {
            edges.push(base + changes.trailing_zeros() as usize);
            changes &= changes - 1;
        }
    }
    edges
}

/// A bit for each step of this sign, or `None` if one is so small that its slope may round to 0.
#[inline(always)]
fn signs_of_steps(block: &[f64; WORD + 1], sign: f64, sure: f64) -> Option<u64> {
    let (mut possible, mut certain) = (0, 0);
    for at in 0..WORD {
        let step = sign * (block[at + 1] - block[at]);
        possible |= u64::from(step > 0.0) << at;
        certain |= u64::from(step > sure) << at;
    }
    (possible == certain).then_some(certain)
}
