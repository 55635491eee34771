//! The formula that defines each relation.
//!
//! Each gives the same domain as the relation's dedicated solver in `run/relations.rs`. The tests
//! compare the two.

use tempolog_syntax::ltl::{Formula, Relation, RelationCall, parse};

const UP: &str = "d([A])/dt >= 0";
const DOWN: &str = "d([A])/dt < 0";

/// A formula on the signals `[A]` and `[B]`. For a relation of one signal, they are the same.
pub(super) struct Definition {
    parameters: &'static str,
    pub(super) body: Formula,
}

impl Definition {
    /// The definition, unless the relation has none for this many signals and arguments.
    pub(super) fn of(call: &RelationCall) -> Option<Self> {
        let (parameters, text) = text(call.relation, call.signals.len(), call.arguments.len())?;
        Some(Self { parameters, body: parse(&text).ok()? })
    }

    pub(super) fn parameters(&self) -> impl Iterator<Item = &'static str> {
        self.parameters.split(',')
    }
}

/// Whether the domain has a piece for each of many events, and not just one.
pub(super) fn lists_events(relation: Relation, arguments: usize) -> bool {
    use Relation::*;
    match relation {
        Peak | PeakAmplitude | IncrInterv | DistancePeaks | DistanceSuccPeaks
        | DetailedSuccPeaks => true,
        Min | Max => arguments == 2,
        _ => false,
    }
}

/// The next point is a peak of `signal`, and `there` holds at it.
fn peak(signal: char, there: &str) -> String {
    format!("(d([{signal}])/dt >= 0 & X(d([{signal}])/dt < 0 & {there}))")
}

/// `there` holds at the first peak of `signal` after this point.
fn next_peak(signal: char, there: &str) -> String {
    format!("((!{}) U {})", peak(signal, "true"), peak(signal, there))
}

/// From a falling point: `bottom` holds at the next trough, and `top` at the peak after it.
fn next_rise(bottom: &str, top: &str) -> String {
    format!("(({DOWN}) U ({UP} & {bottom} & ({UP}) U ({DOWN} & {top})))")
}

/// The next point is a trough, where `bottom` holds, and `top` holds at the peak after it.
fn rise(bottom: &str, top: &str) -> String {
    format!("({DOWN} & X({UP} & {bottom} & ({UP}) U ({DOWN} & {top})))")
}

/// Some left amplitude `hi - lo` meets `condition`.
fn some_amplitude(condition: &str) -> String {
    format!("F(Exists([lo,hi], {} & ({condition})))", rise("[A] = lo", "[A] = hi"))
}

/// Some change from one peak-to-peak interval to the next, in either sign, is `op` `bound`.
fn some_jitter(op: &str, bound: &str) -> String {
    let third = next_peak('A', "Time = t3");
    let peaks =
        peak('A', &format!("Time = t1 & {}", next_peak('A', &format!("Time = t2 & {third}"))));
    format!(
        "F(Exists([t1,t2,t3], {peaks} & (t3 - 2*t2 + t1 {op} {bound} | 2*t2 - t1 - t3 {op} {bound})))"
    )
}

/// `name` is the greater of 0 and `amount`.
fn excess(name: &str, amount: &str) -> String {
    format!("({name} = 0 & {amount} <= 0 | {name} = {amount} & {amount} > 0)")
}

/// The parameters and the body.
fn text(relation: Relation, signals: usize, arguments: usize) -> Option<(&'static str, String)> {
    use Relation::*;
    let two_amplitudes = || format!("F{}", rise("true", &next_rise("true", "true")));
    Some(match (relation, arguments) {
        (Max, 1) => ("v", "G([A] <= v) & F([A] = v)".into()),
        (Min, 1) => ("v", "G([A] >= v) & F([A] = v)".into()),
        (Max, 2) => ("v,t", "G([A] <= v) & F([A] = v & Time = t)".into()),
        (Min, 2) => ("v,t", "G([A] >= v) & F([A] = v & Time = t)".into()),
        (Amplitude, 1) => {
            ("a", "Exists([hi,lo], max([A],[hi]) & min([A],[lo]) & a = hi - lo)".into())
        }
        (Reached, 1) => ("v", "F([A] >= v)".into()),
        (MinAmpl, 1) => ("a", "Exists([v], F([A] < v) & F([A] > v + a))".into()),
        (Peak, 1) => ("t", format!("F{}", peak('A', "Time = t"))),
        (Peak, 2) => ("t,v", format!("F{}", peak('A', "Time = t & [A] = v"))),
        (Peak, 3) => (
            "t,v,a",
            format!("F(Exists([lo], {} & a = v - lo))", rise("[A] = lo", "Time = t & [A] = v")),
        ),
        (PeakAmplitude, 1) => ("a", some_amplitude("a = hi - lo")),
        (PeakAmplitude, 2) => ("t,a", "Exists([v], peak([A],[t,v,a]))".into()),
        (IncrInterv, 2) => {
            let (rising, not) = ("d([A])/dt > 0", "d([A])/dt <= 0");
            (
                "t1,t2",
                format!("F({not} & X({rising} & Time = t1 & ({rising}) U ({not} & Time = t2)))"),
            )
        }
        (DistancePeaks, 1) => {
            let order = if signals == 1 { "d > 0" } else { "true" };
            (
                "d",
                format!("Exists([t1,t2], peak([A],[t1]) & peak([B],[t2]) & d = t2 - t1) & {order}"),
            )
        }
        (DistanceSuccPeaks, 1) => {
            ("d", "Exists([t1,t2], distanceSuccPeaks([A,B],[d,t1,t2]))".into())
        }
        (DistanceSuccPeaks, 3) => {
            let peaks = peak('A', &format!("Time = t1 & {}", next_peak('B', "Time = t2")));
            ("d,t1,t2", format!("F({peaks} & d = t2 - t1)"))
        }
        (DetailedSuccPeaks, 7) => {
            let second = next_rise("[A] = lo", "Time = t2 & [A] = m2");
            let peaks = peak('A', &format!("Time = t1 & [A] = m1 & {second}"));
            let sizes = "m1 >= m2 & da1 = m1 - m2 & da2 = m2 - lo | m1 < m2 & da1 = m2 - m1 & da2 = m1 - lo";
            (
                "t1,t2,m1,m2,dp,da1,da2",
                format!("F(Exists([lo], {peaks} & ({sizes})) & dp = t2 - t1)"),
            )
        }
        (MaxDiffDistancePeaks, 1) => {
            let three_peaks = peak('A', &next_peak('A', &next_peak('A', "true")));
            ("d", format!("F{three_peaks} & !{}", some_jitter(">", "d")))
        }
        (MaxDiffAmplPeaks, 1) => {
            let (under, over) =
                (some_amplitude("hi - lo < least"), some_amplitude("hi - lo > least + d"));
            ("d", format!("{} & Exists([least], !{under} & !{over})", two_amplitudes()))
        }
        (MaxDiffAmplSuccPeaks, 1) => {
            let rises =
                rise("[A] = lo1", &format!("[A] = hi1 & {}", next_rise("[A] = lo2", "[A] = hi2")));
            let apart = "hi1 - lo1 - hi2 + lo2 > d | hi2 - lo2 - hi1 + lo1 > d";
            (
                "d",
                format!(
                    "{} & !F(Exists([lo1,hi1,lo2,hi2], {rises} & ({apart})))",
                    two_amplitudes()
                ),
            )
        }
        (Period, 1) => {
            let last = next_peak('A', &format!("Time = t3 & !F{}", peak('A', "true")));
            let peaks = peak('A', &format!("Time = t1 & {}", next_peak('A', &last)));
            ("p", format!("Exists([t1,t3], F{peaks} & 2*p = t3 - t1)"))
        }
        (Period, 3) => (
            "p,d1,d2",
            "period([A],[p]) & maxDiffDistancePeaks([A],[d1]) & maxDiffAmplPeaks([A],[d2])".into(),
        ),
        (Phase, 1) => {
            let followed = peak('A', &format!("F{}", peak('B', "true")));
            let last = next_peak(
                'A',
                &format!("Time = a2 & {} & !F{followed}", next_peak('B', "Time = b2")),
            );
            let peaks = peak('A', &format!("Time = a1 & {} & {last}", next_peak('B', "Time = b1")));
            ("p", format!("Exists([a1,b1,a2,b2], F{peaks} & 2*p = b1 - a1 + b2 - a2)"))
        }
        (PeriodErrors, 4) => {
            let parts = [
                "period([A],[p])".to_owned(),
                format!("{} & !{}", some_jitter("=", "jitter"), some_jitter(">", "jitter")),
                format!(
                    "{} & !{}",
                    some_amplitude("hi - lo = most"),
                    some_amplitude("hi - lo > most")
                ),
                format!(
                    "{} & !{}",
                    some_amplitude("hi - lo = least"),
                    some_amplitude("hi - lo < least")
                ),
                excess("e1", "4*jitter - p"),
                excess("e2", "10*(most - least) - most"),
                excess("e3", "20*(0.1 - most)"),
            ];
            ("p,e1,e2,e3", format!("Exists([jitter,most,least], {})", parts.join(" & ")))
        }
        _ => return None,
    })
}
