//! The other engines, each with what it can switch off switched off.

mod melin;
mod nanobook;
mod orderbook_rs;

use super::engine::Engine;

pub(super) fn all() -> [Box<dyn Engine>; 3] {
    [
        Box::new(melin::Melin::new()),
        Box::new(nanobook::Nanobook::default()),
        Box::new(orderbook_rs::OrderbookRs::new()),
    ]
}
