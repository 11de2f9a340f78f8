//! SIP feeds in and the venue's own feeds out.
