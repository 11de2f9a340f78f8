//! The feed crate, as its users see it.

mod allocation;
mod arbiter;
mod arbiter_simulation;
mod capture;
mod consolidate;
mod cqs;
mod files;
mod garbage;
mod instruments;
mod itch;
mod mold;
mod opra;
mod real_captures;
mod support;
mod tom;
mod uqdf;
mod utdf;
