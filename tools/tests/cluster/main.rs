//! Three `insidequote serve` processes as one venue.

mod failures;
mod fix;
#[path = "../../../engine/venue/tests/simulator/ledger.rs"]
#[expect(dead_code, unused_imports, reason = "these members never cancel")]
mod ledger;
mod members;
mod network;
mod nodes;
mod operating;
#[path = "../../src/demo/failover/process.rs"]
mod process;
#[path = "../../src/demo/failover/roamer.rs"]
mod roamer;
