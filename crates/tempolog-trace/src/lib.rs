//! Time series for temporal logic: columns, slopes, smoothing, and readers for lab files.
