//! An OUCH order, filled in with the scenario language's keys.

use anyhow::{Context, Result, bail, ensure};
use insidequote_protocols::ouch5::{
    self, Capacity, ClOrdId, CrossType, Display, EnterOrder, Options, PegOffset, PostOnly,
    PriceType, ReplaceOrder, Seconds, Side, Symbol, Ticks, TimeInForce, UserRefNum, YesNo,
};
use insidequote_protocols::wire::{Price, Shares};

#[derive(Clone, Copy)]
pub(crate) struct Ticket {
    /// Whoever sends it gives it a number.
    pub(crate) order: EnterOrder,
    pub(crate) options: Options,
}

impl Ticket {
    /// A displayed day order.
    pub(crate) fn new(side: Side, symbol: Symbol, quantity: Shares, price: Price) -> Self {
        let order = EnterOrder {
            user_ref_num: UserRefNum::new(0),
            side: side.code(),
            quantity,
            symbol,
            price,
            time_in_force: TimeInForce::Day.code(),
            display: Display::Visible.code(),
            capacity: Capacity::Agency.code(),
            iso: YesNo::No.code(),
            cross_type: CrossType::Continuous.code(),
            cl_ord_id: ClOrdId::BLANK,
        };
        Self { order, options: Options::NONE }
    }

    /// With words such as `tif=ioc`.
    pub(crate) fn with<'a>(mut self, words: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut keys = Vec::new();
        for word in words {
            let (key, value) =
                word.split_once('=').with_context(|| format!("{word:?} is not KEY=VALUE"))?;
            ensure!(!keys.contains(&key), "{key:?} is given twice");
            keys.push(key);
            self.set(key, value).with_context(|| format!("{word:?}"))?;
        }
        ensure!(!keys.contains(&"tif") || !keys.contains(&"for"), "give tif or for, not both");
        Ok(self)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let (order, options, yes) = (&mut self.order, &mut self.options, YesNo::Yes.code());
        let mut display = |display: Display| {
            let is_free = [Display::Visible.code(), display.code()].contains(&order.display);
            ensure!(is_free, "a hidden order cannot be attributable");
            order.display = display.code();
            Ok(())
        };
        let mut peg = |peg: PriceType| {
            let before = options.price_type.replace(peg.code());
            ensure!(before.is_none_or(|it| it == peg.code()), "this type has a peg of its own");
            Ok(())
        };
        match (key, value) {
            ("type", "price-to-comply") | ("attributable" | "iso", "no") | ("tif", "day") => {}
            ("type", "price-to-display") | ("attributable", "yes") => {
                display(Display::Attributable)?;
            }
            ("type", "non-displayed") => display(Display::Hidden)?,
            ("type", "post-only") => options.post_only = Some(PostOnly::Yes.code()),
            ("type", "midpoint-post-only") => {
                peg(PriceType::MidpointPeg)?;
                options.post_only = Some(PostOnly::Yes.code());
            }
            ("type", "market-maker-peg") => peg(PriceType::MarketMakerPeg)?,
            ("type", _) => bail!(
                "expected price-to-comply, price-to-display, non-displayed, post-only, \
                 midpoint-post-only or market-maker-peg"
            ),
            ("peg", "primary") => peg(PriceType::PrimaryPeg)?,
            ("peg", "market") => peg(PriceType::MarketPeg)?,
            ("peg", "midpoint") => peg(PriceType::MidpointPeg)?,
            ("peg", _) => bail!("expected primary, market or midpoint"),
            ("offset", _) => options.peg_offset = Some(offset(value)?),
            ("discretion", _) => options.discretion_price = Some(price(value)?),
            ("show", _) => options.max_floor = Some(shares(value)?),
            ("min", _) => options.min_quantity = Some(shares(value)?),
            ("iso", "yes") => order.iso = yes,
            ("iso", "trade-at") => (order.iso, options.trade_at_iso) = (yes, Some(yes)),
            ("iso", _) => bail!("expected yes, no or trade-at"),
            ("attributable", _) => bail!("expected yes or no"),
            ("tif", "ioc") => order.time_in_force = TimeInForce::ImmediateOrCancel.code(),
            ("tif", "system") => order.time_in_force = TimeInForce::ExtendedHours.code(),
            ("tif", "gtc") => options.good_till_cancelled = Some(yes),
            ("tif", _) => bail!("expected day, ioc, gtc or system"),
            ("for", _) => {
                let life = humantime::parse_duration(value)?;
                ensure!(life.subsec_nanos() == 0, "OUCH counts whole seconds");
                order.time_in_force = TimeInForce::GoodTillTime.code();
                options.expire_time = Some(Seconds::new(life.as_secs().try_into()?));
            }
            ("cross", "open") => order.cross_type = CrossType::Opening.code(),
            ("cross", "halt") => order.cross_type = CrossType::Halt.code(),
            ("cross", "close") => order.cross_type = CrossType::Closing.code(),
            ("cross", _) => bail!("expected open, halt or close"),
            ("protection", _) => options.protection_ticks = Some(Ticks::new(value.parse()?)),
            _ => bail!(
                "the keys are type, peg, offset, discretion, show, min, iso, attributable, tif, \
                 for, cross and protection"
            ),
        }
        Ok(())
    }

    /// What makes this ticket take the place of order `original`.
    pub(crate) fn replacing(&self, original: UserRefNum) -> ReplaceOrder {
        let order = &self.order;
        ReplaceOrder {
            orig_user_ref_num: original,
            user_ref_num: order.user_ref_num,
            quantity: order.quantity,
            price: order.price,
            time_in_force: order.time_in_force,
            display: order.display,
            iso: order.iso,
            cl_ord_id: order.cl_ord_id,
        }
    }
}

pub(crate) fn shares(text: &str) -> Result<Shares> {
    text.parse().map(Shares::new).ok().with_context(|| format!("{text:?} is not a quantity"))
}

pub(crate) fn price(text: &str) -> Result<Price> {
    let exact: insidequote_matching::Price =
        text.parse().with_context(|| format!("{text:?} is not a price"))?;
    let units = u64::from(exact.ten_thousandths());
    let fits = insidequote_matching::Price::from_ten_thousandths(units) == Some(exact);
    ensure!(fits, "{text:?} has more than four decimals");
    Ok(Price::new(units))
}

/// `QTY@LIMIT`, or `QTY` for no limit.
pub(crate) fn size_and_limit(text: &str) -> Result<(Shares, Price)> {
    match text.split_once('@') {
        Some((size, limit)) => Ok((shares(size)?, price(limit)?)),
        None => Ok((shares(text)?, ouch5::MARKET_PRICE)),
    }
}

fn offset(text: &str) -> Result<PegOffset> {
    let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
    Ok(PegOffset::new(sign * i32::try_from(price(size)?.get())?))
}
