//! The arithmetic of rate laws.
