//! CMA-ES, grids, sampling and sensitivity analysis over any objective, on threads or MPI.
