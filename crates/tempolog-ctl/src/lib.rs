//! Symbolic CTL model checking, attractors and witnesses for logical networks.
