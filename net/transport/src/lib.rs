//! DPDK ports and kernel sockets behind one interface.
