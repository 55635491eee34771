//! Boolean and multi-valued networks: formats, perturbations and stochastic runs.
