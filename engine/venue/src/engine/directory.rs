//! What instruments, classes and ports are called. The matcher knows them only by number.

use std::collections::HashMap;
use std::fmt;

use foldhash::fast::RandomState;
use insidequote_feed::itch::StockLocate;
use insidequote_feed::opra::{Expiry, Right, SeriesKey};
use insidequote_matching::{ClassId, Date, Firm, InstrumentId, PortId, Rules};
use insidequote_protocols::wire::Alpha;

use super::quotes::price_to_feed;
use crate::record::{Name, PortSettings, SeriesName, Setup};

/// Opens a series' alias. No stock symbol may begin with it.
pub(super) const ALIAS_MARK: u8 = b'#';

/// An instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Listing {
    /// A stock, with its number on ITCH.
    Equity { class: ClassId, symbol: Alpha<8>, locate: StockLocate },
    /// An option series.
    Series { class: ClassId, key: SeriesKey },
}

impl Listing {
    /// Its class.
    pub fn class(&self) -> ClassId {
        let (Self::Equity { class, .. } | Self::Series { class, .. }) = *self;
        class
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equity { symbol, .. } => symbol.fmt(f),
            Self::Series { key, .. } => key.fmt(f),
        }
    }
}

/// A class, as it was last defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    /// The symbol, or the root.
    pub(crate) name: Name<8>,
    /// The stock whose trading actions apply: an equity's own symbol.
    pub(crate) underlying: Name<8>,
    pub(crate) rules: Rules,
    /// An equity's instrument.
    pub(crate) equity: Option<InstrumentId>,
}

/// A shard's reference data. Its maps are for lookup only, so their order never shows.
pub struct Directory {
    pub(super) instruments: Vec<Listing>,
    pub(super) classes: Vec<Class>,
    pub(super) ports: Vec<PortSettings>,
    pub(super) equities: Vec<(InstrumentId, ClassId)>,
    pub(super) appointments: Vec<(ClassId, Firm)>,
    pub(super) symbols: HashMap<Alpha<8>, InstrumentId, RandomState>,
    pub(super) roots: HashMap<Name<8>, ClassId, RandomState>,
    pub(super) series: HashMap<SeriesKey, InstrumentId, RandomState>,
}

impl Directory {
    pub(super) fn new(setup: &Setup) -> Self {
        let (instruments, classes) = (setup.instruments as usize, setup.classes as usize);
        Self {
            instruments: Vec::with_capacity(instruments),
            classes: Vec::with_capacity(classes),
            ports: Vec::with_capacity(setup.ports.into()),
            equities: Vec::with_capacity(classes),
            appointments: Vec::new(),
            symbols: HashMap::with_capacity_and_hasher(classes, RandomState::default()),
            roots: HashMap::with_capacity_and_hasher(classes, RandomState::default()),
            series: HashMap::with_capacity_and_hasher(instruments, RandomState::default()),
        }
    }

    /// Every instrument, in order of id.
    pub fn listings(&self) -> impl ExactSizeIterator<Item = (InstrumentId, &Listing)> {
        self.instruments
            .iter()
            .enumerate()
            .map(|(index, listing)| (InstrumentId(index as u32), listing))
    }

    /// One instrument.
    pub fn listing(&self, instrument: InstrumentId) -> Option<&Listing> {
        self.instruments.get(instrument.index())
    }

    /// What order entry calls an instrument: a stock's symbol, or a series' alias, which is `#`
    /// and its Top of Market product id in seven digits.
    pub fn symbol(&self, instrument: InstrumentId) -> Alpha<8> {
        if let Some(Listing::Equity { symbol, .. }) = self.listing(instrument) {
            return *symbol;
        }
        let (mut alias, mut rest) = ([ALIAS_MARK; 8], instrument.0 + 1);
        for digit in alias[1..].iter_mut().rev() {
            *digit = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        Alpha(alias)
    }

    /// The instrument that order entry calls `symbol`.
    #[inline(always)]
    pub fn find(&self, symbol: Alpha<8>) -> Option<InstrumentId> {
        let [ALIAS_MARK, digits @ ..] = symbol.0 else { return self.symbols.get(&symbol).copied() };
        let product = digits
            .iter()
            .try_fold(0, |sum, &digit| Some(sum * 10 + char::from(digit).to_digit(10)?))?;
        let instrument = InstrumentId(product.checked_sub(1)?);
        matches!(self.listing(instrument)?, Listing::Series { .. }).then_some(instrument)
    }

    /// The series with this OCC name.
    #[inline]
    pub fn find_series(&self, key: &SeriesKey) -> Option<InstrumentId> {
        self.series.get(key).copied()
    }

    /// The stock that a feed calls `symbol`, however that is padded.
    #[inline]
    pub(crate) fn find_equity(&self, symbol: &[u8]) -> Option<InstrumentId> {
        let (head, padding) = symbol.split_first_chunk()?;
        padding
            .iter()
            .all(|&byte| byte == b' ')
            .then(|| self.symbols.get(&Alpha(*head)).copied())?
    }

    /// The class of the stock with this symbol.
    pub(crate) fn equity_class(&self, symbol: Name<8>) -> Option<ClassId> {
        Some(self.listing(self.find_equity(&symbol.padded::<8>())?)?.class())
    }

    /// A series of a class, if it is listed.
    pub(crate) fn series_of(&self, class: ClassId, name: &SeriesName) -> Option<InstrumentId> {
        self.find_series(&self.series_key(class, name)?)
    }

    /// The option class with this root.
    pub(crate) fn find_root(&self, root: Name<5>) -> Option<ClassId> {
        self.roots.get(&root.widened()).copied()
    }

    /// The port with this name.
    pub fn find_port(&self, name: &str) -> Option<PortId> {
        self.ports
            .iter()
            .position(|port| port.name.as_str() == name)
            .map(|index| PortId(index as u16))
    }

    /// A port's settings.
    pub fn port(&self, port: PortId) -> Option<&PortSettings> {
        self.ports.get(port.index())
    }

    pub(crate) fn ports(&self) -> &[PortSettings] {
        &self.ports
    }

    pub(crate) fn class(&self, class: ClassId) -> &Class {
        &self.classes[class.index()]
    }

    pub(crate) fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    pub(crate) fn equities(&self) -> &[(InstrumentId, ClassId)] {
        &self.equities
    }

    pub(crate) fn appointments(&self) -> &[(ClassId, Firm)] {
        &self.appointments
    }

    pub(super) fn has_crosses(&self, class: ClassId) -> bool {
        matches!(self.class(class).rules, Rules::Equity(rules) if rules.open_and_close_crosses)
    }

    /// A series' OCC name. `None` if OPRA could not carry it.
    pub(crate) fn series_key(&self, class: ClassId, name: &SeriesName) -> Option<SeriesKey> {
        let root = Alpha::new(self.classes.get(class.index())?.name.as_str()).ok()?;
        let Date { year, month, day } = name.expiry;
        let right = if name.put { Right::Put } else { Right::Call };
        SeriesKey::new(root, Expiry { year, month, day }, right, price_to_feed(name.strike)?)
    }
}
