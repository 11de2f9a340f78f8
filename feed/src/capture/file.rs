//! The frames of a pcap or pcapng file.

use std::io::{Chain, Cursor, ErrorKind, Read};

use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::pcapng::{Block, PcapNgReader};
use pcap_file::{DataLink, PcapError, TsResolution};

use super::Error;
use crate::quote::UnixNanos;

pub(super) struct Frame {
    pub(super) link: DataLink,
    pub(super) time: UnixNanos,
    pub(super) bytes: Vec<u8>,
}

/// The source with its magic number put back, so that a pipe can be read too.
type Rejoined<R> = Chain<Cursor<[u8; 4]>, R>;

pub(super) enum Frames<R: Read> {
    Pcap(PcapReader<Rejoined<R>>),
    PcapNg(PcapNgReader<Rejoined<R>>),
}

impl<R: Read> Frames<R> {
    pub(super) fn new(mut source: R) -> Result<Self, Error> {
        let mut magic = [0; 4];
        source.read_exact(&mut magic).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Error::NotACapture,
            _ => Error::Io(error),
        })?;
        let source = Cursor::new(magic).chain(source);
        match magic {
            [0x0A, 0x0D, 0x0D, 0x0A] => PcapNgReader::new(source).map(Self::PcapNg),
            [0xA1, 0xB2, 0xC3, 0xD4]
            | [0xD4, 0xC3, 0xB2, 0xA1]
            | [0xA1, 0xB2, 0x3C, 0x4D]
            | [0x4D, 0x3C, 0xB2, 0xA1] => PcapReader::new(source).map(Self::Pcap),
            _ => return Err(Error::NotACapture),
        }
        .map_err(explain)
    }

    pub(super) fn next_frame(&mut self) -> Result<Option<Frame>, Error> {
        match self {
            Self::Pcap(reader) => next_pcap(reader),
            Self::PcapNg(reader) => next_pcapng(reader),
        }
    }
}

fn explain(error: PcapError) -> Error {
    match error {
        PcapError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => Error::Truncated,
        PcapError::IoError(error) => Error::Io(error),
        other => Error::Corrupt(other.to_string()),
    }
}

fn next_pcap(reader: &mut PcapReader<impl Read>) -> Result<Option<Frame>, Error> {
    let header = reader.header();
    let tick_ns = match header.ts_resolution {
        TsResolution::MicroSecond => 1_000,
        TsResolution::NanoSecond => 1,
    };
    // Raw, since `next_packet` fails on a frame that the snapshot length cut.
    let packet = reader.next_raw_packet().transpose().map_err(explain)?;
    Ok(packet.map(|packet| Frame {
        link: header.datalink,
        time: UnixNanos::from_parts(packet.ts_sec, u64::from(packet.ts_frac) * tick_ns),
        bytes: packet.data.into_owned(),
    }))
}

fn next_pcapng(reader: &mut PcapNgReader<impl Read>) -> Result<Option<Frame>, Error> {
    let (interface, ticks, bytes) = loop {
        match reader.next_block().transpose().map_err(explain)? {
            None => return Ok(None),
            // `pcap-file` calls the ticks nanoseconds, whatever the interface's resolution.
            Some(Block::EnhancedPacket(it)) => {
                break (it.interface_id, it.timestamp.as_nanos(), it.data.into_owned());
            }
            Some(Block::SimplePacket(it)) => break (0, 0, it.data.into_owned()),
            Some(Block::Packet(_)) => {
                return Err(Error::Corrupt("it uses the obsolete packet block".into()));
            }
            Some(_) => {}
        }
    };
    let interface = reader.interfaces().get(interface as usize);
    let interface = interface.ok_or_else(|| Error::Corrupt("a frame has no interface".into()))?;
    let time = time(interface, ticks);
    let time = time.ok_or_else(|| Error::Corrupt("a timestamp is out of range".into()))?;
    Ok(Some(Frame { link: interface.linktype, time, bytes }))
}

fn time(interface: &InterfaceDescriptionBlock<'_>, ticks: u128) -> Option<UnixNanos> {
    let (mut ticks_per_second, mut offset_seconds) = (1_000_000, 0);
    for option in &interface.options {
        match *option {
            InterfaceDescriptionOption::IfTsResol(resolution) => {
                let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
                ticks_per_second = base.checked_pow((resolution & 0x7F).into())?;
            }
            InterfaceDescriptionOption::IfTsOffset(seconds) => {
                offset_seconds = seconds.cast_signed()
            }
            _ => {}
        }
    }
    let nanos = ticks * u128::from(UnixNanos::PER_SECOND) / ticks_per_second;
    let offset = i128::from(offset_seconds) * i128::from(UnixNanos::PER_SECOND);
    nanos.checked_add_signed(offset)?.try_into().ok().map(UnixNanos)
}
