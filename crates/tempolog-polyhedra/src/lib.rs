//! Exact unions of open and closed polyhedra, with projection and distance.
