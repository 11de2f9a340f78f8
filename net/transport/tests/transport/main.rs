//! Every driver against one contract, and the stack against hand-made frames.

mod allocation;
mod conformance;
#[cfg(feature = "dpdk")]
mod dpdk;
mod drivers;
mod frames;
mod garbage;
#[cfg(target_os = "linux")]
mod namespace;
mod probe;
mod rig;
mod segments;
