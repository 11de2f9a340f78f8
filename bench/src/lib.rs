//! Benchmarks of the insidequote exchange.
