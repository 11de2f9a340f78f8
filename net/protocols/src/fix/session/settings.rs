//! What a session is told before it starts.

use std::time::Duration;

use crate::fix::identity::{CompIds, Password};
use crate::fix::value::Seconds;

/// One end's configuration.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The names of both ends.
    pub ids: CompIds,
    /// What an acceptor demands in tag 554. `None` demands nothing.
    pub password: Option<Password>,
    /// Whether an acceptor obeys ResetSeqNumFlag. If not, the flag is ignored, as on INET.
    pub allow_reset: bool,
    /// The longest HeartBtInt that an acceptor takes. The shortest is one second.
    pub max_heartbeat: Seconds,
    /// How far SendingTime may be from our clock. `None` allows anything.
    pub sending_time_tolerance: Option<Duration>,
    /// How long a connection may last without a completed logon.
    pub logon_timeout: Duration,
    /// How long our Logout waits for its answer.
    pub logout_timeout: Duration,
}

impl Settings {
    /// The usual settings: resets allowed, heartbeats up to five minutes apart, clocks within two
    /// minutes, ten seconds to log on and two to log out.
    pub fn new(ids: CompIds, password: Option<Password>) -> Self {
        Self {
            ids,
            password,
            allow_reset: true,
            max_heartbeat: Seconds(300),
            sending_time_tolerance: Some(Duration::from_secs(120)),
            logon_timeout: Duration::from_secs(10),
            logout_timeout: Duration::from_secs(2),
        }
    }
}

/// What an initiator asks for in its Logon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogonRequest {
    /// HeartBtInt. Zero counts as one.
    pub heartbeat: Seconds,
    /// Start both streams again at 1.
    pub reset: bool,
    /// Ask for cancel on disconnect in PEARL's way.
    pub cancel_on_disconnect: bool,
}
