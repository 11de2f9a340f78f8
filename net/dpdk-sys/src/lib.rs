//! Thin bindings to the system's DPDK.
