//! The feed crate, as its users see it.

mod allocation;
mod capture;
mod consolidate;
mod garbage;
mod itch;
mod mold;
mod opra;
mod real_captures;
mod support;
mod tom;
mod uqdf;
