//! The answer to a formula is the model's, whatever the horizon, the units, the method and the step.

use std::f64::consts::{FRAC_PI_4, PI};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_model::simulator_for;
use tempolog_reaction::Model;
use tempolog_simulate::{Method, Options, Trace};
use tempolog_solver::Plan;
use tempolog_syntax::ltl::parse;

/// What must not matter.
#[derive(Clone, Copy, Debug)]
struct Setting {
    /// The units of time and of amount.
    tick: f64,
    unit: f64,
    /// In ticks.
    horizon: f64,
    method: Method,
    has_grid: bool,
}

fn settings() -> impl Strategy<Value = Setting> {
    let methods = [Method::Auto, Method::Rosenbrock, Method::Bdf, Method::Explicit, Method::Rk4];
    let parts =
        (-4.0..4.0, -24.0..12.0, 1.2..2.5, prop::sample::select(methods.to_vec()), any::<bool>());
    parts.prop_map(|(tick, unit, horizon, method, has_grid)| {
        let [tick, unit, horizon] = [tick, unit, horizon].map(|power| 10_f64.powf(power));
        Setting { tick, unit, horizon, method, has_grid: has_grid && method != Method::Rk4 }
    })
}

impl Setting {
    /// In its units, `D` is `exp(-t)`, `R` is `1 - exp(-t)`, `C` is `cos(t)` and `S` is `sin(t)`.
    fn model(&self) -> Model {
        let (k, unit) = (1.0 / self.tick, self.unit);
        let text = format!(
            "parameter(k,{k:e}). parameter(half,{:e}). parameter(late,{:e}).
             MA(k) for D => R. k*[S] for C => _.
             k*[C] for _ => S. present({{D,C}},{unit:e}).",
            0.5 * unit,
            2.0 * self.tick
        );
        Model::read("closed.bc", text).unwrap()
    }

    /// `formula` may write its units as `tick` and `unit`.
    fn text(&self, formula: &str) -> String {
        formula
            .replace("tick", &format!("{:e}", self.tick))
            .replace("unit", &format!("{:e}", self.unit))
    }

    fn trace(&self, formula: &str) -> Trace {
        let mut options = Options::new(self.horizon * self.tick).method(self.method);
        if self.has_grid {
            options = options.step(3.0 * self.tick);
        }
        let formula = parse(&self.text(formula)).unwrap();
        simulator_for(&self.model(), &[&formula], &options)
            .unwrap()
            .run()
            .unwrap()
            .to_trace()
            .unwrap()
    }

    /// The bound on the one variable of `formula`, or 0 if it has none. `None` if it is false.
    fn answer(&self, formula: &str) -> Option<f64> {
        let plan = Plan::new(&parse(&self.text(formula)).unwrap()).unwrap();
        let domain = plan.solve(&self.trace(formula)).unwrap().into_domain();
        let piece = domain.pieces().next()?;
        if plan.variables().is_empty() {
            return Some(0.0);
        }
        let [lower, upper] = piece.range(0).unwrap().to_f64();
        Some(if upper.is_finite() { upper } else { lower })
    }

    #[track_caller]
    fn assert_answer(&self, formula: &str, expected: f64, tolerance: f64) {
        let found = self.answer(formula);
        assert!(
            found.is_some_and(|found| (found - expected).abs() <= tolerance),
            "{formula}: {found:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_crossing_has_one_time(setting in settings(), level in 0.1..0.9_f64) {
        let first = |condition: &str, expected: f64| {
            let formula = format!("!({condition}) U ({condition} & Time = t*tick)");
            setting.assert_answer(&formula, expected, 1e-4);
        };
        first(&format!("[D] <= {level}*unit"), -level.ln());
        first(&format!("[R] > {level}*unit"), -(1.0 - level).ln());
        first(&format!("[D] < {level}*at([D],0)"), -level.ln());
        first("[D] = [half]", 2_f64.ln());
        setting.assert_answer("F(Time = [late] & [D] = v*unit)", f64::exp(-2.0), 1e-4);
        first("[C] < [S]", FRAC_PI_4);
        first(&format!("[C]*[S] > {level}*unit*unit/2"), level.asin() / 2.0);
        first("Time*[k] > 2", 2.0);
    }

    #[test]
    fn a_narrow_band_and_a_short_visit_are_seen(setting in settings(), level in 0.1..0.9_f64) {
        setting.assert_answer(&format!("F([D] > {level}*unit & [D] < ({level} + 1e-10)*unit)"), 0.0, 0.0);
        setting.assert_answer("F([C] + [S] > 1.4141*unit)", 0.0, 0.0);
        setting.assert_answer("G([D] > 0)", 0.0, 0.0);
        assert_eq!(setting.answer("F([C] + [S] > 1.43*unit)"), None);
    }

    #[test]
    fn a_bound_on_time_has_the_value_beside_it(setting in settings(), time in 0.1..3.0_f64) {
        let decayed = (-time).exp();
        setting.assert_answer(&format!("G(Time > {time}*tick -> [D] <= v*unit)"), decayed, 1e-4);
        setting.assert_answer(&format!("G(Time < {time}*tick -> [D] >= v*unit)"), decayed, 1e-4);
        setting.assert_answer(&format!("G(Time <= {time}*tick | [D] <= v*unit)"), decayed, 1e-4);
        let window = format!("[{time}*tick, {}*tick] ([D] >= v*unit)", time + 1.0);
        setting.assert_answer(&format!("F{window}"), decayed, 1e-4);
        setting.assert_answer(&format!("G{window}"), decayed / f64::exp(1.0), 1e-4);
        setting.assert_answer("G(Time > 0 -> [D] <= v*unit)", 1.0, 1e-4);
    }

    #[test]
    fn an_expression_has_its_own_extrema(setting in settings()) {
        let early = |atom: &str| format!("F(Time < 3*tick & {atom} >= v*unit)");
        setting.assert_answer(&early("[S] - [C]"), 2_f64.sqrt(), 1e-4);
        setting.assert_answer(&early("min([D], [R])"), 0.5, 1e-4);
    }

    #[test]
    fn a_sliding_window_is_right_to_the_resolution(setting in settings(), share in 0.2..0.8_f64) {
        let window = format!("Time <= t + {}*tick", 2.0 * PI * share);
        let formula = format!("G(Time <= 7*tick -> Exists([t], Time = t & F({window} & [C] >= v*unit)))");
        setting.assert_answer(&formula, f64::cos(PI * (1.0 - share)), 0.02);
        let formula = format!("G[0, 7*tick] F[0, {}*tick] ([C] >= v*unit)", 2.0 * PI * share);
        setting.assert_answer(&formula, f64::cos(PI * (1.0 - share)), 0.02);
    }

    #[test]
    fn only_a_formula_that_needs_the_resolution_gets_it(setting in settings()) {
        // Over a short run, even the evenly spaced points are close enough.
        let setting = Setting { horizon: 100.0, ..setting };
        let is_fine = |formula| {
            let trace = setting.trace(formula);
            let values = trace.signals()[0].values();
            values.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 0.02 * setting.unit)
        };
        for formula in ["F(Time = t & [C] <= v)", "G F[0,1] ([C] > 0)", "F([C] > u & [S] > v)"] {
            assert!(is_fine(formula), "{formula}");
        }
        for formula in ["F([C] > u) & F([S] > v)", "G(u < [C] < v)", "F(Time = t & [C] < 0)", "F[0,1] ([C] > v)"] {
            assert!(!is_fine(formula), "{formula}");
        }
    }

    #[test]
    fn trapezoids_give_an_area(setting in settings(), end in 0.5..3.0_f64) {
        let (from, to) = (0.25 * setting.tick, end * setting.tick);
        let trace = setting.trace(&format!("integral([D], {from:e}, {to:e}) = v"));
        let points = trace.times().windows(2).zip(trace.signals()[0].values().windows(2));
        let inside = points.filter(|(times, _)| from <= times[0] && times[1] <= to);
        let area: f64 = inside.map(|(t, y)| (t[1] - t[0]) * (y[0] + y[1]) / 2.0).sum();
        let exact = f64::exp(-0.25) - f64::exp(-end);
        prop_assert!((area / (setting.tick * setting.unit) / exact - 1.0).abs() < 1e-4);
    }
}
