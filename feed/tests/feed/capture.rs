//! Reading pcap and pcapng files.

use std::time::Duration;

use etherparse::PacketBuilder;
use insidequote_feed::UnixNanos;
use insidequote_feed::capture::{Error, Payload, Reader, Transport};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionOption::{
    self, IfTsOffset, IfTsResol,
};
use pcap_file::{DataLink, Endianness, TsResolution};

const TIME: Duration = Duration::new(1_700_000_000, 123_456_000);

pub(crate) fn udp() -> Vec<u8> {
    let mut packet = Vec::new();
    let headers = PacketBuilder::ipv4([192, 0, 2, 1], [233, 252, 0, 1], 1).udp(1000, 2000);
    headers.write(&mut packet, b"quote").unwrap();
    packet
}

fn pcap_with(header: PcapHeader, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut writer = PcapWriter::with_header(Vec::new(), header).unwrap();
    for frame in frames {
        writer.write_packet(&PcapPacket::new(TIME, frame.len() as u32, frame)).unwrap();
    }
    writer.into_writer()
}

pub(crate) fn pcap(datalink: DataLink, frames: &[Vec<u8>]) -> Vec<u8> {
    pcap_with(PcapHeader { datalink, ..Default::default() }, frames)
}

pub(crate) fn pcapng(options: Vec<InterfaceDescriptionOption<'static>>, ticks: u64) -> Vec<u8> {
    let mut writer = PcapNgWriter::new(Vec::new()).unwrap();
    let interface = InterfaceDescriptionBlock { linktype: DataLink::RAW, snaplen: 0, options };
    writer.write_pcapng_block(interface).unwrap();
    let packet = EnhancedPacketBlock {
        interface_id: 0,
        timestamp: Duration::from_nanos(ticks),
        original_len: udp().len() as u32,
        data: udp().into(),
        options: Vec::new(),
    };
    writer.write_pcapng_block(packet).unwrap();
    writer.into_inner()
}

fn read(file: &[u8]) -> Result<Vec<Payload>, Error> {
    Reader::new(file)?.collect()
}

fn expected() -> [Payload; 1] {
    [Payload {
        frame: 1,
        time: UnixNanos(TIME.as_nanos() as u64),
        source: "192.0.2.1:1000".parse().unwrap(),
        destination: "233.252.0.1:2000".parse().unwrap(),
        transport: Transport::Udp,
        bytes: b"quote".to_vec(),
    }]
}

#[test]
fn every_link_type_gives_the_same_payload() {
    let ipv4 = &[8, 0][..];
    for (link, header) in [
        (DataLink::RAW, Vec::new()),
        (DataLink::ETHERNET, [&[2; 12], ipv4].concat()),
        (DataLink::ETHERNET, [&[2; 12], &b"\x88\xa8\0\x01\x81\0\0\x02"[..], ipv4].concat()),
        (DataLink::LINUX_SLL, [&[0; 14], ipv4].concat()),
        (DataLink::LINUX_SLL2, [ipv4, &[0; 18]].concat()),
    ] {
        let padded = [header, udp(), vec![0; 9]].concat();
        assert_eq!(read(&pcap(link, &[padded])).unwrap(), expected(), "{link:?}");
    }
}

#[test]
fn every_time_resolution_gives_the_same_time() {
    for ts_resolution in [TsResolution::MicroSecond, TsResolution::NanoSecond] {
        for endianness in [Endianness::Big, Endianness::Little] {
            let datalink = DataLink::RAW;
            let header = PcapHeader { datalink, ts_resolution, endianness, ..Default::default() };
            assert_eq!(read(&pcap_with(header, &[udp()])).unwrap(), expected());
        }
    }
    for (options, ticks) in [
        (vec![], TIME.as_micros() as u64),
        (vec![IfTsResol(9)], TIME.as_nanos() as u64),
        (vec![IfTsOffset(TIME.as_secs())], TIME.subsec_micros().into()),
    ] {
        assert_eq!(read(&pcapng(options, ticks)).unwrap(), expected());
    }
    let quarters = read(&pcapng(vec![IfTsResol(0x82)], 5)).unwrap();
    assert_eq!(quarters[0].time, UnixNanos(1_250_000_000));
}

#[test]
fn tcp_data_is_read_and_damaged_frames_are_counted() {
    let tcp = |data: &[u8]| {
        let mut packet = Vec::new();
        let headers = PacketBuilder::ipv6([1; 16], [2; 16], 1).tcp(1, 2, 77, 512);
        headers.write(&mut packet, data).unwrap();
        packet
    };
    let mut fragment = udp();
    fragment[6] = 0x20;
    let file = pcap(DataLink::RAW, &[tcp(b""), udp()[..30].to_vec(), fragment, tcp(b"order")]);
    let mut reader = Reader::new(&file[..]).unwrap();
    let segment = reader.next().unwrap().unwrap();
    assert_eq!((segment.frame, segment.transport), (4, Transport::Tcp { sequence: 77 }));
    assert_eq!(segment.bytes, b"order");
    assert!(reader.next().is_none());
    assert_eq!(reader.damaged_frames(), 2);
}

#[test]
fn a_bad_file_says_what_is_wrong() {
    let error = |file: &[u8]| read(file).unwrap_err().to_string();
    assert_eq!(error(b""), "not a pcap or pcapng file");
    assert_eq!(error(b"time,symbol,bid"), "not a pcap or pcapng file");
    for file in [pcap(DataLink::RAW, &[udp()]), pcapng(vec![], 1)] {
        assert_eq!(error(&file[..10]), "the capture is cut short");
        assert_eq!(error(&file[..file.len() - 1]), "the capture is cut short");
        assert_eq!(
            Reader::new(&file[..file.len() - 1]).unwrap().count(),
            1,
            "one error, then none"
        );
    }
    let wifi = pcap(DataLink::IEEE802_11, &[udp()]);
    assert_eq!(error(&wifi), "link type 105 is not Ethernet, Linux cooked or raw IP");
}
