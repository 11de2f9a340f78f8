//! The consolidated feeds, as inputs. Symbols that are not listed here are never journaled.

use std::net::SocketAddrV4;

use insidequote_feed::sip::{self, RegSho, SizeUnit, TradingAction};
use insidequote_feed::{self as feed, DecodeError, mold, opra, uqdf};
use insidequote_matching::{Bands, Command, InstrumentId, Rules, Venue};
use insidequote_transport::{SocketId, Transport};

use super::context::Context;
use crate::config::{Config, FeedProtocol};
use crate::counters::Counter;
use crate::engine::{price_from_feed, quote_from_feed};
use crate::error::Error;
use crate::record::Input;

enum Reader {
    Uqdf(mold::Sequencer, SizeUnit),
    Opra(opra::Sequencer),
}

struct Channel {
    socket: SocketId,
    address: SocketAddrV4,
    reader: Reader,
}

pub(super) struct FeedsIn {
    /// Their sockets were opened one after another.
    channels: Vec<Channel>,
}

impl FeedsIn {
    pub(super) fn join(config: &Config, transport: &mut impl Transport) -> Result<Self, Error> {
        let mut channels = Vec::new();
        for feed in config.feeds.iter().map(AsRef::as_ref) {
            let socket = if feed.a.ip().is_multicast() {
                transport.join(feed.a)?
            } else {
                transport.bind(feed.a.port())?
            };
            let reader = match feed.protocol {
                FeedProtocol::Uqdf => Reader::Uqdf(mold::Sequencer::default(), feed.sizes()),
                FeedProtocol::Opra => Reader::Opra(opra::Sequencer::default()),
            };
            channels.push(Channel {
                socket,
                address: SocketAddrV4::new(*feed.a.ip(), socket.port()),
                reader,
            });
        }
        Ok(Self { channels })
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = SocketAddrV4> {
        self.channels.iter().map(|channel| channel.address)
    }

    fn position(&self, socket: SocketId) -> Option<usize> {
        let position = socket.index().checked_sub(self.channels.first()?.socket.index())?;
        (position < self.channels.len()).then_some(position)
    }

    #[inline]
    pub(super) fn hears(&self, socket: SocketId) -> bool {
        self.position(socket).is_some()
    }

    #[inline]
    pub(super) fn receive(&mut self, socket: SocketId, datagram: &[u8], context: &mut Context) {
        let Some(position) = self.position(socket) else { return };
        let counters = context.counters;
        let count = |result: Result<(), DecodeError>| {
            counters.bump(if result.is_ok() {
                Counter::FeedMessages
            } else {
                Counter::MalformedFeed
            });
        };
        let parsed = match &mut self.channels[position].reader {
            Reader::Uqdf(sequencer, sizes) => mold::Packet::parse(datagram).map(|packet| {
                sequencer
                    .accept(&packet)
                    .for_each(|message| count(take_uqdf(message, *sizes, context)));
            }),
            Reader::Opra(sequencer) => opra::Block::parse(datagram).map(|block| {
                sequencer.accept(&block).for_each(|message| count(take_opra(&message, context)));
            }),
        };
        if parsed.is_err() {
            counters.bump(Counter::MalformedFeed);
        }
    }
}

#[inline]
fn take_opra(message: &opra::Message, context: &mut Context) -> Result<(), DecodeError> {
    let Some(quote) = message.quote() else { return Ok(()) };
    if let Some(instrument) = context.sequencer.engine.directory().find_series(&quote.series()?) {
        submit_quote(instrument, quote.venue()?, quote.firm_quote()?, context);
    }
    Ok(())
}

#[inline]
fn take_uqdf(message: &[u8], sizes: SizeUnit, context: &mut Context) -> Result<(), DecodeError> {
    if let Some(update) = uqdf::Message::decode(message)?.update(sizes)? {
        take_event(update.event, context);
    }
    Ok(())
}

#[inline]
fn take_event(event: sip::Event, context: &mut Context) -> Option<()> {
    let find = |symbol: sip::Symbol| context.sequencer.engine.directory().find_equity(&symbol.0);
    match event {
        sip::Event::Quote { symbol, venue, quote } => {
            submit_quote(find(symbol)?, venue, quote, context)
        }
        sip::Event::PriceBands { symbol, bands } => {
            let bands = bands.map(|bands| Bands {
                lower: price_from_feed(bands.lower).unwrap_or_default(),
                upper: price_from_feed(bands.upper).unwrap_or(insidequote_matching::Price::MAX),
            });
            context.submit(&Input::Command(Command::Bands { instrument: find(symbol)?, bands }));
        }
        sip::Event::RegSho { symbol, state } => {
            let (instrument, on) = (find(symbol)?, state != RegSho::Unrestricted);
            context.submit(&Input::Command(Command::PriceTest { instrument, on }));
        }
        sip::Event::LastSale { symbol, price, .. } => {
            let (instrument, price) = (find(symbol)?, price_from_feed(price)?);
            context.submit(&Input::Command(Command::LastSale { instrument, price }));
        }
        sip::Event::TradingAction { symbol, action, .. } => {
            take_trading_action(symbol, action, context)
        }
        sip::Event::QuoteWipeOut { venue } => {
            context.submit(&Input::WipeQuotes { venue: venue.map(|venue| Venue(venue.letter())) });
        }
    }
    Some(())
}

#[inline]
fn submit_quote(
    instrument: InstrumentId,
    venue: feed::Venue,
    quote: feed::Quote,
    context: &mut Context,
) {
    let (bid, offer) = (quote_from_feed(quote.bid), quote_from_feed(quote.offer));
    context.submit(&Input::Quote { instrument, venue: Venue(venue.letter()), bid, offer });
}

/// The matcher passes a listed stock's halt on to its options. Those on other stocks are told here.
fn take_trading_action(symbol: sip::Symbol, action: TradingAction, context: &mut Context) {
    for class in context.sequencer.engine.directory().class_ids() {
        let listed = context.sequencer.engine.directory().class(class);
        let follows_another =
            matches!(listed.rules, Rules::Option(rules) if rules.underlying.is_some());
        if listed.underlying.padded() == symbol.0 && !follows_another {
            let command = if action == TradingAction::Resume {
                Command::Resume { class }
            } else {
                Command::Halt { class }
            };
            context.submit(&Input::Command(command));
        }
    }
}
