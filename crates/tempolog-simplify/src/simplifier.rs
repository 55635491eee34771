//! A method, settled for one formula and applied to any number of traces.

use tempolog_syntax::ltl::Formula;
use tempolog_trace::Trace;

use crate::analysis::analyse;
use crate::changes::Watch;
use crate::{Method, noise};

/// Simplifies traces for one formula, or for a list of signals.
#[derive(Clone, Debug)]
pub struct Simplifier {
    method: Method,
    automatic: bool,
    watch: Watch,
    obstacle: Option<Formula>,
}

impl Simplifier {
    /// Analyses the formula. [`Method::Auto`] becomes the method that it can prove, or none.
    pub fn new(method: Method, formula: &Formula) -> Self {
        let named = || Self::of_signals(method, formula.signals().into_iter().map(|named| named.0));
        let analysed = |method| {
            let (watch, obstacle) = analyse(formula, method);
            Self { method, automatic: false, watch, obstacle: obstacle.cloned() }
        };
        match method {
            Method::Auto => {
                let mut best = analysed(Method::Extrema);
                for method in [Method::Crossings, Method::Guards] {
                    if best.obstacle.is_some() {
                        best = analysed(method);
                    }
                }
                let method = if best.obstacle.is_some() { Method::None } else { best.method };
                Self { method, automatic: true, ..best }
            }
            // Keeping more points than the proof needs never spoils it.
            Method::Extrema => Self { obstacle: analysed(method).obstacle, ..named() },
            Method::Crossings | Method::Guards => analysed(method),
            _ => named(),
        }
    }

    /// Simplifies for no formula. Every method but a filter or none keeps the signals' extrema.
    pub fn of_signals(method: Method, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let signals = names.into_iter().map(Into::into).collect();
        Self {
            method: if method.is_filter() || method == Method::None {
                method
            } else {
                Method::Extrema
            },
            automatic: false,
            watch: Watch { signals, ..Watch::default() },
            obstacle: None,
        }
    }

    /// The method that is applied, which is never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.method
    }

    /// The subformula that may need the points that extrema, crossings or guards would drop.
    ///
    /// With one, [`Method::Auto`] keeps every point, and a forced method may change the domain.
    pub fn obstacle(&self) -> Option<&Formula> {
        self.obstacle.as_ref()
    }

    /// The simplified trace, or `None` if it is to stay as it is.
    ///
    /// It stays if it lacks a signal, or if an automatic method would keep about half of it or more.
    /// A filter returns only the signals that it was made for.
    pub fn apply(&self, trace: &Trace) -> Option<Trace> {
        if self.method == Method::None {
            return None;
        }
        if self.method.is_filter() {
            let signals: Option<Vec<_>> =
                self.watch.signals.iter().map(|name| trace.signal(name)).collect();
            return noise::filter(trace, &signals?, self.method);
        }
        let most = if self.automatic { trace.len() / 2 + 2 } else { usize::MAX };
        Some(trace.subtrace(&self.watch.points(trace, most)?))
    }
}
