//! ITCH messages that describe the stocks as they stand. They belong to no stream.

use insidequote_matching::{Command, Event, Session, Side, Timestamp};

use super::{Publishers, itch};
use crate::engine::output::{Effects, Numbering, Output};
use crate::engine::{Engine, Listing};
use crate::record::{Input, Place, Stream};

struct Messages<F>(F);

impl<F: FnMut(&[u8])> Effects for Messages<F> {
    fn input(&mut self, _: Timestamp, _: &Input) {}

    fn command(&mut self, _: &Command) {}

    fn event(&mut self, _: &Event) {}

    fn message(&mut self, _: Stream, _: Place, message: &[u8]) {
        self.0(message);
    }

    fn restart(&mut self, _: Stream, _: u32) {}
}

impl Engine {
    pub(crate) fn itch_picture(&self, each: impl FnMut(&[u8])) {
        let mut numbering = Numbering::new(0);
        (numbering.now, numbering.midnight) = (self.numbering.now, self.numbering.midnight);
        let out = &mut Output { numbering: &mut numbering, effects: &mut Messages(each) };
        let mut publishers = Publishers::default();
        itch::system_event(b'O', out);
        let peak =
            if self.session == Session::PostMarket { Session::MarketHours } else { self.session };
        publishers.announce(Session::Closed, peak, out);
        publishers.announce(peak, self.session, out);
        for (instrument, listing) in self.directory.listings() {
            let Listing::Equity { symbol, locate, .. } = *listing else { continue };
            publishers.list(instrument, &self.directory, &self.matcher, out);
            for side in Side::BOTH {
                for order in self.matcher.displayed(instrument, side) {
                    let shown = Event::Shown {
                        instrument,
                        reference: order.reference,
                        side,
                        quantity: order.quantity,
                        price: order.price,
                        firm: order.firm,
                    };
                    itch::Stock { symbol, locate }.publish(&shown, out);
                }
            }
        }
    }
}
