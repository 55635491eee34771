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
