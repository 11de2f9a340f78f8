//! The crate's tests, in one binary so that they link once.

mod allocation;
mod captures;
mod fix;
mod fixed_width;
mod ouch5;
mod soup_framing;
mod soup_sessions;
mod support;
mod udp_sessions;
mod udp_simulation;
mod wire;
