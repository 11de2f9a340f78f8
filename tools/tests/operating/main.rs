//! `init`, `serve`, `ctl` and `top`, as an operator runs them.

mod commands;
mod scale;
mod start;
mod venue;
