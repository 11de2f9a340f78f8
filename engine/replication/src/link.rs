//! A TCP connection between two nodes that have proved to each other that they know the secret.
//!
//! ```text
//! callee: "IQRAFT01", challenge (32)
//! caller: its id (1), the callee's id (1), challenge (32), proof (32)
//! callee: proof (32), or zeros if the caller's was wrong
//! either: length (4), body, tag (32)
//! ```
//!
//! Proofs and each direction's key are HMAC-SHA256, under the secret, of a label and all that came
//! before the first proof. A tag covers the frame's number and body, so frames cannot be changed,
//! replayed or reflected. Nothing is encrypted.

use std::io::{self, ErrorKind};

use hmac::Mac;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::settings::{Secret, Settings};
use crate::tenure::MAX_BATCH_BYTES;
use crate::types::{NodeId, decode, encode};

type Hmac = hmac::Hmac<sha2::Sha256>;

const MAGIC: [u8; 8] = *b"IQRAFT01";
const CHALLENGE_BYTES: usize = 32;
const TAG_BYTES: usize = 32;
const MAX_FRAME_BYTES: usize = 2 * MAX_BATCH_BYTES;

struct Direction {
    key: Hmac,
    frames: u64,
}

impl Direction {
    fn new(secret: &Secret, label: &str, transcript: &[u8]) -> Self {
        Self { key: keyed(&derive(secret, label, transcript).finalize().into_bytes()), frames: 0 }
    }

    fn tag(&mut self, body: &[u8]) -> Hmac {
        self.frames += 1;
        self.key.clone().chain_update(self.frames.to_le_bytes()).chain_update(body)
    }
}

fn keyed(key: &[u8]) -> Hmac {
    Hmac::new_from_slice(key).expect("HMAC takes a key of any length")
}

fn derive(secret: &Secret, label: &str, transcript: &[u8]) -> Hmac {
    keyed(secret.0.as_bytes()).chain_update(label).chain_update(transcript)
}

fn challenge() -> io::Result<[u8; CHALLENGE_BYTES]> {
    let mut bytes = [0; CHALLENGE_BYTES];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(bytes)
}

fn refused() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "its secret, or its list of nodes, differs")
}

async fn read<const N: usize>(stream: &mut TcpStream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).await.map(|_| bytes)
}

pub(crate) struct Link {
    stream: BufReader<TcpStream>,
    sending: Direction,
    receiving: Direction,
}

impl Link {
    pub(crate) async fn dial(settings: &Settings, callee: NodeId) -> io::Result<Self> {
        let (secret, mut stream) =
            (&settings.secret, TcpStream::connect(settings.address(callee)).await?);
        stream.set_nodelay(true)?;
        let greeting = read::<{ MAGIC.len() + CHALLENGE_BYTES }>(&mut stream).await?;
        if !greeting.starts_with(&MAGIC) {
            return Err(io::Error::other("what listens there is not a node of this version"));
        }
        let transcript = [&greeting[..], &[settings.id.0, callee.0], &challenge()?].concat();
        let proof = derive(secret, "caller's proof", &transcript).finalize().into_bytes();
        stream.write_all(&[&transcript[greeting.len()..], &proof[..]].concat()).await?;
        let proof = read::<TAG_BYTES>(&mut stream).await?;
        derive(secret, "callee's proof", &transcript)
            .verify_slice(&proof)
            .map_err(|_| refused())?;
        Ok(Self::new(stream, secret, ["calls", "answers"], &transcript))
    }

    pub(crate) async fn accept(settings: &Settings, mut stream: TcpStream) -> io::Result<Self> {
        let (secret, greeting) = (&settings.secret, [&MAGIC[..], &challenge()?].concat());
        stream.set_nodelay(true)?;
        stream.write_all(&greeting).await?;
        let call = read::<{ 2 + CHALLENGE_BYTES + TAG_BYTES }>(&mut stream).await?;
        let (call, proof) = call.split_at(2 + CHALLENGE_BYTES);
        let transcript = [&greeting, call].concat();
        let is_peer = derive(secret, "caller's proof", &transcript).verify_slice(proof).is_ok()
            && settings.others().any(|caller| call[..2] == [caller.0, settings.id.0]);
        if !is_peer {
            stream.write_all(&[0; TAG_BYTES]).await?;
            return Err(refused());
        }
        let proof = derive(secret, "callee's proof", &transcript).finalize().into_bytes();
        stream.write_all(&proof).await?;
        Ok(Self::new(stream, secret, ["answers", "calls"], &transcript))
    }

    fn new(stream: TcpStream, secret: &Secret, labels: [&str; 2], transcript: &[u8]) -> Self {
        let [sending, receiving] = labels.map(|label| Direction::new(secret, label, transcript));
        Self { stream: BufReader::new(stream), sending, receiving }
    }

    pub(crate) async fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let body = encode(message);
        assert!(body.len() <= MAX_FRAME_BYTES, "calls are cut to size");
        let tag = self.sending.tag(&body).finalize().into_bytes();
        self.stream.write_all(&[&(body.len() as u32).to_le_bytes()[..], &body, &tag].concat()).await
    }

    pub(crate) async fn receive<T: DeserializeOwned>(&mut self) -> io::Result<T> {
        let length = self.stream.read_u32_le().await? as usize;
        if length > MAX_FRAME_BYTES {
            return Err(io::Error::other("a frame is too long"));
        }
        let mut frame = vec![0; length + TAG_BYTES];
        self.stream.read_exact(&mut frame).await?;
        let (body, tag) = frame.split_at(length);
        let checked = self.receiving.tag(body).verify_slice(tag);
        checked.map_err(|_| io::Error::other("a frame fails its authentication"))?;
        decode(body)
    }
}

#[cfg(test)]
mod tests {
    use tokio::net::TcpListener;

    use super::*;

    async fn pair(secrets: [&str; 2]) -> (io::Result<Link>, io::Result<Link>) {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let [caller, callee] = [1, 2].map(|id| Settings {
            id: NodeId(id),
            nodes: [listener.local_addr().unwrap(); 3],
            secret: Secret(secrets[usize::from(id) - 1].into()),
            dir: Default::default(),
            holds: Default::default(),
            election_timeout: Default::default(),
            keep_batches: 0,
        });
        let accept = async { Link::accept(&callee, listener.accept().await?.0).await };
        tokio::join!(Link::dial(&caller, callee.id), accept)
    }

    #[tokio::test]
    async fn both_ends_refuse_another_secret() {
        let (caller, callee) = pair(["one", "another"]).await;
        for end in [caller, callee] {
            assert_eq!(end.err().unwrap().kind(), ErrorKind::PermissionDenied);
        }
    }

    #[tokio::test]
    async fn a_repeated_or_oversized_frame_is_refused() {
        let (Ok(mut caller), Ok(mut callee)) = pair(["one", "one"]).await else { panic!() };
        caller.send(&7_u8).await.unwrap();
        assert_eq!(callee.receive::<u8>().await.unwrap(), 7);
        caller.sending.frames -= 1;
        caller.send(&7_u8).await.unwrap();
        assert!(callee.receive::<u8>().await.unwrap_err().to_string().contains("authentication"));
        caller.stream.write_u32_le(u32::MAX).await.unwrap();
        assert!(callee.receive::<u8>().await.unwrap_err().to_string().contains("too long"));
    }
}
