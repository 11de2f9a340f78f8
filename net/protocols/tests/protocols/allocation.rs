//! Nothing allocates once the sessions are built.

use insidequote_protocols::ouch5::{
    CancelOrder, Encoded, Inbound, Options, UserRefIdx, UserRefNum,
};
use insidequote_protocols::wire::{Sequence, Shares};
use insidequote_protocols::{soup, udp};

use crate::support::{Log, SESSION, login, ms, udp_client};

type Buffer = arrayvec::ArrayVec<u8, { udp::MAX_DATAGRAM_LEN }>;

const OPTIONS: Options = Options { user_ref_idx: Some(UserRefIdx::new(1)), ..Options::NONE };

fn request() -> Encoded {
    CancelOrder { user_ref_num: UserRefNum::new(1), quantity: Shares::new(0) }.to_bytes(&OPTIONS)
}

#[test]
fn a_tcp_login_and_request_allocate_nothing() {
    let (now, timing) = (ms(0), soup::Timing::default());
    let (mut stream, mut out) = (Buffer::new(), Buffer::new());
    let counted = allocation_counter::measure(|| {
        soup::Client::new(now, timing, &login(), &mut stream);
        soup::Packet::Unsequenced(&request()).encode(&mut stream);
        let mut deframer = soup::Deframer::<256>::new();
        let mut server = soup::Server::new(now, timing);
        for mut chunk in stream.chunks(7) {
            while let Some(packet) = deframer.next(&mut chunk).unwrap() {
                match server.receive(now, packet).unwrap().unwrap() {
                    soup::ServerEvent::Login(_) => {
                        server.accept(now, SESSION, Sequence::FIRST, &mut out)
                    }
                    soup::ServerEvent::Message(message) => {
                        assert_eq!(
                            Inbound::parse(message).unwrap().appendage.options(),
                            Ok(OPTIONS)
                        );
                        server.send(now, b"answer", &mut out);
                    }
                }
            }
        }
    });
    assert!(out.ends_with(b"answer"));
    assert_eq!(counted.count_total, 0);
}

#[test]
fn a_udp_login_and_request_allocate_nothing() {
    let now = ms(0);
    let mut client = udp_client(now, 7);
    let mut server = udp::Server::new(udp::Settings::default());
    let mut tokens = udp::Tokens::new([0; 32]);
    let mut log = Log { messages: vec![b"answer".into()], stalled: false };
    let counted = allocation_counter::measure(|| {
        client.send(&request()).unwrap();
        for _ in 0..2 {
            let (mut up, mut down) = (Buffer::new(), Buffer::new());
            assert_eq!(client.transmit(now, &mut up), Ok(true));
            if let udp::ServerEvent::Login(login) = server.receive(now, (), &up).unwrap() {
                let reply = server.accept(now, &login, SESSION, Sequence::FIRST, &mut tokens);
                down.try_extend_from_slice(reply.as_bytes()).unwrap();
            }
            server.transmit(now, &mut log, &mut down).unwrap();
            assert!(client.receive(now, &down).is_ok());
        }
    });
    assert_eq!(client.unacknowledged(), 0);
    assert_eq!(counted.count_total, 0);
}
