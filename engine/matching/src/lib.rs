//! Order books and the order-handling rules.
