//! UDP and TCP payloads from a pcap or pcapng file. For offline use: it blocks and allocates.

mod file;

use std::fs::File;
use std::io::{self, Read};
use std::net::{IpAddr, SocketAddr};
use std::path::Path;

use etherparse::{EtherType, NetSlice, SlicedPacket, TransportSlice};
use pcap_file::DataLink;

use crate::quote::UnixNanos;
use file::{Frame, Frames};

/// Why a capture cannot be read, or read any further.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file does not start as a capture does.
    #[error("not a pcap or pcapng file")]
    NotACapture,
    /// The file ends inside a header or a frame.
    #[error("the capture is cut short")]
    Truncated,
    /// The file's own structure is wrong.
    #[error("the capture is corrupt: {0}")]
    Corrupt(String),
    /// The frames are of a kind that is not read, such as Wi-Fi.
    #[error("link type {0} is not Ethernet, Linux cooked or raw IP")]
    UnsupportedLink(u32),
    /// The system could not read the file.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Whether a file that starts with `head`, four bytes or more, is a pcap or pcapng file.
pub fn is_capture(head: &[u8]) -> bool {
    !matches!(Frames::new(head), Err(Error::NotACapture))
}

/// What carried a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// A whole datagram.
    Udp,
    /// One segment, as captured: streams are not reassembled.
    Tcp {
        /// TCP's number for the first byte, which shows a retransmission or a hole.
        sequence: u32,
    },
}

/// The contents of a datagram or segment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Payload {
    /// The frame's place in the file, from 1 as in Wireshark.
    pub frame: u64,
    /// When it was captured; 0 if the file does not say.
    pub time: UnixNanos,
    /// The sender.
    pub source: SocketAddr,
    /// The receiver or multicast group.
    pub destination: SocketAddr,
    /// UDP or TCP.
    pub transport: Transport,
    /// Everything after the UDP or TCP header.
    pub bytes: Vec<u8>,
}

/// Iterates over a capture's payloads, and ends after the first error.
///
/// Other protocols and TCP segments without data are passed over.
pub struct Reader<R: Read> {
    frames: Option<Frames<R>>,
    frames_read: u64,
    damaged_frames: u64,
}

impl Reader<File> {
    /// Opens the capture at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(File::open(path)?)
    }
}

impl<R: Read> Reader<R> {
    /// Reads the file's header. `source` needs no buffering.
    pub fn new(source: R) -> Result<Self, Error> {
        Ok(Self { frames: Some(Frames::new(source)?), frames_read: 0, damaged_frames: 0 })
    }

    /// How many frames so far were passed over as malformed, cut by the snapshot length, or IP
    /// fragments. Tell the user if there are any: they may have held data.
    pub fn damaged_frames(&self) -> u64 {
        self.damaged_frames
    }

    fn next_payload(&mut self) -> Result<Option<Payload>, Error> {
        let Some(frames) = &mut self.frames else {
            return Ok(None);
        };
        while let Some(frame) = frames.next_frame()? {
            self.frames_read += 1;
            match slice(&frame)?.filter(|packet| !packet.is_ip_payload_fragmented()) {
                None => self.damaged_frames += 1,
                Some(packet) => {
                    if let Some(payload) = payload(packet, self.frames_read, frame.time) {
                        return Ok(Some(payload));
                    }
                }
            }
        }
        Ok(None)
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Payload, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_payload().inspect_err(|_| self.frames = None).transpose()
    }
}

/// Finds the frame's headers; `None` if they are damaged.
fn slice(frame: &Frame) -> Result<Option<SlicedPacket<'_>>, Error> {
    let (ether_type_at, header_len) = match frame.link {
        DataLink::ETHERNET => (12, 14),
        DataLink::LINUX_SLL => (14, 16),
        DataLink::LINUX_SLL2 => (0, 20),
        DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => {
            return Ok(SlicedPacket::from_ip(&frame.bytes).ok());
        }
        other => return Err(Error::UnsupportedLink(other.into())),
    };
    Ok(frame.bytes.split_at_checked(header_len).and_then(|(header, rest)| {
        let ether_type = u16::from_be_bytes([header[ether_type_at], header[ether_type_at + 1]]);
        SlicedPacket::from_ether_type(EtherType(ether_type), rest).ok()
    }))
}

fn payload(packet: SlicedPacket<'_>, frame: u64, time: UnixNanos) -> Option<Payload> {
    let (source, destination): (IpAddr, IpAddr) = match packet.net? {
        NetSlice::Ipv4(ip) => (ip.header().source().into(), ip.header().destination().into()),
        NetSlice::Ipv6(ip) => (ip.header().source().into(), ip.header().destination().into()),
        NetSlice::Arp(_) => return None,
    };
    let (transport, from, to, bytes) = match packet.transport? {
        TransportSlice::Udp(udp) => {
            (Transport::Udp, udp.source_port(), udp.destination_port(), udp.payload())
        }
        TransportSlice::Tcp(tcp) if !tcp.payload().is_empty() => {
            let sequence = tcp.sequence_number().wrapping_add(tcp.syn().into());
            (Transport::Tcp { sequence }, tcp.source_port(), tcp.destination_port(), tcp.payload())
        }
        _ => return None,
    };
    Some(Payload {
        frame,
        time,
        source: SocketAddr::new(source, from),
        destination: SocketAddr::new(destination, to),
        transport,
        bytes: bytes.to_vec(),
    })
}
