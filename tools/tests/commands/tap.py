"""A member on kernel sockets. Its IOC trades only once the away offer is out of the way."""

import asyncio
import socket
import struct
import sys

from nasdaq_protocols import soup


def quote(file):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as line, open(file, "rb") as packet:
        line.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("10.77.0.2"))
        line.sendto(packet.read(), ("239.77.0.1", 30001))


async def order(session, number, side, time_in_force, replies):
    fields = (b"O", number, side, 100, b"XYZ".ljust(8), 100700, time_in_force, b"YANN", b" " * 14, 0)
    session.send_unseq_data(struct.pack(">cIcI8sQc4s14sH", *fields))
    lines = []
    while len(lines) < replies:
        message = (await session.receive_msg()).data
        kind = message[:1]
        if kind == b"A":
            lines.append("%d accepted" % struct.unpack_from(">I", message, 9))
        elif kind == b"C":
            lines.append("%d cancelled %d" % struct.unpack_from(">II", message, 9))
        elif kind == b"E":
            lines.append("%d traded %d at %d" % struct.unpack_from(">IIQ", message, 9))
        elif kind != b"S":
            lines.append(repr(message))
    print(*lines, sep="\n")


async def main():
    session = await soup.connect_async(("10.77.0.1", int(sys.argv[1])), "alpha", "secret")
    quote("narrow")
    await order(session, 1, b"S", b"0", 1)
    await order(session, 2, b"B", b"3", 2)
    quote("wide")
    await order(session, 3, b"B", b"3", 3)
    await session.close()


asyncio.run(asyncio.wait_for(main(), 60))
