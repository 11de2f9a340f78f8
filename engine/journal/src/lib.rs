//! The shared-memory log, its archive and its readers.
