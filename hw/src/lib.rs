//! Host and NIC profiles, and the code that checks and applies them.
//!
//! [`Command`] and [`run`] are `insidequote hw`. [`Settings::load`] gives the venue its cores and
//! DPDK arguments from the same profiles, so the host is tuned for what the venue will ask of it.

mod apply;
mod change;
mod command;
mod cores;
mod error;
mod finding;
mod jitter;
mod layers;
mod machine;
mod pci;
mod profile;
mod record;
mod report;
mod routes;
mod settings;
mod stages;
#[cfg(test)]
mod tests;
mod topology;

pub use command::{Command, run};
pub use cores::Core;
pub use error::Error;
pub use pci::PciAddress;
pub use profile::Site;
pub use settings::Settings;
