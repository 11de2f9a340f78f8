//! Finding the orders that an id names.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use insidequote_matching::{Command, Event, Priced, Reference};
use insidequote_venue::record::{Entry, Input};

use crate::journal::orders::{Chain, Orders};
use crate::journal::walk::Walk;

/// Any reference that an order has had, or any id that its member gave it or a replacement.
pub(super) struct Query<'a> {
    text: &'a str,
    reference: Option<Reference>,
}

impl<'a> Query<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, reference: text.parse().ok().map(Reference) }
    }

    /// A number alone is the venue's. Other text alone is a member's id, on any port.
    fn names(&self, port: &str, id: &str) -> bool {
        let qualified = self.text.strip_prefix(port).and_then(|rest| rest.strip_prefix(':'));
        !id.is_empty() && (qualified == Some(id) || (self.text == id && self.reference.is_none()))
    }
}

pub(super) fn find(dir: &Path, query: &Query) -> Result<BTreeSet<Chain>> {
    let (mut orders, mut found, mut is_named) = (Orders::default(), BTreeSet::new(), false);
    Walk::open(dir)?.catch_up(|step| {
        orders.see(step);
        match step.entry {
            Entry::Input { input: Input::Member { port, .. }, .. } => {
                let port = step.names.port(port);
                let request = orders.request().filter(|(_, id)| {
                    id.number.iter().chain([&id.text]).any(|id| query.names(&port, id))
                });
                is_named = request.is_some();
                found.extend(request.map(|(chain, _)| chain));
            }
            Entry::Command(Command::Replace { .. }) if is_named => {
                found.extend(orders.asked().map(|order| order.chain));
            }
            Entry::Event(
                Event::Accepted { order, reference, .. }
                | Event::Replaced { order, reference, .. }
                | Event::Refreshed { order, reference, .. }
                | Event::Rested(Priced { order, reference, .. })
                | Event::Repriced(Priced { order, reference, .. }),
            ) if query.reference == Some(reference) => {
                found.extend(orders.get(order).map(|order| order.chain))
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(found)
}
