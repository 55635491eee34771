//! Reaction models, read from and written to BIOCHAM and SBML files.
