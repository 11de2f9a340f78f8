//! Thin bindings to the system's DPDK.
//!
//! `rte_` functions are DPDK's own, and `iq_` functions are in `shim.c`. No DPDK structure is laid
//! out here, so the bindings do not depend on its version. Unless it says otherwise, a function
//! that returns `c_int` gives 0 or a negated `errno`.
//!
//! # Safety
//!
//! Call [`iq_eal_init`] first, and once. Set-up functions must not run at the same time as each
//! other. A port, its pool and their mbufs are for one thread at a time.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_uint};

/// `struct rte_mempool`, only ever behind a pointer.
#[repr(C)]
pub struct Mempool([u8; 0]);

/// `struct rte_mbuf`, only ever behind a pointer.
#[repr(C)]
pub struct Mbuf([u8; 0]);

/// What [`iq_port_start`] learned about a port.
#[repr(C)]
#[derive(Default)]
pub struct PortInfo {
    /// Its Ethernet address.
    pub mac: [u8; 6],
    /// Whether it fills in IPv4, UDP and TCP checksums.
    pub offloads_checksums: bool,
}

/// A received frame, or the first segment of one too long for an mbuf.
#[repr(C)]
pub struct Frame {
    /// The caller must free it.
    pub mbuf: *mut Mbuf,
    /// The first byte.
    pub data: *const u8,
    /// The bytes at `data`.
    pub length: u16,
    /// Whether the device found both the IP and the UDP or TCP checksum good.
    pub checksums_verified: bool,
}

const _: () = assert!(size_of::<PortInfo>() == 7);
const _: () = assert!(size_of::<Frame>() == 3 * size_of::<usize>());

unsafe extern "C" {
    /// Starts the environment, logging to stderr. It pins the calling thread and keeps `argv`.
    pub fn iq_eal_init(argc: c_int, argv: *mut *mut c_char) -> c_int;
    /// Attaches the device that `arguments` describes.
    pub fn rte_dev_probe(arguments: *const c_char) -> c_int;
    /// The port number of the attached device `name`, or `-ENODEV`.
    pub fn iq_port_find(name: *const c_char) -> c_int;
    /// A pool on the port's NUMA node, or null if memory is short.
    pub fn iq_pool_create(port: u16, mbufs: c_uint) -> *mut Mempool;
    /// Frees a pool and all its mbufs. Null is allowed.
    pub fn rte_mempool_free(pool: *mut Mempool);
    /// Starts a port with one queue each way, and the checksum offloads that it has.
    pub fn iq_port_start(
        port: u16,
        pool: *mut Mempool,
        rx_ring: u16,
        tx_ring: u16,
        info: *mut PortInfo,
    ) -> c_int;
    /// Whether the link is up.
    pub fn iq_port_is_up(port: u16) -> bool;
    /// Stops, closes and detaches ports, and waits until that is done.
    pub fn iq_ports_close(ports: *const u16, count: usize);
    /// Replaces the multicast filter. `macs` must be aligned to two bytes.
    pub fn rte_eth_dev_set_mc_addr_list(port: u16, macs: *mut [u8; 6], count: u32) -> c_int;
    /// Lets all multicast in.
    pub fn rte_eth_allmulticast_enable(port: u16) -> c_int;
    /// Receives up to `capacity` frames, which must be at least 1, and returns how many.
    pub fn iq_rx_burst(port: u16, frames: *mut Frame, capacity: u16) -> u16;
    /// Returns how many of the leading mbufs the port took over.
    pub fn iq_tx_burst(port: u16, mbufs: *mut *mut Mbuf, count: u16) -> u16;
    /// An empty mbuf, or null if the pool has none.
    pub fn iq_mbuf_alloc(pool: *mut Mempool) -> *mut Mbuf;
    /// Returns an mbuf to its pool.
    pub fn iq_mbuf_free(mbuf: *mut Mbuf);
    /// Lengthens an mbuf and returns the new bytes, or null beyond 2048 in all.
    pub fn iq_mbuf_append(mbuf: *mut Mbuf, length: u16) -> *mut u8;
    /// Asks the port for the checksums of a 20-byte IPv4 header and its TCP or UDP payload.
    pub fn iq_mbuf_offload(mbuf: *mut Mbuf, ip_offset: u8, tcp: bool);
}
