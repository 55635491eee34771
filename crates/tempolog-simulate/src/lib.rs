//! Fast simulation of reaction models: stiff and explicit integrators, events and Gillespie's algorithm.
