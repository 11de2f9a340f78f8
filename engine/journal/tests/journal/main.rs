//! The journal as its users see it: real files, real processes and real kills.

mod child;
mod copies;
mod crashes;
mod damage;
mod full_disk;
mod reading;
mod rewinding;
mod snapshots;
mod support;
mod writing;
