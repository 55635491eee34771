//! Moves and trap spaces of states that are written out, for 256 states in each operation.

use std::array::from_fn;

use super::walk::{Turn, itinerary};
use crate::bdd::{Circuit, Gate, Manager, Outcome, Variable};
use crate::dynamics::Dynamics;
use crate::random::Random;
use crate::rows::Rows;

/// One variable's value in each state of a block.
type Lane = [u64; 4];
const BLOCK: usize = 256;
/// Roughly how many gates take the time of one step on diagrams.
const GATES_PER_STEP: usize = 16;

/// The moves of a system in which each flips a variable of its own.
pub(crate) struct Lanes {
    /// Each variable with its guard, after those that drive it as far as the loops allow.
    moves: Vec<(Variable, Circuit)>,
    /// The places in `moves` at which each feedback loop ends.
    ends: Vec<usize>,
    /// For each variable, the places of the moves that read it.
    readers: Vec<Vec<usize>>,
    gates: usize,
    random: Random,
}

impl Lanes {
    pub(crate) fn new(bdd: &Manager, dynamics: &Dynamics) -> Self {
        let (mut moves, mut ends) = (Vec::new(), Vec::new());
        let mut readers = vec![Vec::new(); dynamics.width];
        for component in dynamics.components().iter().filter(|each| !each.moves.is_empty()) {
            for each in component.moves.iter().map(|&index| &dynamics.moves[index]) {
                each.reads.iter().for_each(|&read| readers[read].push(moves.len()));
                moves.push((each.writes[0], bdd.circuit(each.guard())));
            }
            ends.push(moves.len());
        }
        let gates = moves.iter().map(|each| each.1.gates.len() + 2).sum();
        Self { moves, ends, readers, gates, random: Random::seeded(bdd.steps()) }
    }

    /// Replaces each row by a state that it leads to. All take the same turns, so that they merge.
    ///
    /// Returns for each row the variables that changed on the way.
    pub(crate) fn walk(
        &mut self,
        bdd: &mut Manager,
        rows: &mut Rows,
        sweeps: usize,
    ) -> Outcome<Rows> {
        let (mut values, mut changed) = (scratch(&self.moves), rows.clone());
        let turns = itinerary(&mut self.random, &self.ends, sweeps);
        bdd.charge((turns.len() / 4) as u64)?;
        for start in (0..rows.len()).step_by(BLOCK) {
            let mut state = load(rows, start);
            let mut moved = vec![[0; 4]; state.len()];
            for &Turn { place, may_rise, may_fall } in &turns {
                let (variable, guard) = &self.moves[place];
                let possible = value_in(guard, &mut values, &state);
                let [rise, fall] = [may_rise, may_fall].map(|may| u64::from(may).wrapping_neg());
                let now = state[*variable];
                let flips: Lane = from_fn(|i| possible[i] & (now[i] & fall | !now[i] & rise));
                state[*variable] = from_fn(|i| now[i] ^ flips[i]);
                moved[*variable] = from_fn(|i| moved[*variable][i] | flips[i]);
            }
            store(&state, rows, start);
            store(&moved, &mut changed, start);
            bdd.charge((sweeps * self.gates / GATES_PER_STEP + state.len()) as u64)?;
        }
        Ok(changed)
    }

    /// For each row, the variables that are free in the smallest trap space that holds it.
    pub(crate) fn spans(&self, bdd: &mut Manager, rows: &Rows) -> Outcome<Rows> {
        let (mut values, mut spans) = (scratch(&self.moves), rows.clone());
        for start in (0..rows.len()).step_by(BLOCK) {
            let state = load(rows, start);
            let (mut free, mut work) = (vec![[0_u64; 4]; state.len()], 0);
            let mut due = vec![true; self.moves.len()];
            while due.contains(&true) {
                for (place, (variable, guard)) in self.moves.iter().enumerate() {
                    if !std::mem::take(&mut due[place]) {
                        continue;
                    }
                    // A path in a diagram reads a variable once, so this is exact.
                    let possible = evaluate(guard, &mut values, |read, low, high| {
                        let (on, free) = (state[read], free[read]);
                        from_fn(|i| low[i] & (!on[i] | free[i]) | high[i] & (on[i] | free[i]))
                    });
                    let freed = from_fn(|i| free[*variable][i] | possible[i]);
                    if std::mem::replace(&mut free[*variable], freed) != freed {
                        self.readers[*variable].iter().for_each(|&reader| due[reader] = true);
                    }
                    work += guard.gates.len();
                }
            }
            store(&free, &mut spans, start);
            bdd.charge((work / GATES_PER_STEP + state.len()) as u64)?;
        }
        Ok(spans)
    }
}

/// Flips each variable in turn, in the rows in which its circuit says that it is not at rest.
pub(super) fn settle(rules: &[(Variable, Circuit)], rows: &mut Rows) {
    let mut values = scratch(rules);
    for start in (0..rows.len()).step_by(BLOCK) {
        let mut state = load(rows, start);
        for (variable, resting) in rules {
            let rests = value_in(resting, &mut values, &state);
            state[*variable] = from_fn(|i| state[*variable][i] ^ !rests[i]);
        }
        store(&state, rows, start);
    }
}

/// Room for the values of the gates in any of the circuits.
fn scratch(circuits: &[(Variable, Circuit)]) -> Vec<Lane> {
    let most = circuits.iter().map(|each| each.1.gates.len()).max().unwrap_or(0);
    let mut values = vec![[0; 4]; most + 2];
    values[1] = [!0; 4];
    values
}

#[inline(always)]
fn value_in(circuit: &Circuit, values: &mut [Lane], state: &[Lane]) -> Lane {
    evaluate(circuit, values, |read, low, high| {
        from_fn(|i| low[i] ^ ((low[i] ^ high[i]) & state[read][i]))
    })
}

#[inline(always)]
fn evaluate(
    circuit: &Circuit,
    values: &mut [Lane],
    choose: impl Fn(Variable, Lane, Lane) -> Lane,
) -> Lane {
    for (place, &Gate { variable, low, high }) in circuit.gates.iter().enumerate() {
        values[place + 2] = choose(variable as usize, values[low as usize], values[high as usize]);
    }
    values[circuit.output]
}

/// The block of rows from `start` on, by variable. The last row fills a short block.
fn load(rows: &Rows, start: usize) -> Vec<Lane> {
    let mut lanes = vec![[0; 4]; 64 * rows.stride()];
    for (word, lanes) in lanes.chunks_exact_mut(64).enumerate() {
        for (row, lane) in lanes.iter_mut().enumerate() {
            *lane = from_fn(|i| rows.get((start + 64 * i + row).min(rows.len() - 1))[word]);
        }
        transpose(lanes);
    }
    lanes
}

fn store(lanes: &[Lane], rows: &mut Rows, start: usize) {
    for (word, lanes) in lanes.chunks_exact(64).enumerate() {
        let mut square: [Lane; 64] = from_fn(|place| lanes[place]);
        transpose(&mut square);
        for index in start..rows.len().min(start + BLOCK) {
            rows.get_mut(index)[word] = square[index % 64][index % BLOCK / 64];
        }
    }
}

/// Mirrors four squares of 64 by 64 bits, by swapping ever smaller quarters.
fn transpose(square: &mut [Lane]) {
    let mut mask = u64::MAX >> 32;
    for half in [32, 16, 8, 4, 2, 1] {
        for upper in (0..64).filter(|row| row & half == 0) {
            let (a, b) = (square[upper], square[upper + half]);
            let swapped: Lane = from_fn(|i| (a[i] >> half ^ b[i]) & mask);
            square[upper] = from_fn(|i| a[i] ^ swapped[i] << half);
            square[upper + half] = from_fn(|i| b[i] ^ swapped[i]);
        }
        mask ^= mask << (half / 2);
    }
}
