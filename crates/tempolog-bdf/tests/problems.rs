//! The solver against closed forms, and against the Test Set for IVP Solvers (Mazzia and Magherini).
#![cfg(test)]

use tempolog_bdf::{Equations, Error, Solver};

/// Slopes alone, with a Jacobian from central differences.
struct Slopes<const N: usize>(fn(f64, [f64; N]) -> [f64; N]);

impl<const N: usize> Equations for Slopes<N> {
    fn slopes(&mut self, time: f64, state: &[f64], slopes: &mut [f64]) {
        slopes.copy_from_slice(&self.0(time, state.try_into().unwrap()));
    }

    fn jacobian(&mut self, time: f64, state: &[f64], entries: &mut Vec<(usize, usize, f64)>) {
        for column in 0..N {
            let shift = 1e-5 * state[column].abs().max(1e-9);
            let [above, below] = [shift, -shift].map(|shift| {
                let mut state: [f64; N] = state.try_into().unwrap();
                state[column] += shift;
                self.0(time, state)
            });
            entries
                .extend((0..N).map(|row| (row, column, (above[row] - below[row]) / shift / 2.0)));
        }
    }
}

fn start<const N: usize>(slopes: Slopes<N>, initial: [f64; N], rtol: f64, atol: f64) -> Solver {
    Solver::new(Box::new(slopes), &initial, rtol, &[atol; N]).unwrap()
}

/// The state at `stop`, which must be reached within `steps`.
fn reach<const N: usize>(solver: &mut Solver, stop: f64, steps: usize) -> Result<[f64; N], Error> {
    for _ in 0..steps {
        solver.step(stop)?;
    }
    assert_eq!(solver.time(), stop, "{:?}", solver.work());
    let mut state = [0.0; N];
    solver.interpolate(stop, &mut state)?;
    Ok(state)
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], wanted: [f64; N], relative: f64) {
    let is_near = |place: usize| (found[place] / wanted[place] - 1.0).abs() <= relative;
    assert!((0..N).all(is_near), "{found:?} is not {wanted:?}");
}

#[test]
fn robertson() {
    let slopes = Slopes(|_, [a, b, c]| {
        let (exchange, pairing) = (0.04 * a - 1e4 * b * c, 3e7 * b * b);
        [-exchange, exchange - pairing, pairing]
    });
    let end = reach(&mut start(slopes, [1.0, 0.0, 0.0], 1e-8, 1e-22), 1e11, 3000).unwrap();
    assert_near(end, [2.083340149701255e-8, 8.33336077033471e-14, 0.999999979166505], 1e-6);
    assert_near([end.iter().sum()], [1.0], 1e-12);
}

#[test]
fn van_der_pol() {
    for (rtol, steps) in [(1e-4, 1000), (1e-7, 3000), (1e-10, 9000)] {
        let slopes = Slopes(|_, [x, v]| [v, ((1.0 - x * x) * v - x) / 1e-6]);
        let end = reach(&mut start(slopes, [2.0, 0.0], rtol, rtol), 2.0, steps).unwrap();
        assert_near(end, [1.706167732170483, -0.8928097010247975], 100.0 * rtol);
    }
}

#[test]
fn hires() {
    let slopes = Slopes(|_, [a, b, c, d, e, f, g, h]| {
        let binding = 280.0 * f * h - 1.81 * g;
        [
            -1.71 * a + 0.43 * b + 8.32 * c + 0.0007,
            1.71 * a - 8.75 * b,
            -10.03 * c + 0.43 * d + 0.035 * e,
            8.32 * b + 1.71 * c - 1.12 * d,
            -1.745 * e + 0.43 * f + 0.43 * g,
            -280.0 * f * h + 0.69 * d + 1.71 * e - 0.43 * f + 0.69 * g,
            binding,
            -binding,
        ]
    });
    let mut solver = start(slopes, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057], 1e-8, 1e-14);
    let wanted = [
        7.371312573e-4,
        1.442485726e-4,
        5.888729741e-5,
        1.175651343e-3,
        2.386356199e-3,
        6.238968253e-3,
        2.849998395e-3,
        2.850001605e-3,
    ];
    assert_near(reach(&mut solver, 321.8122, 1500).unwrap(), wanted, 1e-6);
}

/// Prothero and Robinson's equation, whose solution is the cosine however stiff it is.
#[test]
fn the_interpolant_is_as_good_as_the_steps() {
    let slopes = Slopes(|time, [y]| [-1e6 * (y - time.cos()) - time.sin()]);
    let mut solver = start(slopes, [1.0], 1e-8, 1e-8);
    while solver.time() < 10.0 {
        let before = solver.time();
        solver.step(10.0).unwrap();
        for share in [0.0, 0.3, 0.7] {
            let (time, mut state) = (before + share * (solver.time() - before), [0.0]);
            solver.interpolate(time, &mut state).unwrap();
            assert!((state[0] - time.cos()).abs() < 2e-8, "{state:?} at {time}");
        }
    }
    assert!(solver.work().evaluations < 1000, "{:?}", solver.work());
}

#[test]
fn the_unit_of_time_changes_nothing() {
    const QUICK: f64 = (1_u128 << 100) as f64;
    let mut slow = start(Slopes(|_, [y]| [y * (1.0 - y)]), [0.01], 1e-8, 1e-12);
    let mut quick = start(Slopes(|_, [y]| [QUICK * y * (1.0 - y)]), [0.01], 1e-8, 1e-12);
    let end = reach(&mut slow, 5.0, 300).unwrap();
    assert_near(end, [1.0 / (1.0 + 99.0 * f64::exp(-5.0))], 1e-6);
    assert_eq!(reach(&mut quick, 5.0 / QUICK, 300), Ok(end));
}

#[test]
fn close_stops_are_met_exactly_and_let_the_order_rise() {
    let mut solver = start(Slopes(|_, [y]| [-y]), [1.0], 1e-9, 1e-15);
    for stop in (1..=1000).map(|count| f64::from(count) * 0.003) {
        assert_near(reach(&mut solver, stop, 100).unwrap(), [(-stop).exp()], 1e-7);
        reach::<1>(&mut solver, stop.next_up(), 1).unwrap();
    }
    assert!(solver.work().evaluations < 3000, "{:?}", solver.work());
}

#[test]
fn a_jump_in_a_slope_is_crossed() {
    let slopes = Slopes(|time, [y]| [if time < 100.0 { 0.0 } else { 1.0 - y }]);
    let end = reach(&mut start(slopes, [0.0], 1e-8, 1e-14), 101.0, 1000).unwrap();
    assert_near(end, [1.0 - f64::exp(-1.0)], 1e-6);
}

#[test]
fn an_absent_species_that_catalyses_itself_stays_absent() {
    let slopes = Slopes(|_, [x, food]| [5.0 * x * food, 1.0 - 0.3 * food - 1e3 * x * food]);
    let [x, food] = reach(&mut start(slopes, [0.0, 0.1], 1e-6, 1e-12), 1000.0, 500).unwrap();
    assert_eq!(x, 0.0);
    assert_near([food], [1.0 / 0.3], 1e-6);
}

#[test]
fn what_has_no_answer_is_an_error() {
    let decay = || Box::new(Slopes(|_, [y]| [-y]));
    assert!(Solver::new(decay(), &[], 1e-6, &[]).is_err());
    assert!(Solver::new(decay(), &[1.0], 1e-6, &[1e-9; 2]).is_err());

    let mut solver = Solver::new(decay(), &[1.0], 1e-6, &[1e-9]).unwrap();
    reach::<1>(&mut solver, 10.0, 300).unwrap();
    assert!(solver.step(9.0).is_err() && solver.step(f64::NAN).is_err());
    for time in [0.0, 10.1, f64::NAN] {
        assert!(solver.interpolate(time, &mut [0.0]).is_err(), "{time}");
    }

    assert!(start(Slopes(|_, [y]| [y.ln()]), [-1.0], 1e-6, 1e-9).step(1.0).is_err());
    let mut explosion = start(Slopes(|_, [y]| [y * y]), [1.0], 1e-6, 1e-9);
    assert!(reach::<1>(&mut explosion, 2.0, 100_000).is_err());
    assert_near([explosion.time()], [1.0], 1e-4);
}
