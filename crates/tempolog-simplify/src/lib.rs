//! Subtraces of a time series, and the proof that one keeps a formula's validity domain.
