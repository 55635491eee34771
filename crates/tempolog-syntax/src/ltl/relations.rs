//! The names of the relations, and the arguments that each takes.

use super::Relation::{self, *};

/// A relation, its name, and its variants as lists of signals and of values.
type Signature = (Relation, &'static str, &'static [(&'static str, &'static str)]);

const SIGNATURES: &[Signature] = &[
    (Min, "min", &[("A", "v"), ("A", "v,t")]),
    (Max, "max", &[("A", "v"), ("A", "v,t")]),
    (Amplitude, "amplitude", &[("A", "a")]),
    (Reached, "reached", &[("A", "v")]),
    (MinAmpl, "minAmpl", &[("A", "a")]),
    (Peak, "peak", &[("A", "t"), ("A", "t,v"), ("A", "t,v,a")]),
    (PeakAmplitude, "peakAmplitude", &[("A", "a"), ("A", "t,a")]),
    (IncrInterv, "incrInterv", &[("A", "t1,t2")]),
    (DistancePeaks, "distancePeaks", &[("A", "d"), ("A,B", "d")]),
    (
        DistanceSuccPeaks,
        "distanceSuccPeaks",
        &[("A", "d"), ("A", "d,t1,t2"), ("A,B", "d"), ("A,B", "d,t1,t2")],
    ),
    (DetailedSuccPeaks, "detailedSuccPeaks", &[("A", "t1,t2,m1,m2,dp,da1,da2")]),
    (MaxDiffDistancePeaks, "maxDiffDistancePeaks", &[("A", "d")]),
    (MaxDiffAmplPeaks, "maxDiffAmplPeaks", &[("A", "d")]),
    (MaxDiffAmplSuccPeaks, "maxDiffAmplSuccPeaks", &[("A", "d")]),
    (Period, "period", &[("A", "p"), ("A", "p,d1,d2")]),
    (Phase, "phase", &[("A,B", "p")]),
    (PeriodErrors, "periodErrors", &[("A", "p,e1,e2,e3")]),
    (Oscil, "oscil", &[("A", "peaks"), ("A", "peaks,height")]),
    (HasPeriod, "period", &[("A", "period")]),
    (PhaseShift, "phase_shift", &[("A,B", "delay")]),
    (Cross, "cross", &[("A,B", "crossings")]),
];

impl Relation {
    /// The name as it is printed. Reading ignores its case.
    pub fn name(self) -> &'static str {
        self.signature().map_or("", |signature| signature.1)
    }

    /// Whether it is one of BIOCHAM's abbreviations, which take numbers and no lists.
    pub fn is_abbreviation(self) -> bool {
        matches!(self, Oscil | HasPeriod | PhaseShift | Cross)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = if name.eq_ignore_ascii_case("localMax") { "peak" } else { name };
        SIGNATURES.iter().find(|known| known.1.eq_ignore_ascii_case(name)).map(|known| known.0)
    }

    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        SIGNATURES.iter().map(|signature| signature.1)
    }

    pub(super) fn takes(self, signals: usize, values: usize) -> bool {
        let length = |list: &str| list.split(',').count();
        self.variants().any(|variant| (length(variant.0), length(variant.1)) == (signals, values))
    }

    /// A help line that lists the variants.
    pub(super) fn usage(self) -> String {
        let name = self.name();
        let written = |&(signals, values): &(&str, &str)| match self.is_abbreviation() {
            true => format!("`{name}({signals},{values})`"),
            false => format!("`{name}([{signals}],[{values}])`"),
        };
        format!("write {}", self.variants().map(written).collect::<Vec<_>>().join(" or "))
    }

    fn signature(self) -> Option<&'static Signature> {
        SIGNATURES.iter().find(|signature| signature.0 == self)
    }

    fn variants(self) -> impl Iterator<Item = &'static (&'static str, &'static str)> {
        self.signature().into_iter().flat_map(|signature| signature.2)
    }
}
