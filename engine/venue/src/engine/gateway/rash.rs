//! The RASH gateway. `docs/protocols/rash.md` is its manual.

use insidequote_matching::{
    Command, NewOrder, OrderType, Peg, PortId, Quantity, Reason, Terms, Timestamp,
};
use insidequote_protocols::ouch42::MARKET_PRICE;
use insidequote_protocols::rash::{
    Accepted, AcceptedWithCross, BreakReason, BrokenTrade, CancelReason, Canceled, CrossType,
    EventCode, Executed, Execution, Inbound, Instructions, Iso, Milliseconds, Order, Outbound,
    PegType, RejectReason, Rejected, SystemEvent, Token, TradeNow,
};
use insidequote_protocols::wire::{self, Alpha, Code, MatchNumber, OrderReference, Sink};

use super::asking::Asking;
use super::nasdaq::{self, shares};
use super::notice::{Notice, Report};
use super::tokens::{self, Flaw, Stated};
use crate::engine::output::{Effects, Output};
use crate::record::Stream;

/// References and match numbers have nine digits here, and the time has eight.
const NINE_DIGITS: u64 = 1_000_000_000;
const EIGHT_DIGITS: u64 = 100_000_000;

/// The order that was last entered.
#[derive(Default)]
pub(super) struct Rash(Option<Request>);

#[derive(Clone, Copy)]
struct Request {
    order: Order,
    instructions: Instructions,
    /// The ISO flag and the cross type, if it came in the message that has them.
    with_cross: Option<(Code, Code)>,
    trade_now: Code,
}

fn time(out: &Output<impl Effects>) -> Milliseconds {
    Milliseconds::new((out.time_of_day().get() / 1_000_000 % EIGHT_DIGITS) as u32)
}

fn send(port: PortId, message: impl Into<Outbound>, out: &mut Output<impl Effects>) {
    // Sizes and prices are bounded by the matcher, and an echoed field came in the same width.
    let message = message.into().to_bytes().expect("every number is cut to its field");
    out.send(Stream::Port(port), |bytes| bytes.put(&message));
}

pub(super) fn system_event(port: PortId, event: EventCode, out: &mut Output<impl Effects>) {
    send(port, SystemEvent { timestamp: time(out), event_code: event.code() }, out);
}

impl Request {
    fn terms(&self, now: Timestamp) -> Result<Terms, Flaw> {
        let Self { order, instructions: asked, .. } = self;
        let (iso, cross) =
            self.with_cross.unwrap_or((Iso::No.code(), CrossType::Continuous.code()));
        let is_unpegged = |code| code == Code::BLANK || code == PegType::None.code();
        if !is_unpegged(asked.discretion_peg_type) || asked.discretion_peg_difference.get() != 0 {
            return Err(Flaw::Rule(Reason::InvalidPeg));
        } else if asked.random_reserve.get() != 0 {
            return Err(Flaw::Rule(Reason::InvalidReserve));
        } else if self.trade_now == TradeNow::Yes.code() {
            return Err(Flaw::Rule(Reason::InvalidTerms));
        }
        let stated = Stated {
            shares: order.shares,
            limit: Some(nasdaq::price(order.price.get())),
            time_in_force: order.time_in_force,
            display: order.display,
            iso,
            min_quantity: asked.min_quantity,
        };
        let mut terms = stated.over(&tokens::base(order.side, asked.capacity, cross)?, now)?;
        let pegged = match PegType::from_code(asked.peg_type) {
            _ if is_unpegged(asked.peg_type) => Some(terms),
            Some(PegType::Primary) => nasdaq::pegged(Peg::Primary, &terms),
            Some(PegType::Market) => nasdaq::pegged(Peg::Market, &terms),
            Some(PegType::Midpoint) => nasdaq::pegged(Peg::Midpoint, &terms),
            Some(PegType::MarketMaker) => nasdaq::maker_pegged(&terms),
            _ => None,
        };
        terms = pegged.ok_or(Flaw::Rule(Reason::InvalidPeg))?;
        let is_pegged = terms.peg.is_some() || terms.kind == OrderType::MarketMakerPeg;
        if order.price.get() == u64::from(MARKET_PRICE.get())
            || (is_pegged && order.price.get() == 0)
        {
            terms.limit = None;
        }
        let offset = nasdaq::offset(terms.side, asked.peg_difference.get());
        let discretion = Some(asked.discretion_price.get()).filter(|&end| end != 0);
        Ok(Terms {
            offset: offset.ok_or(Flaw::Rule(Reason::InvalidPrice))?,
            discretion: discretion.map(nasdaq::price),
            show: nasdaq::size(asked.max_floor).filter(|&show| show < terms.quantity),
            routable: nasdaq::is_routable(asked.route.trimmed()),
            ..terms
        })
    }
}

impl Rash {
    pub(super) fn translate(
        &mut self,
        message: &[u8],
        asking: &mut Asking<impl Effects>,
    ) -> Option<Command> {
        let (order, instructions, with_cross, trade_now) = match Inbound::parse(message).ok()? {
            Inbound::EnterOrder(it) => (it.order, it.instructions, None, it.trade_now),
            Inbound::EnterOrderWithCross(it) => {
                (it.order, it.instructions, Some((it.iso, it.cross_type)), it.trade_now)
            }
            Inbound::CancelOrder(cancel) => {
                let order = asking.by_token(&cancel.token)?;
                return Some(Command::Cancel { order, leave: Quantity(cancel.shares.get()) });
            }
        };
        let key = asking.name_order(order.token.trimmed())?;
        let echoed = Order { firm: Alpha(asking.settings.rules.firm.0), ..order };
        let request = self.0.insert(Request { order: echoed, instructions, with_cross, trade_now });
        let read = asking.instrument(order.symbol, order.firm).and_then(|instrument| {
            Ok(NewOrder { key, instrument, terms: request.terms(asking.out.now())? })
        });
        if let Err(flaw) = read {
            asking.refuse();
            send(asking.port, rejected(order.token, flaw, &asking.out), &mut asking.out);
        }
        read.ok().map(Command::Enter)
    }

    pub(super) fn tell(&self, report: &Report, out: &mut Output<impl Effects>) {
        let (timestamp, token) = (time(out), tokens::token(report.ticket));
        let number = |of: insidequote_matching::MatchNumber| MatchNumber::new(of.0 % NINE_DIGITS);
        let cancelled = |quantity, reason| -> Outbound {
            Canceled { timestamp, token, shares: shares(quantity), reason }.into()
        };
        let message = match *report.notice {
            Notice::Accepted { reference, .. } => {
                let Some(Request { order, instructions, with_cross, .. }) = self.0 else { return };
                let order_reference = OrderReference::new(reference.0 % NINE_DIGITS);
                match with_cross {
                    None => Accepted { timestamp, order, order_reference, instructions }.into(),
                    Some((iso, cross_type)) => AcceptedWithCross {
                        timestamp,
                        order,
                        order_reference,
                        instructions,
                        iso,
                        cross_type,
                    }
                    .into(),
                }
            }
            Notice::Rejected(reason) => rejected(token, Flaw::Rule(reason), out).into(),
            Notice::Executed(fill, liquidity) => {
                let execution = Execution {
                    token,
                    shares: shares(fill.quantity),
                    price: wire::Price::new(fill.price.ten_thousandths().into()),
                    liquidity,
                    match_number: number(fill.number),
                };
                Executed { timestamp, execution }.into()
            }
            Notice::Broken(fill) => {
                let reason = BreakReason::Supervisory.code();
                BrokenTrade { timestamp, token, match_number: number(fill.number), reason }.into()
            }
            Notice::Cancelled { quantity, reason } => {
                cancelled(quantity, nasdaq::cancel(reason).code())
            }
            Notice::SelfMatched { quantity, .. } => {
                cancelled(quantity, CancelReason::SelfMatch.code())
            }
            // RASH has no message for these, and none of them changes what is open or filled.
            Notice::Rested(_)
            | Notice::Moved(_)
            | Notice::Parked
            | Notice::Refreshed { .. }
            | Notice::CancelPending => return,
        };
        send(report.order.port, message, out);
    }
}

fn rejected(token: Token, flaw: Flaw, out: &Output<impl Effects>) -> Rejected {
    let reason = match flaw {
        Flaw::Side => RejectReason::InvalidSide,
        Flaw::Display => RejectReason::InvalidDisplay,
        Flaw::Firm | Flaw::Rule(Reason::PortDisabled | Reason::NotMarketMaker) => {
            RejectReason::FirmNotAuthorized
        }
        Flaw::Rule(Reason::Halted) => RejectReason::Halted,
        Flaw::Rule(Reason::MarketClosed | Reason::Expired) => RejectReason::Closed,
        Flaw::Rule(Reason::UnknownSymbol) => RejectReason::InvalidSymbol,
        Flaw::Rule(
            Reason::InvalidPrice
            | Reason::Lop
            | Reason::OrderMonitor
            | Reason::MidpointPostOnlyPrice,
        ) => RejectReason::InvalidPrice,
        Flaw::Rule(Reason::InvalidQuantity | Reason::InvalidReserve) => {
            RejectReason::InvalidQuantity
        }
        Flaw::Rule(Reason::SizeLimit | Reason::ValueLimit) => RejectReason::SizeThreshold,
        Flaw::Rule(Reason::InvalidMinimum) => RejectReason::InvalidMinimumQuantity,
        Flaw::Rule(Reason::InvalidPeg) => RejectReason::InvalidPeg,
        Flaw::Rule(Reason::InvalidTerms | Reason::InvalidCross) => {
            RejectReason::ConflictingInstructions
        }
        Flaw::Rule(Reason::NeedsManagedPort) => RejectReason::FeatureNotAllowed,
        Flaw::Rule(Reason::NoPegPrice | Reason::StaleQuotes) => RejectReason::NoQuoteForPeg,
        Flaw::Rule(Reason::CrossedMarket) => RejectReason::CrossedMarket,
        Flaw::Rule(Reason::BookFull | Reason::JournalFull) => RejectReason::ProcessingError,
        Flaw::Rule(_) => RejectReason::Other,
    };
    Rejected { timestamp: time(out), token, reason: reason.code() }
}
