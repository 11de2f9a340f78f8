//! Configuration, gateways and the shard's loop.
