//! The jobs on networks, each with its one result.

mod attractors;
mod control;
mod ctl;
mod input;
mod json;
mod mutants;
mod outline;
mod phenotypes;
mod repair;
mod stochastic;
mod traps;
mod verification;

pub use attractors::{AttractorsJob, FoundAttractors};
pub use control::{ControlJob, Interventions};
pub use ctl::{CtlAnswer, CtlJob};
pub use input::NetworkInput;
pub use mutants::{SweepJob, Swept};
pub use outline::Outline;
pub use repair::{RepairJob, Repairs};
pub use stochastic::{MeanLevels, StochasticJob};
pub use traps::{FoundTrapSpaces, TrapSpacesJob};
pub use verification::{Verification, VerifyJob};
