//! An exchange in a box for US equities and options.
