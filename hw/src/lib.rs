//! Host and NIC profiles.
