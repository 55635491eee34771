//! The formulas of the papers on which the solver is measured.

/// Each with a short name. They read the signal `X`.
pub const PAPER_FORMULAS: [(&str, &str); 6] = [
    ("reach", "F([X]>=v)"),
    ("staircase", "F([X]>=y1 & F([X]=<y2))"),
    ("maximum", "G([X]=<v) & F([X]=v)"),
    ("amplitude", "Exists([m1,m2], G([X]=<m1) & F([X]=m1) & G([X]>=m2) & F([X]=m2) & h=m1-m2)"),
    ("two-oscillations", "F([X]>x & F([X]<y & F([X]>x & F([X]<y)))) & x-y>h"),
    (
        "successive-peaks",
        "F(d([X])/dt>=0 & X(d([X])/dt<0 & Time=t1 & (d([X])/dt<0) U (d([X])/dt>=0 \
         & (d([X])/dt>=0) U (d([X])/dt<0 & Time=t2)))) & p=t2-t1",
    ),
];

/// Other kinds that take their own paths through the solver.
pub const OTHER_FORMULAS: [(&str, &str); 5] = [
    ("monitor", "G([X]>2 -> ([X]>1.5) U ([X]<1.7))"),
    ("until", "([X]<a) U ([X]>b)"),
    ("response", "G([X]>=a -> F([X]<=b))"),
    ("anti-join", "F([X]=v) & !Exists([w], F([X]=w) & w>v)"),
    ("period-errors", "periodErrors([X],[p,e1,e2,e3])"),
];

/// Windows with a free level or width.
pub const WINDOW_FORMULAS: [(&str, &str); 5] = [
    ("level", "G(F[0,20]([X]>=v))"),
    ("spelt", "Forall([t], G(Time=t -> F(Time<=t+5 & [X]>=v)))"),
    ("two-terms", "G([X]>2.9-v -> F[0,20]([X]>2.7+v))"),
    ("bounded-until", "F(([X]>=x) U[1,5] ([X]>=2.5))"),
    ("bounded-response", "G([X]>2.9 -> F[0,20]([X]<1.5))"),
];

/// Kinds on which the plain algorithm's work grows faster than the trace and the answer.
pub const STEEP_FORMULAS: [(&str, &str); 5] = [
    ("free-width", "G([X]>2.5 -> F[0,d]([X]<=v))"),
    ("sliding-staircase", "G(F[0,20]([X]>=x & d([X])/dt>=y))"),
    ("frozen", "Exists([v], F([X]=v & F([X]>=2*v & Time<=s)))"),
    ("two-staircases", "F([X]>a & d([X])/dt>b) & F([X]<4-a & d([X])/dt>b)"),
    ("settling", "G(Time>=s -> 2-e <= [X] <= 2+e)"),
];

/// Signals and `Time` as coefficients.
pub const HULL_FORMULAS: [(&str, &str); 2] =
    [("polygon", "G([X]*a <= b + Time)"), ("band", "G(a*Time+b-e <= [X] <= a*Time+b+e)")];

/// An objective of 48 variables, each fixed by `at`.
pub fn fitted_points() -> String {
    let points: Vec<_> = (1..=48).map(|at| format!("v{at} = at([X], {at})")).collect();
    points.join(" & ")
}
