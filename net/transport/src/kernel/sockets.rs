//! Opens kernel sockets with the options that a venue needs.

use std::io;
use std::net::{SocketAddr, SocketAddrV4};
use std::time::Duration;

use mio::net::{TcpListener, TcpStream, UdpSocket};
use socket2::{Domain, SockRef, Socket, TcpKeepalive, Type};

use crate::{Config, Error};

/// Rides out a burst of quotes. Linux caps it at `net.core.rmem_max`.
const UDP_RECEIVE_BUFFER_BYTES: usize = 16 << 20;
const LISTEN_BACKLOG: i32 = 1024;

pub(super) fn listen(local: SocketAddrV4) -> io::Result<(TcpListener, u16)> {
    let socket = open(Type::STREAM)?;
    // A restarted venue must get its port back while old connections sit in TIME-WAIT.
    socket.set_reuse_address(true)?;
    socket.bind(&local.into())?;
    socket.listen(LISTEN_BACKLOG)?;
    let listener = TcpListener::from_std(socket.into());
    let port = listener.local_addr()?.port();
    Ok((listener, port))
}

pub(super) fn connect(config: &Config, peer: SocketAddrV4) -> io::Result<TcpStream> {
    const IN_PROGRESS: Option<i32> = Some(libc::EINPROGRESS);
    let socket = open(Type::STREAM)?;
    socket.bind(&SocketAddrV4::new(config.address, 0).into())?;
    match socket.connect(&peer.into()) {
        Err(error) if error.raw_os_error() != IN_PROGRESS => Err(error),
        _ => Ok(TcpStream::from_std(socket.into())),
    }
}

pub(super) fn tune(stream: &TcpStream, config: &Config) -> io::Result<()> {
    let socket = SockRef::from(stream);
    socket.set_tcp_nodelay(true)?;
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(config.peer_timeout))?;
    let interval = config.keep_alive_interval();
    let probes = TcpKeepalive::new().with_time(interval);
    socket.set_tcp_keepalive(&probes.with_interval(interval).with_retries(3))
}

/// Closes with RST, so that the peer does not take a cut stream for a whole one.
pub(super) fn reset(stream: TcpStream) {
    // If this fails the connection is already dead.
    let _ = SockRef::from(&stream).set_linger(Some(Duration::ZERO));
}

/// A UDP socket on `local`, which is our own address or a group to join.
pub(super) fn datagram(config: &Config, local: SocketAddrV4) -> io::Result<(UdpSocket, u16)> {
    let socket = open(Type::DGRAM)?;
    // Some systems refuse a size over their limit instead of capping it.
    let mut bytes = UDP_RECEIVE_BUFFER_BYTES;
    while bytes > 0 && socket.set_recv_buffer_size(bytes).is_err() {
        bytes /= 2;
    }
    #[cfg(target_os = "linux")]
    socket.set_multicast_all_v4(false)?;
    socket.set_multicast_if_v4(&config.address)?;
    socket.set_multicast_ttl_v4(config.multicast_hops.into())?;
    // Only groups are shared: two owners of a unicast port would steal each other's orders.
    socket.set_reuse_address(local.ip().is_multicast())?;
    socket.bind(&local.into())?;
    if local.ip().is_multicast() {
        socket.join_multicast_v4(local.ip(), &config.address)?;
    }
    let socket = UdpSocket::from_std(socket.into());
    let port = socket.local_addr()?.port();
    Ok((socket, port))
}

pub(super) fn ipv4(address: SocketAddr) -> SocketAddrV4 {
    match address {
        SocketAddr::V4(address) => address,
        SocketAddr::V6(_) => unreachable!("every socket is opened as IPv4"),
    }
}

pub(super) fn failure(verb: &str, address: SocketAddrV4, cause: io::Error) -> Error {
    let action = match cause.kind() {
        io::ErrorKind::AddrInUse => return Error::InUse(address),
        io::ErrorKind::AddrNotAvailable => {
            format!("{verb} {address} (the configured address must be one of this host's)")
        }
        _ => format!("{verb} {address}"),
    };
    Error::System { action, cause }
}

fn open(kind: Type) -> io::Result<Socket> {
    let socket = Socket::new(Domain::IPV4, kind, None)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}
