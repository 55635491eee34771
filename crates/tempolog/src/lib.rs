//! Temporal logic for systems biology: validity domains, parameter search and CTL model checking.
