//! Order-entry codecs and session state machines.

pub mod wire;
