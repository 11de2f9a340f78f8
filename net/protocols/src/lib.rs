//! Order-entry codecs and session state machines.
