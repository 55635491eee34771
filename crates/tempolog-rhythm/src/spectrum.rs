//! The periodogram, which proposes periods.

use std::f64::consts::PI;

/// The discrete Fourier transform, of a length that is a power of two.
fn transform(data: &mut [[f64; 2]]) {
    let n = data.len();
    for i in 0..n {
        let j = i.reverse_bits() >> (usize::BITS - n.ilog2());
        if i < j {
            data.swap(i, j);
        }
    }
    for half in (0..n.ilog2()).map(|level| 1 << level) {
        let (sin, cos) = (-PI / half as f64).sin_cos();
        for block in data.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            let mut turn = [1.0, 0.0];
            for (a, b) in low.iter_mut().zip(high) {
                let c = multiply(*b, turn);
                (*a, *b) = ([a[0] + c[0], a[1] + c[1]], [a[0] - c[0], a[1] - c[1]]);
                turn = multiply(turn, [cos, sin]);
            }
        }
    }
}

pub(crate) fn multiply(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

/// The number of cycles, within a range, with the most power.
pub(crate) fn strongest(times: &[f64], values: &[f64], step: f64, range: [f64; 2]) -> f64 {
    let mut grid = vec![[0.0; 2]; ((3.0 / step) as usize).next_power_of_two()];
    for (time, value) in times.iter().zip(values) {
        grid[(time / step).round() as usize][0] += value;
    }
    transform(&mut grid);
    let spacing = 1.0 / (step * grid.len() as f64);
    let power = |k: &usize| grid[*k][0].powi(2) + grid[*k][1].powi(2);
    let inside = (range[0] / spacing) as usize..=(range[1] / spacing) as usize;
    let best = inside.max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or(0);
    (best as f64 * spacing).clamp(range[0], range[1])
}
