//! From actions to the matcher's commands.

use insidequote_matching::{
    Command, Matcher, NewOrder, Price, Quantity, Reason, Terms, TimeInForce,
};

use super::venue::Venue;
use crate::error::Checked;
use crate::report::Happening;
use crate::statement::{Action, Lot, Order};

impl Venue {
    pub(super) fn act(&mut self, action: &Action) -> Checked<()> {
        let command = match *action {
            Action::Time(time_of_day) => return self.set_time(time_of_day),
            Action::Date(date) => return self.set_date(date),
            Action::Phase { ref symbol, phase } => {
                return self.enter_phase(self.listing(symbol)?.class, phase);
            }
            Action::Quote { ref symbol, ref venue, bid, offer } => {
                self.away.quote(self.listing(symbol)?.instrument, venue, [bid, offer])?
            }
            Action::Bands { ref symbol, bands } => {
                Command::Bands { instrument: self.equity(symbol)?.instrument, bands }
            }
            Action::PriceTest { ref symbol, on } => {
                Command::PriceTest { instrument: self.equity(symbol)?.instrument, on }
            }
            Action::LastSale { ref symbol, price } => {
                Command::LastSale { instrument: self.listing(symbol)?.instrument, price }
            }
            Action::Enter(ref order) => self.enter(order)?,
            Action::Cancel { ref id, leave } => {
                let Some(NewOrder { key, .. }) = self.still_open(id)? else { return Ok(()) };
                Command::Cancel { order: key, leave }
            }
            Action::Mark { ref id, marking } => {
                let Some(NewOrder { key, .. }) = self.still_open(id)? else { return Ok(()) };
                Command::Mark { order: key, marking }
            }
            Action::Stale { ref symbol, stale } => {
                Command::Stale { instrument: self.listing(symbol)?.instrument, stale }
            }
            Action::CancelAll { ref port, ref symbol, side } => {
                let port = port.as_ref().map(|name| self.ports.get(name)).transpose()?;
                let listing = symbol.as_ref().map(|symbol| self.listing(symbol)).transpose()?;
                Command::MassCancel {
                    port: port.map(|port| port.0),
                    instrument: listing.map(|listing| listing.instrument),
                    side,
                    reason: if port.is_some() { Reason::User } else { Reason::Supervisory },
                }
            }
            Action::Restore => {
                let restored = Matcher::restore(self.capacity, &self.matcher.snapshot());
                self.matcher = restored.map_err(|why| why.to_string())?;
                return Ok(());
            }
            Action::Replace { ref id, quantity, limit } => {
                let Some(original) = self.still_open(id)? else { return Ok(()) };
                let key = self.ledger.next_key(original.key.port, self.ledger.orders.number(id)?);
                let limit = limit.or(original.terms.limit);
                let terms = Terms { quantity, limit, ..original.terms };
                let replacement = NewOrder { key, terms, ..original };
                Command::Replace { original: original.key, replacement }
            }
            Action::AwayFill { ref id, quantity, price } => {
                return self.away_fill(id, quantity, price);
            }
        };
        self.apply(command)
    }

    fn enter(&mut self, order: &Order) -> Checked<Command> {
        let (listing, port) = (self.listing(&order.symbol)?, self.ports.get(&order.port)?.0);
        let mut terms = order.terms;
        if let Some(time_of_day) = order.until {
            terms.time_in_force = TimeInForce::Until(self.midnight + time_of_day);
        }
        let key = self.ledger.add(&order.id, port, listing.is_option)?;
        Ok(Command::Enter(NewOrder { key, instrument: listing.instrument, terms }))
    }

    /// The order as the venue holds it. Of a finished one, the report says that nothing happens.
    fn still_open(&mut self, id: &str) -> Checked<Option<NewOrder>> {
        let key = self.ledger.orders.get(id)?.key;
        let open = self.matcher.order(key);
        if open.is_none() {
            self.told.push(Happening::plain(&format!("{id} is finished, so nothing happens")));
        }
        Ok(open.map(|open| NewOrder { key, instrument: open.instrument, terms: open.terms }))
    }

    fn away_fill(&mut self, id: &str, quantity: Quantity, price: Option<Price>) -> Checked<()> {
        let order = self.ledger.orders.get(id)?;
        let routed: Lot =
            order.routed().ok_or_else(|| format!("`{id}` is not at an away venue"))?;
        self.apply(Command::RouteReturn { order: order.key, quantity, price })
            .map_err(|why| format!("{why}, which is {routed}"))
    }
}
