//! Temporal logic for systems biology: validity domains, parameter search and CTL model checking.
//!
//! This crate only re-exports the others. The heavy ones are behind the features `models`,
//! `studies` and `networks`, which are all on by default.
//!
//! ```
//! use tempolog::trace::Trace;
//! use tempolog::traces::Query;
//!
//! let trace = Trace::new(vec![0.0, 1.0, 2.0], [("A", vec![2.0, 10.0, 4.0])])?;
//! let query = Query::parse("F([A] > v) & G([A] <= 4*v)")?;
//! assert_eq!(query.domain(&trace)?.to_string(), "2.5 <= v < 10");
//! # Ok::<(), tempolog::Error>(())
//! ```

#[cfg(feature = "studies")]
pub use tempolog_search as search;
pub use tempolog_source::{Error, ErrorKind, Result, Source, examples};
#[cfg(feature = "networks")]
pub use {tempolog_ctl as ctl, tempolog_logical as logical};
pub use {
    tempolog_oscillation as oscillation, tempolog_plot as plot, tempolog_polyhedra as polyhedra,
    tempolog_simplify as simplify, tempolog_solver as solver, tempolog_syntax as syntax,
    tempolog_text as text, tempolog_trace as trace,
};
#[cfg(feature = "models")]
pub use {tempolog_reaction as reaction, tempolog_simulate as simulate};

// The job crates also re-export what their signatures name. These modules leave that out, so that
// a program can import several of them with `*`.

/// Questions about time series: validity domains, verdicts, and profiles that need no formula.
pub mod traces {
    pub use tempolog_query::{
        Answer, Distribution, DomainColumns, Influences, Profile, Profiler, Query, QueryOptions,
        Stats, intersection,
    };
}

/// Reaction models: reading, describing, converting and simulating them.
#[cfg(feature = "models")]
pub mod models {
    pub use tempolog_model::{Summary, find, is_model, load, simulator_for, write};
}

/// Scans, calibration, robustness and sensitivity: formulas solved on many simulations of a model.
#[cfg(feature = "studies")]
pub mod studies {
    pub use tempolog_study::{
        Analysis, Bounds, Calibrated, Calibration, Columns, Condition, Measure, Perturbations,
        Robustness, Row, Scan, ScanTable, Sensitivities, Sensitivity, Study, StudyFile, parse_axis,
    };
}

/// Logical networks: CTL, attractors, sweeps of perturbations, and suites of properties.
#[cfg(feature = "networks")]
pub mod networks {
    pub use tempolog_verify::{
        Analysis, AttractorSummary, Finding, ListedAttractor, Listing, LogicalModel, Outcome,
        Property, Report, Status, Suite, Sweep, SweepRow,
    };
}

/// BIOCHAM scripts. The interpreter reads commands, calls the jobs and words the answers.
#[cfg(feature = "studies")]
pub mod script {
    pub use tempolog_script::{Host, Interpreter, Transcript};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
