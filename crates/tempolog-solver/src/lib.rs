//! Exact validity domains and degrees of first-order LTL formulas on a time series.
