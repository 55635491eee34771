//! SBML Level 3 with the package for qualitative models, version 1.

mod math;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

pub(super) const NAMESPACE: &str = "http://www.sbml.org/sbml/level3/version1/qual/version1";
