//! Answers ping.

use smoltcp::wire::{Icmpv4Message, Icmpv4Packet, IpProtocol};

use super::frame::{Discard, ETHER_TYPE_IPV4, IP_HEADER_BYTES, Packet, check_sum, fill_sum};
use super::host::{Host, IP_CHECKSUM_OFFSET};
use crate::Transmit;

pub(super) fn on_packet(
    host: &mut Host,
    link: &mut impl Transmit,
    packet: &Packet<'_>,
) -> Result<(), Discard> {
    let request = Icmpv4Packet::new_checked(packet.payload)?;
    check_sum(packet.payload)?;
    if request.msg_type() != Icmpv4Message::EchoRequest {
        return Err(Discard::Ignored);
    }
    let length = packet.bytes.len();
    let mut header = host.ip_header(packet.source, IpProtocol::Icmp, length);
    fill_sum(&mut header, IP_CHECKSUM_OFFSET);
    let to = (packet.source_mac(), ETHER_TYPE_IPV4);
    host.send_frame(link, to, length, None, |out| {
        out[..IP_HEADER_BYTES].copy_from_slice(&header);
        out[IP_HEADER_BYTES..].copy_from_slice(packet.payload);
        let mut reply = Icmpv4Packet::new_unchecked(&mut out[IP_HEADER_BYTES..]);
        reply.set_msg_type(Icmpv4Message::EchoReply);
        reply.fill_checksum();
    });
    Ok(())
}
