//! Computation tree logic, and conditions on the states of a network.
