//! TotalView-ITCH 5.0: displayed shares at their displayed prices, and every trade.

use insidequote_feed::Encode;
use insidequote_feed::itch::{self, CrossShares, Header, StockLocate};
use insidequote_matching::{
    Cross, Event, Imbalance, Price, Rules, Showing, Side, Tier, Trade, TradeKind, Volume,
};
use insidequote_protocols::wire::{Alpha, Code, MatchNumber, OrderReference, Shares};

use crate::engine::output::{Effects, Output};
use crate::record::{BrokenTrade, Stream};

#[inline(always)]
fn send(message: &impl Encode, out: &mut Output<impl Effects>) {
    out.send(Stream::Itch, |bytes| message.encode(bytes));
}

fn price(price: Price) -> itch::Price {
    itch::Price::new(price.ten_thousandths())
}

fn cross_type(cross: Cross) -> Code {
    Code(match cross {
        Cross::Open => b'O',
        Cross::Halt => b'H',
        Cross::Close => b'C',
    })
}

fn side_code(side: Side) -> Code {
    if side == Side::Buy { itch::BUY } else { itch::SELL }
}

pub(super) fn system_event(code: u8, out: &mut Output<impl Effects>) {
    let header = Header::new(StockLocate::new(0), out.time_of_day());
    send(&itch::SystemEvent { header, event_code: Code(code) }, out);
}

#[derive(Clone, Copy)]
pub(super) struct Stock {
    pub(super) symbol: Alpha<8>,
    pub(super) locate: StockLocate,
}

impl Stock {
    pub(super) fn list(self, rules: &Rules, halted: bool, out: &mut Output<impl Effects>) {
        let Rules::Equity(rules) = rules else { return };
        let directory = itch::StockDirectory {
            header: Header::new(self.locate, out.time_of_day()),
            stock: self.symbol,
            market_category: Code::BLANK,
            financial_status_indicator: Code::BLANK,
            round_lot_size: Shares::new(rules.round_lot.0),
            round_lots_only: Code(b'N'),
            issue_classification: Code(b'C'),
            issue_subtype: Alpha(*b"Z "),
            authenticity: Code(b'P'),
            short_sale_threshold_indicator: Code::BLANK,
            ipo_flag: Code::BLANK,
            luld_reference_price_tier: Code(if rules.tier == Tier::One { b'1' } else { b'2' }),
            etp_flag: Code::BLANK,
            etp_leverage_factor: itch::Leverage::new(0),
            inverse_indicator: Code(b'N'),
        };
        send(&directory, out);
        self.trading_action(halted, out);
    }

    #[inline]
    pub(super) fn publish(self, event: &Event, out: &mut Output<impl Effects>) {
        let (header, stock) = (Header::new(self.locate, out.time_of_day()), self.symbol);
        match *event {
            Event::Shown { reference, side, quantity, price: at, firm, .. } => {
                let (reference, shares) =
                    (OrderReference::new(reference.0), Shares::new(quantity.0));
                let order = itch::AddOrder {
                    header,
                    reference,
                    side: side_code(side),
                    shares,
                    stock,
                    price: price(at),
                };
                match firm {
                    Some(firm) => {
                        send(&itch::AddAttributedOrder { order, attribution: Alpha(firm.0) }, out)
                    }
                    None => send(&order, out),
                }
            }
            Event::Unshown { reference, quantity, left, .. } => {
                let (reference, shares) =
                    (OrderReference::new(reference.0), Shares::new(quantity.0));
                if left.0 == 0 {
                    send(&itch::OrderDelete { header, reference }, out);
                } else {
                    send(&itch::OrderCancel { header, reference, shares }, out);
                }
            }
            Event::Trade(trade) => self.trade(header, &trade, out),
            Event::Crossed { cross, number, price: at, volume, .. } => {
                let (shares, match_number) =
                    (CrossShares::new(volume.0), MatchNumber::new(number.0));
                let cross_type = cross_type(cross);
                send(
                    &itch::CrossTrade {
                        header,
                        shares,
                        stock,
                        price: price(at),
                        match_number,
                        cross_type,
                    },
                    out,
                );
            }
            Event::Imbalance(imbalance) => self.imbalance(header, &imbalance, out),
            Event::Halted { halted, .. } => self.trading_action(halted, out),
            Event::PriceTest { on, .. } => {
                let reg_sho_action = Code(if on { b'1' } else { b'0' });
                send(&itch::RegShoRestriction { header, stock, reg_sho_action }, out);
            }
            _ => {}
        }
    }

    fn trade(self, header: Header, trade: &Trade, out: &mut Output<impl Effects>) {
        let (shares, match_number) =
            (Shares::new(trade.quantity.0), MatchNumber::new(trade.number.0));
        // A cross prints once, in bulk, so its executions do not count toward volume.
        let in_cross = matches!(trade.kind, TradeKind::Cross(_));
        let shown = [trade.buy.shown, trade.sell.shown];
        for Showing { reference, price: displayed } in shown.into_iter().flatten() {
            let reference = OrderReference::new(reference.0);
            let execution = itch::OrderExecuted { header, reference, shares, match_number };
            if displayed == trade.price && !in_cross {
                send(&execution, out);
            } else {
                let printable = Code(if in_cross { b'N' } else { b'Y' });
                send(
                    &itch::OrderExecutedWithPrice {
                        execution,
                        printable,
                        price: price(trade.price),
                    },
                    out,
                );
            }
        }
        if !in_cross && shown == [None, None] {
            // Always reference 0 and side B, as on Nasdaq: either would betray the hidden order.
            let (reference, side, stock) = (OrderReference::new(0), itch::BUY, self.symbol);
            send(
                &itch::Trade {
                    header,
                    reference,
                    side,
                    shares,
                    stock,
                    price: price(trade.price),
                    match_number,
                },
                out,
            );
        }
    }

    pub(super) fn break_trade(self, trade: &BrokenTrade, out: &mut Output<impl Effects>) {
        let header = Header::new(self.locate, out.time_of_day());
        send(&itch::BrokenTrade { header, match_number: MatchNumber::new(trade.number.0) }, out);
    }

    fn trading_action(self, halted: bool, out: &mut Output<impl Effects>) {
        let action = itch::StockTradingAction {
            header: Header::new(self.locate, out.time_of_day()),
            stock: self.symbol,
            trading_state: Code(if halted { b'H' } else { b'T' }),
            reserved: Code::BLANK,
            reason: Alpha::BLANK,
        };
        send(&action, out);
    }

    fn imbalance(self, header: Header, state: &Imbalance, out: &mut Output<impl Effects>) {
        let or_zero = |value: Option<Price>| price(value.unwrap_or(Price::ZERO));
        let direction = match state.surplus {
            Some((side, _)) => side_code(side),
            None if state.paired == Volume::ZERO => Code(b'O'),
            None => Code(b'N'),
        };
        let both = state.near_price.zip(state.reference_price);
        let message = itch::NetOrderImbalance {
            header,
            paired_shares: CrossShares::new(state.paired.0),
            imbalance_shares: CrossShares::new(state.surplus.map_or(0, |(_, shares)| shares.0)),
            imbalance_direction: direction,
            stock: self.symbol,
            far_price: or_zero(state.far_price),
            near_price: or_zero(state.near_price),
            current_reference_price: or_zero(state.reference_price),
            cross_type: cross_type(state.cross),
            price_variation_indicator: both
                .map_or(Code::BLANK, |(near, reference)| variation(near, reference)),
        };
        send(&message, out);
    }
}

/// How far the near price is from the reference price.
fn variation(near: Price, reference: Price) -> Code {
    let [near, reference] = [near, reference].map(|price| u64::from(price.ten_thousandths()));
    Code(match near.abs_diff(reference) * 100 / reference.max(1) {
        0 => b'L',
        percent @ 1..10 => b'0' + percent as u8,
        10..20 => b'A',
        20..30 => b'B',
        _ => b'C',
    })
}
