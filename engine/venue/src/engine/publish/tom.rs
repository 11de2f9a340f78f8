//! MIAX PEARL Top of Market: each series' best displayed bid and offer, and its trades.

use std::io::Write;

use insidequote_feed::opra::{Right, SeriesKey};
use insidequote_feed::tom::{
    self, Cause, Contracts, Header, Nanoseconds, ProductId, TradeId, WideTop,
};
use insidequote_feed::{self as feed, Encode, UnixNanos};
use insidequote_matching::{Event, Grid, InstrumentId, Price, Rules, Session, Side, Volume};
use insidequote_protocols::wire::{Alpha, Code};
use serde::{Deserialize, Serialize};

use crate::engine::directory::Class;
use crate::engine::output::{Effects, Output};
use crate::record::{BrokenTrade, Stream};

fn send(message: &impl Encode, out: &mut Output<impl Effects>) {
    out.send(Stream::Tom, |bytes| message.encode(bytes));
}

fn price(price: Price) -> tom::Price {
    tom::Price::new(price.ten_thousandths())
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Publisher {
    /// The Unix second that the feed was last told.
    second: Option<u32>,
}

impl Publisher {
    /// A message carries only the nanoseconds, so a new second is announced first.
    fn stamp(&mut self, out: &mut Output<impl Effects>) -> Nanoseconds {
        let (time, nanoseconds) = tom::split_time(UnixNanos(out.now().0));
        if self.second.replace(time.seconds.get()) != Some(time.seconds.get()) {
            send(&time, out);
        }
        nanoseconds
    }

    fn header(&mut self, instrument: InstrumentId, out: &mut Output<impl Effects>) -> Header {
        Header { nanoseconds: self.stamp(out), product_id: ProductId::new(instrument.0 + 1) }
    }

    pub(super) fn system_state(&mut self, status: u8, out: &mut Output<impl Effects>) {
        let state = tom::SystemState {
            nanoseconds: self.stamp(out),
            version: Alpha(*b"TOM1.2  "),
            session_id: tom::SessionId::new(out.numbering.next[Stream::Tom.index()].epoch + 1),
            system_status: Code(status),
        };
        send(&state, out);
    }

    pub(super) fn list(
        &mut self,
        instrument: InstrumentId,
        key: SeriesKey,
        class: &Class,
        alias: Alpha<8>,
        out: &mut Output<impl Effects>,
    ) {
        let increment = Code(match class.rules {
            Rules::Option(rules) if rules.grid == Grid::PENNY_ALL => b'P',
            Rules::Option(rules) if rules.grid == Grid::NICKEL => b'D',
            _ => b'N',
        });
        let (expiry, mut expiration_date) = (key.expiry(), Alpha::<8>::BLANK);
        write!(
            &mut expiration_date.0[..],
            "{:04}{:02}{:02}",
            expiry.year,
            expiry.month,
            expiry.day
        )
        .ok();
        let mut reserved = [b' '; 12];
        reserved[..8].copy_from_slice(&alias.0);
        let update = tom::SeriesUpdate {
            header: self.header(instrument, out),
            underlying_symbol: Alpha(class.underlying.padded()),
            security_symbol: Alpha::new(key.root().trimmed()).unwrap_or_default(),
            expiration_date,
            strike_price: tom::Price::new(key.strike().to_decimal(4).unwrap_or(0)),
            call_or_put: Code(if key.right() == Right::Call { b'C' } else { b'P' }),
            opening_time: Alpha(*b"09:30:00"),
            closing_time: Alpha(*b"16:00:00"),
            restricted_option: Code(b'N'),
            long_term_option: Code(b'N'),
            active: Code(b'A'),
            posting_increment: increment,
            acceptance_increment: increment,
            opening_underlying_market: Code(b'E'),
            reserved,
        };
        send(&update, out);
    }

    pub(super) fn class_event(
        &mut self,
        event: &Event,
        class: &Class,
        out: &mut Output<impl Effects>,
    ) {
        let trading_status = Code(match *event {
            Event::Halted { halted: true, .. } => b'H',
            Event::Halted { halted: false, .. } => b'R',
            Event::Session { session: Session::MarketHours, .. } => b'O',
            _ => return,
        });
        let status = tom::UnderlyingStatus {
            nanoseconds: self.stamp(out),
            underlying_symbol: Alpha(class.underlying.padded()),
            trading_status,
            event_reason: Code(b'A'),
            expected_seconds: tom::Seconds::new(0),
            expected_nanoseconds: Nanoseconds::new(0),
        };
        send(&status, out);
    }

    pub(super) fn break_trade(&mut self, trade: &BrokenTrade, out: &mut Output<impl Effects>) {
        let cancel = tom::TradeCancel {
            header: self.header(trade.instrument, out),
            trade_id: TradeId::new(trade.number.0 as u32),
            correction_number: 0,
            price: price(trade.price),
            size: Contracts::new(trade.quantity.0),
            condition: Code::BLANK,
        };
        send(&cancel, out);
    }

    pub(super) fn series_event(
        &mut self,
        event: &Event,
        instrument: InstrumentId,
        out: &mut Output<impl Effects>,
    ) {
        match *event {
            Event::Top { side, quote, .. } => {
                let (at, size) =
                    quote.map_or((Price::ZERO, Volume::ZERO), |quote| (quote.price, quote.size));
                let top = WideTop {
                    price: price(at),
                    size: Contracts::new(size.0.try_into().unwrap_or(u32::MAX)),
                    priority_customer_size: Contracts::new(0),
                    condition: Code(b'A'),
                };
                let side = if side == Side::Buy { feed::Side::Bid } else { feed::Side::Offer };
                let header = self.header(instrument, out);
                send(&tom::Message::one_sided(header, side, top, Cause::Other), out);
            }
            Event::Trade(trade) => {
                let sale = tom::LastSale {
                    header: self.header(instrument, out),
                    // The field holds only the low half of a match number.
                    trade_id: TradeId::new(trade.number.0 as u32),
                    correction_number: 0,
                    reference_trade_id: TradeId::new(0),
                    reference_correction_number: 0,
                    price: price(trade.price),
                    size: Contracts::new(trade.quantity.0),
                    condition: Code::BLANK,
                };
                send(&sale, out);
            }
            _ => {}
        }
    }
}
