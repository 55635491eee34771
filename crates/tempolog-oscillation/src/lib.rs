//! Peaks, periods, phases and amplitudes of a time series, in linear time.
