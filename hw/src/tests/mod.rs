//! The commands, run against fake `/sys` and `/proc` trees.

mod nic;
mod profiles;
mod tree;
mod tuning;
