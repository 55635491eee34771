//! Intervals whose ends are open, closed or missing.
//!
//! Invariant: an interval that a user sees is not empty. Inside the crate, only `narrow` can empty
//! one, and its callers check. The arithmetic is exact, and keeps track of which ends are open.

use std::cmp::Ordering;

use crate::Number;

/// The ends of the whole line, in floats.
pub(crate) const UNBOUNDED: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// How a linear form compares with a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Op {
    /// `<`.
    #[serde(rename = "<")]
    Less,
    /// `<=`.
    #[serde(rename = "<=")]
    AtMost,
    /// `=`.
    #[serde(rename = "=")]
    Equal,
    /// `>=`.
    #[serde(rename = ">=")]
    AtLeast,
    /// `>`.
    #[serde(rename = ">")]
    Greater,
}

impl Op {
    /// The sign as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
    }
}

/// One end of an [`Interval`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub(crate) value: Number,
    pub(crate) strict: bool,
}

impl Bound {
    /// Where the interval ends.
    pub fn value(&self) -> &Number {
        &self.value
    }

    /// Whether the end itself is left out.
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// The end of what lies on the other side.
    fn opposite(&self) -> Self {
        Self { value: self.value.clone(), strict: !self.strict }
    }
}

/// A convex set of numbers. The default is the whole line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interval {
    pub(crate) lower: Option<Bound>,
    pub(crate) upper: Option<Bound>,
}

/// Lower ends, from left to right.
#[inline]
fn cmp_lower(a: &Option<Bound>, b: &Option<Bound>) -> Ordering {
    a.as_ref().map(|a| (&a.value, a.strict)).cmp(&b.as_ref().map(|b| (&b.value, b.strict)))
}

/// Upper ends, from left to right.
#[inline]
fn cmp_upper(a: &Option<Bound>, b: &Option<Bound>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) => a.value.cmp(&b.value).then(b.strict.cmp(&a.strict)),
        _ => a.is_none().cmp(&b.is_none()),
    }
}

impl Interval {
    /// The numbers x for which `x op value` holds.
    #[inline]
    pub fn new(op: Op, value: Number) -> Self {
        let end = Some(Bound { value, strict: matches!(op, Op::Less | Op::Greater) });
        match op {
            Op::Less | Op::AtMost => Self { lower: None, upper: end },
            Op::Equal => Self { lower: end.clone(), upper: end },
            Op::AtLeast | Op::Greater => Self { lower: end, upper: None },
        }
    }

    /// The left end, unless there is none.
    pub fn lower(&self) -> Option<&Bound> {
        self.lower.as_ref()
    }

    /// The right end, unless there is none.
    pub fn upper(&self) -> Option<&Bound> {
        self.upper.as_ref()
    }

    /// Its one number, if it holds just one.
    #[inline]
    pub fn point(&self) -> Option<&Number> {
        let (lower, upper) = (self.lower.as_ref()?, self.upper.as_ref()?);
        (lower.value == upper.value && !lower.strict && !upper.strict).then_some(&lower.value)
    }

    /// Whether `number` is in it.
    pub fn contains(&self, number: &Number) -> bool {
        self.includes(&Self::new(Op::Equal, number.clone()))
    }

    /// The floats nearest to its ends, which are infinite where it has none.
    #[inline]
    pub fn to_f64(&self) -> [f64; 2] {
        [
            self.lower.as_ref().map_or(f64::NEG_INFINITY, |end| end.value.to_f64()),
            self.upper.as_ref().map_or(f64::INFINITY, |end| end.value.to_f64()),
        ]
    }

    /// The comparisons that define it: one equality, or one for each end.
    pub(crate) fn comparisons(&self) -> impl Iterator<Item = (Op, &Number)> {
        let lower = self
            .lower
            .iter()
            .map(|end| (if end.strict { Op::Greater } else { Op::AtLeast }, &end.value));
        let upper = self
            .upper
            .iter()
            .map(|end| (if end.strict { Op::Less } else { Op::AtMost }, &end.value));
        let point = self.point();
        let ends = lower.chain(upper).filter(move |_| point.is_none());
        point.map(|value| (Op::Equal, value)).into_iter().chain(ends)
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.lower.is_none() && self.upper.is_none()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        let (Some(lower), Some(upper)) = (&self.lower, &self.upper) else { return false };
        match lower.value.cmp(&upper.value) {
            Ordering::Less => false,
            Ordering::Equal => lower.strict || upper.strict,
            Ordering::Greater => true,
        }
    }

    #[inline]
    pub(crate) fn includes(&self, other: &Self) -> bool {
        cmp_lower(&self.lower, &other.lower).is_le() && cmp_upper(&self.upper, &other.upper).is_ge()
    }

    /// Its lower and its upper end, each only if it is tighter than that of `outer`.
    #[inline]
    pub(crate) fn ends_within(&self, outer: Option<&Self>) -> [Option<&Bound>; 2] {
        [
            self.lower()
                .filter(|_| outer.is_none_or(|it| cmp_lower(&it.lower, &self.lower).is_lt())),
            self.upper()
                .filter(|_| outer.is_none_or(|it| cmp_upper(&it.upper, &self.upper).is_gt())),
        ]
    }

    /// Keeps what `other` holds too, and tells whether that changed anything.
    #[inline]
    pub(crate) fn narrow(&mut self, other: Self) -> bool {
        let raised = cmp_lower(&self.lower, &other.lower).is_lt();
        let lowered = cmp_upper(&self.upper, &other.upper).is_gt();
        if raised {
            self.lower = other.lower;
        }
        if lowered {
            self.upper = other.upper;
        }
        raised || lowered
    }

    /// Grows to the least interval that holds `other` too.
    pub(crate) fn widen(&mut self, other: &Self) {
        if cmp_lower(&self.lower, &other.lower).is_gt() {
            self.lower.clone_from(&other.lower);
        }
        if cmp_upper(&self.upper, &other.upper).is_lt() {
            self.upper.clone_from(&other.upper);
        }
    }

    /// Whether the union of the two is an interval.
    pub(crate) fn touches(&self, other: &Self) -> bool {
        // What lies after one and before the other: nothing for `x < 1` and `x >= 1`, but the
        // number 1 for `x < 1` and `x > 1`.
        let gap = |left: &Self, right: &Self| match (&left.upper, &right.lower) {
            (Some(end), Some(start)) => {
                !Self { lower: Some(end.opposite()), upper: Some(start.opposite()) }.is_empty()
            }
            _ => false,
        };
        !gap(self, other) && !gap(other, self)
    }

    /// What lies to its left, and to its right.
    pub(crate) fn outside(&self) -> impl Iterator<Item = Self> {
        let left = self.lower.iter().map(|end| Self { lower: None, upper: Some(end.opposite()) });
        let right = self.upper.iter().map(|end| Self { lower: Some(end.opposite()), upper: None });
        left.chain(right)
    }

    /// Each of its numbers times a `factor` that is not zero.
    pub(crate) fn times(&self, factor: &Number) -> Self {
        self.map(factor.is_negative(), |value| value * factor)
    }

    /// Each of its numbers divided by a `divisor` that is not zero.
    pub(crate) fn over(&self, divisor: &Number) -> Self {
        self.map(divisor.is_negative(), |value| value.over(divisor))
    }

    /// Each of its numbers less `offset`.
    pub(crate) fn minus(&self, offset: &Number) -> Self {
        self.map(false, |value| value - offset)
    }

    /// Every sum of one of its numbers and one of `other`'s.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        if let (Some(a), Some(b)) = (self.point(), other.point()) {
            return Self::new(Op::Equal, a + b);
        }
        let add = |a: &Option<Bound>, b: &Option<Bound>| {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            Some(Bound { value: &a.value + &b.value, strict: a.strict || b.strict })
        };
        Self { lower: add(&self.lower, &other.lower), upper: add(&self.upper, &other.upper) }
    }

    /// Its image under a strictly monotone map, which `reverses` the order or keeps it.
    fn map(&self, reverses: bool, map: impl Fn(&Number) -> Number) -> Self {
        if let Some(value) = self.point() {
            return Self::new(Op::Equal, map(value));
        }
        let end = |end: &Option<Bound>| {
            end.as_ref().map(|end| Bound { value: map(&end.value), strict: end.strict })
        };
        let (lower, upper) = (end(&self.lower), end(&self.upper));
        if reverses { Self { lower: upper, upper: lower } } else { Self { lower, upper } }
    }
}

/// By the left end, then the right.
impl Ord for Interval {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        cmp_lower(&self.lower, &other.lower).then_with(|| cmp_upper(&self.upper, &other.upper))
    }
}

impl PartialOrd for Interval {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
