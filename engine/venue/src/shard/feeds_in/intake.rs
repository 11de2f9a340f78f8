//! A channel's messages, as inputs. Our own quotes and unlisted symbols are never journaled.

use insidequote_feed::arbiter::Event;
use insidequote_feed::sip::{self, RegSho, SizeUnit, TradingAction};
use insidequote_feed::{self as feed, DecodeError, UnixNanos, cqs, opra, uqdf, utdf};
use insidequote_matching::{Bands, Command, InstrumentId, Price, Quote, Rules, Venue, Volume};

use crate::config::{Config, Feed, FeedProtocol, Sizes};
use crate::counters::Counter;
use crate::engine::{Directory, price_from_feed, quote_from_feed};
use crate::record::{Channel, Input};
use crate::shard::context::Context;

/// Sizes are decoded as they are written, since each stock has its own round lot.
const AS_WRITTEN: SizeUnit = SizeUnit::Shares;

pub(super) struct Intake {
    pub(super) channel: Channel,
    protocol: FeedProtocol,
    sizes: Sizes,
    own: Box<[Venue]>,
}

/// Nasdaq is `Q` on UQDF and `T` on CQS. Every other stock market has one letter on both.
#[inline]
fn stock_market(letter: u8) -> Venue {
    Venue(if letter == b'T' { b'Q' } else { letter })
}

impl Intake {
    pub(super) fn new(channel: Channel, feed: &Feed, config: &Config) -> Self {
        let own = if feed.protocol == FeedProtocol::Opra {
            config.venue.own_opra_codes.iter().map(|code| Venue(code.0)).collect()
        } else {
            config.venue.own_codes.iter().map(|code| stock_market(code.0)).collect()
        };
        Self { channel, protocol: feed.protocol, sizes: feed.sizes, own }
    }

    #[inline]
    pub(super) fn uqdf(&self, event: Event<&[u8]>, context: &mut Context) {
        self.take(event, context, |message, context| {
            if let Some(update) = uqdf::Message::decode(message)?.update(AS_WRITTEN)? {
                self.take_stock_event(update.event, context);
            }
            Ok(())
        });
    }

    #[inline]
    pub(super) fn utdf(&self, event: Event<&[u8]>, context: &mut Context) {
        self.take(event, context, |message, context| {
            if let Some(update) = utdf::Message::decode(message)?.update()? {
                self.take_stock_event(update.event, context);
            }
            Ok(())
        });
    }

    #[inline]
    pub(super) fn cqs(&self, event: Event<cqs::Message>, context: &mut Context) {
        self.take(event, context, |message, context| {
            for update in message.updates(AS_WRITTEN)? {
                self.take_stock_event(update.event, context);
            }
            Ok(())
        });
    }

    #[inline]
    pub(super) fn opra(&self, event: Event<(UnixNanos, opra::Message)>, context: &mut Context) {
        self.take(event, context, |(_, message), context| {
            let Some(quote) = message.quote() else { return Ok(()) };
            if let Some(instrument) = directory(context).find_series(&quote.series()?) {
                let venue = Venue(quote.venue()?.letter());
                self.take_quote(instrument, venue, quote.firm_quote()?, 1, context);
            }
            Ok(())
        });
    }

    #[inline]
    fn take<M>(
        &self,
        event: Event<M>,
        context: &mut Context,
        read: impl FnOnce(M, &mut Context) -> Result<(), DecodeError>,
    ) {
        match event {
            Event::Message(message) => {
                let is_read = read(message, context).is_ok();
                let counter = if is_read { Counter::FeedMessages } else { Counter::MalformedFeed };
                context.counters.bump(counter);
            }
            Event::Lost { .. } => self.fail(Counter::FeedGaps, context),
            Event::Restarted => self.fail(Counter::FeedRestarts, context),
            Event::Silent => self.fail(Counter::FeedSilences, context),
            Event::Resumed => {}
        }
    }

    #[cold]
    fn fail(&self, cause: Counter, context: &mut Context) {
        context.counters.bump(cause);
        let channel = Some(self.channel);
        if context.sequencer.engine.freshness().has_fresh(channel) {
            context.counters.bump(Counter::StaleMarkings);
            context.submit(&Input::Stale { channel });
        }
    }

    #[inline]
    fn take_quote(
        &self,
        instrument: InstrumentId,
        venue: Venue,
        quote: feed::Quote,
        lot: u64,
        context: &mut Context,
    ) {
        if self.own.contains(&venue) {
            return;
        }
        if !context.sequencer.engine.freshness().is_fresh_on(instrument, self.channel) {
            context.submit(&Input::RenewQuotes { instrument, channel: self.channel });
        }
        let [bid, offer] = [quote.bid, quote.offer].map(|level| {
            let quote = quote_from_feed(level)?;
            Some(Quote { size: Volume(quote.size.0.saturating_mul(lot)), ..quote })
        });
        context.submit(&Input::Quote { instrument, venue, bid, offer });
    }

    #[inline]
    fn our_symbol(&self, symbol: sip::Symbol) -> sip::Symbol {
        if self.protocol == FeedProtocol::Cqs { cqs::nasdaq_symbol(symbol) } else { symbol }
    }

    /// The shares in one unit of a stock's quoted size.
    #[inline]
    fn lot(&self, instrument: InstrumentId, directory: &Directory) -> Option<u64> {
        if self.sizes == Sizes::Shares {
            return Some(1);
        }
        match directory.class(directory.listing(instrument)?.class()).rules {
            Rules::Equity(rules) => Some(rules.round_lot.0.into()),
            Rules::Option(_) => None,
        }
    }

    /// `None` if the event changes nothing here.
    #[inline]
    fn take_stock_event(&self, event: sip::Event, context: &mut Context) -> Option<()> {
        let find = |symbol| directory(context).find_equity(&self.our_symbol(symbol).0);
        let command = match event {
            sip::Event::Quote { symbol, venue, quote } => {
                let instrument = find(symbol)?;
                let lot = self.lot(instrument, directory(context))?;
                self.take_quote(instrument, stock_market(venue.letter()), quote, lot, context);
                return Some(());
            }
            sip::Event::TradingAction { symbol, action, .. } => {
                take_trading_action(self.our_symbol(symbol), action, context);
                return Some(());
            }
            sip::Event::QuoteWipeOut { venue } => {
                let venue = venue.map(|venue| stock_market(venue.letter()));
                context.submit(&Input::WipeQuotes { channel: self.channel, venue });
                return Some(());
            }
            sip::Event::PriceBands { symbol, bands } => {
                let bands = bands.map(|bands| Bands {
                    lower: price_from_feed(bands.lower).unwrap_or_default(),
                    upper: price_from_feed(bands.upper).unwrap_or(Price::MAX),
                });
                Command::Bands { instrument: find(symbol)?, bands }
            }
            sip::Event::RegSho { symbol, state } => {
                let (instrument, on) = (find(symbol)?, state != RegSho::Unrestricted);
                // CQS repeats the state with every quote.
                let is_news = context.sequencer.engine.matcher().has_price_test(instrument) != on;
                is_news.then_some(Command::PriceTest { instrument, on })?
            }
            sip::Event::LastSale { symbol, price, .. } => {
                Command::LastSale { instrument: find(symbol)?, price: price_from_feed(price)? }
            }
        };
        context.submit(&Input::Command(command));
        Some(())
    }
}

#[inline]
fn directory<'a>(context: &'a Context) -> &'a Directory {
    context.sequencer.engine.directory()
}

/// The matcher passes a listed stock's halt on to its options. Those on other stocks are told here.
fn take_trading_action(symbol: sip::Symbol, action: TradingAction, context: &mut Context) {
    for class in directory(context).class_ids() {
        let listed = directory(context).class(class);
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
