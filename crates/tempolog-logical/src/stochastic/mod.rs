//! Mean levels of a network's continuous-time Markov chain.

mod rates;
mod start;
mod walker;

use std::sync::atomic::{AtomicU64, Ordering};

use rand::SeedableRng;
use rand_distr::{Distribution, Exp1};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempolog_text::Diagnostic;

pub use rates::Rates;
use start::Start;
use walker::{Tables, Walker};

use crate::{Condition, Error, Network};

/// The most means, over all nodes and times, that a simulation gives.
pub const MAX_MEANS: usize = 10_000_000;

/// The most moves in one run.
pub const MAX_MOVES: u64 = 100_000_000;

/// Runs that share a random stream. Threads take whole blocks, so their number does not matter.
const BLOCK: u64 = 256;

type Random = Xoshiro256PlusPlus;

/// Many runs of a network, in which every enabled move of one node by one level has a rate.
///
/// ```
/// use tempolog_logical::{Condition, Network, Simulation};
///
/// let network = Network::from_bytes(b"a, 0", "decay.bnet")?;
/// let on = Condition::AtLeast(0, 1);
/// let means = Simulation::new(1.0, 0.5).runs(40_000).initial(on).run(&network)?;
/// assert!((means.of_node(0)[2] - (-1.0f64).exp()).abs() < 0.01);
/// # Ok::<(), tempolog_logical::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulation {
    time: f64,
    step: f64,
    runs: u64,
    seed: u64,
    threads: usize,
    initial: Condition,
    rates: Rates,
}

/// The mean level of each node at each time.
#[derive(Clone, Debug, PartialEq)]
pub struct Means {
    times: Vec<f64>,
    by_node: Vec<Vec<f64>>,
    moves: u64,
}

impl Means {
    /// The times: 0, the step, … and the end.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The means of the node at `index`, one for each time; empty if there is no such node.
    pub fn of_node(&self, index: usize) -> &[f64] {
        self.by_node.get(index).map_or(&[], Vec::as_slice)
    }

    /// How many moves all the runs made.
    pub fn moves(&self) -> u64 {
        self.moves
    }
}

/// For each time and node, the sum over runs of the change in level since the previous time.
/// Integers add up to the same in any order.
struct Tally {
    changes: Vec<i64>,
    moves: u64,
}

impl Simulation {
    /// Means at 0, `step`, … `time`, from 10,000 runs that start anywhere, with every rate 1.
    pub fn new(time: f64, step: f64) -> Self {
        let (initial, rates) = (Condition::Constant(true), Rates::default());
        Self { time, step, runs: 10_000, seed: 0, threads: 0, initial, rates }
    }

    /// Sets the number of runs.
    #[must_use]
    pub fn runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of threads, which does not change the result. 0 means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Starts each run in a state drawn uniformly from those that satisfy `initial`.
    #[must_use]
    pub fn initial(self, initial: Condition) -> Self {
        Self { initial, ..self }
    }

    /// Sets the rates.
    #[must_use]
    pub fn rates(self, rates: Rates) -> Self {
        Self { rates, ..self }
    }

    /// Simulates. An empty initial set is an error.
    pub fn run(&self, network: &Network) -> Result<Means, Error> {
        self.run_with_progress(network, &|_| {})
    }

    /// As [`Simulation::run`], telling `progress` the size of each batch of runs that ends.
    pub fn run_with_progress(
        &self,
        network: &Network,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Means, Error> {
        let nodes = network.nodes().len();
        let times = self.times(nodes)?;
        let batch = Batch {
            settings: self,
            start: Start::new(network, &self.initial)?,
            tables: Tables::new(network, &self.rates),
            nodes,
            points: times.len(),
            next_block: AtomicU64::new(0),
            progress,
        };
        let Tally { changes, moves } = batch.on_threads()?;
        let means = |node: usize| {
            let sums = changes.iter().skip(node).step_by(nodes).scan(0, |sum, change| {
                *sum += change;
                Some(*sum as f64 / self.runs as f64)
            });
            sums.collect()
        };
        Ok(Means { times, by_node: (0..nodes).map(means).collect(), moves })
    }

    fn times(&self, nodes: usize) -> Result<Vec<f64>, Error> {
        for (what, value) in
            [("time", self.time), ("step", self.step), ("number of runs", self.runs as f64)]
        {
            if !(value > 0.0 && value.is_finite()) {
                return Err(
                    Diagnostic::new(format!("the {what} must be above 0, not {value}")).into()
                );
            }
        }
        let steps = (self.time / self.step * (1.0 - 1e-12)).ceil().max(1.0);
        if (steps + 1.0) * nodes as f64 > MAX_MEANS as f64 {
            let cause = Diagnostic::new(format!("that is more than {MAX_MEANS} means"));
            return Err(Error::Limit(cause.with_help("take a longer step")));
        }
        // Three steps of 0.1 are to print as 0.3.
        let tidy = |time: f64| format!("{time:.14e}").parse().unwrap_or(time);
        Ok((0..steps as usize).map(|at| tidy(at as f64 * self.step)).chain([self.time]).collect())
    }
}

/// What the threads of one simulation share.
struct Batch<'a> {
    settings: &'a Simulation,
    start: Start,
    tables: Tables<'a>,
    nodes: usize,
    points: usize,
    next_block: AtomicU64,
    progress: &'a (dyn Fn(u64) + Sync),
}

impl Batch<'_> {
    fn on_threads(&self) -> Result<Tally, Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = if self.settings.threads == 0 { cores } else { self.settings.threads };
        // Each thread has its own tally, and together they must fit in memory.
        let affordable = 8 * MAX_MEANS / (self.nodes * self.points);
        let threads =
            (wanted.min(affordable).min(1024) as u64).min(self.settings.runs.div_ceil(BLOCK));
        std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || self.work()).ok();
            let others: Vec<_> = (1..threads).map_while(spawn).collect();
            let mut total = self.work()?;
            for other in others {
                let part = other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                total.changes.iter_mut().zip(part.changes).for_each(|(sum, change)| *sum += change);
                total.moves += part.moves;
            }
            Ok(total)
        })
    }

    fn work(&self) -> Result<Tally, Error> {
        let Simulation { runs, seed, .. } = *self.settings;
        let mut tally = Tally { changes: vec![0; self.nodes * self.points], moves: 0 };
        let mut walker = Walker::new(&self.tables);
        let mut state = vec![0; self.nodes];
        loop {
            let block = self.next_block.fetch_add(1, Ordering::Relaxed);
            let count = runs.saturating_sub(block.saturating_mul(BLOCK)).min(BLOCK);
            if count == 0 {
                return Ok(tally);
            }
            let mut random = stream(seed, block);
            for _ in 0..count {
                self.start.draw(&mut state, &mut random);
                tally.changes.iter_mut().zip(&state).for_each(|(sum, &l)| *sum += i64::from(l));
                walker.restart(&state);
                self.follow(&mut walker, &mut random, &mut tally).inspect_err(|_| {
                    self.next_block.store(u64::MAX / 2, Ordering::Relaxed);
                })?;
            }
            (self.progress)(count);
        }
    }

    /// Follows one run to the end, by Gillespie's direct method.
    fn follow(
        &self,
        walker: &mut Walker<'_>,
        random: &mut Random,
        tally: &mut Tally,
    ) -> Result<(), Error> {
        let (end, per_step) = (self.settings.time, self.settings.step.recip());
        let mut time = 0.0;
        for moves in 0..MAX_MOVES {
            let (rate, wait): (f64, f64) = (walker.total_rate(), Exp1.sample(random));
            time += wait / rate;
            if time >= end || rate == 0.0 {
                tally.moves += moves;
                return Ok(());
            }
            let (node, direction) = walker.advance(rate, random);
            let point = ((time * per_step) as u32 as usize + 1).min(self.points - 1);
            tally.changes[point * self.nodes + node] += i64::from(direction);
        }
        let cause = Diagnostic::new(format!("a run takes more than {MAX_MOVES} moves"));
        Err(Error::Limit(cause.with_help("shorten the time, or lower the rates")))
    }
}

/// The random stream of a block. The seed is scrambled first, so that near seeds share no block.
fn stream(seed: u64, block: u64) -> Random {
    let scrambled = rand::Rng::next_u64(&mut Random::seed_from_u64(seed));
    Random::seed_from_u64(scrambled ^ block)
}
