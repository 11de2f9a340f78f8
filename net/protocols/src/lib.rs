//! Order-entry codecs and session state machines.
//!
//! Nothing here does I/O, reads a clock or allocates after construction. Time comes in as a
//! monotonic [`Duration`](std::time::Duration) from any fixed start, and bytes go out to the
//! caller's [`Sink`](wire::Sink).

pub mod fix;
pub mod ouch42;
pub mod ouch5;
pub mod rash;
pub mod soup;
pub mod udp;
pub mod wire;
