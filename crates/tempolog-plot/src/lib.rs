//! Plots of traces, domains and landscapes as SVG and PNG, with no system library or font.
