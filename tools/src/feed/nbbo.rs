//! `insidequote feed nbbo`.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use insidequote_feed::capture::{self, Transport};
use insidequote_feed::files::taq;
use insidequote_feed::sip::SizeUnit;

use super::faults::Faults;
use super::market::{Market, Row};
use super::quotes::{Change, Decoded, Decoder, Instrument, Protocol};
use crate::output::{Format, Outcome, Output};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A pcap or pcapng file, or TAQ quotes
    file: PathBuf,
    /// What a capture carries [default: told from its packets]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    protocol: Option<Protocol>,
    /// Drop a venue's quote once it is older than this, such as 5s [default: keep it]
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    quote_lifetime: Option<Duration>,
    /// What a stock's sizes count: shares, round-lots (of 100), or the shares in a lot
    /// [default: shares in a capture, round-lots in a TAQ file]
    #[arg(long, value_name = "UNIT", value_parser = size_unit)]
    sizes: Option<SizeUnit>,
    #[command(flatten)]
    format: Format,
}

fn size_unit(text: &str) -> Result<SizeUnit, &'static str> {
    match text {
        "shares" => Ok(SizeUnit::Shares),
        "round-lots" | "lots" => Ok(SizeUnit::HUNDREDS),
        _ => {
            text.parse().map(SizeUnit::RoundLots).or(Err("expected shares, round-lots or a number"))
        }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Outcome> {
    let nbbo = Nbbo {
        arguments,
        market: Market::new(arguments.quote_lifetime),
        output: Output::new(arguments.format),
    };
    nbbo.read().with_context(|| arguments.file.display().to_string())
}

struct Nbbo<'a> {
    arguments: &'a Arguments,
    market: Market,
    output: Output,
}

impl Nbbo<'_> {
    fn read(mut self) -> Result<Outcome> {
        // Read once and put back, so that the file may be a pipe.
        let (mut file, mut head) = (File::open(&self.arguments.file)?, Vec::new());
        file.by_ref().take(4).read_to_end(&mut head)?;
        let is_capture = capture::is_capture(&head);
        let source = Cursor::new(head).chain(file);
        let outcome = if is_capture { self.read_capture(source) } else { self.read_taq(source) }?;
        self.output.flush().map(|()| outcome)
    }

    fn read_taq(&mut self, source: impl Read) -> Result<Outcome> {
        ensure!(self.arguments.protocol.is_none(), "not a capture, so --protocol does not apply");
        let sizes = self.arguments.sizes.unwrap_or(SizeUnit::HUNDREDS);
        let reader = taq::Reader::new(source, &self.arguments.file, sizes)?;
        self.print_header()?;
        for record in reader {
            let taq::Record { line, time, symbol, venue, quote } = record?;
            let change = Change::Quote(Instrument::Stock(symbol), venue, quote);
            self.market.apply(time, change).with_context(|| format!("line {line}"))?;
            self.print_rows()?;
        }
        Ok(Outcome::Done)
    }

    fn read_capture(&mut self, source: impl Read) -> Result<Outcome> {
        let mut reader = capture::Reader::new(source)?;
        let sizes = self.arguments.sizes.unwrap_or_default();
        let mut decoder = Decoder::new(self.arguments.protocol, sizes);
        let (mut faults, mut frame) = (Faults::default(), 0);
        self.print_header()?;
        for payload in &mut reader {
            let payload = payload?;
            if payload.transport == Transport::Udp {
                frame = payload.frame;
                self.apply(decoder.changes(&payload), frame, &mut faults)?;
            }
        }
        self.apply(decoder.finish(), frame, &mut faults)?;
        self.output.flush()?;
        decoder.report_losses();
        Ok(faults.finish(reader.damaged_frames()))
    }

    fn apply(&mut self, changes: Vec<Decoded>, frame: u64, faults: &mut Faults) -> Result<()> {
        for change in changes {
            if let Some((time, change)) = faults.check(frame, change)
                && !self.market.is_overtaken(time, &change)
            {
                faults.check(frame, self.market.apply(time, change));
            }
        }
        self.print_rows()
    }

    fn print_header(&mut self) -> Result<()> {
        if self.arguments.format.json { Ok(()) } else { self.output.line(Row::HEADER) }
    }

    fn print_rows(&mut self) -> Result<()> {
        self.market.rows().try_for_each(|row| self.output.print(&row))
    }
}
