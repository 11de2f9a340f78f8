//! The `[broker]` table.

use std::net::SocketAddrV4;
use std::time::Duration;

use insidequote_protocols::fix::{self, CompIds, Seconds};
use insidequote_protocols::wire::Alpha;
use serde::{Deserialize, Deserializer, de};

use super::values::{Bounded, Period};
use super::{Config, Port};
use crate::record::{Name, PortLimits, PortSettings, Protocol};

/// The broker's line is a port in the journal, so that its messages are numbered and kept.
pub(crate) const BROKER_PORT: &str = "(broker)";

const USUAL_TIMEOUT: Duration = Duration::from_secs(5);
const USUAL_HEARTBEAT: Seconds = Seconds(10);

/// Where routed orders go.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Broker {
    pub(crate) address: SocketAddrV4,
    sender_comp_id: Name<32>,
    target_comp_id: Name<32>,
    #[serde(default, deserialize_with = "password")]
    password: Option<fix::Password>,
    heartbeat_seconds: Option<Bounded<1, 300>>,
    timeout: Option<Period>,
}

fn password<'de, D: Deserializer<'de>>(input: D) -> Result<Option<fix::Password>, D::Error> {
    let password = String::deserialize(input).ok().and_then(|text| fix::Password::new(&text).ok());
    let refusal = || de::Error::custom("a password is up to 64 ASCII characters, in quotes");
    password.map(Some).ok_or_else(refusal)
}

impl Broker {
    pub(crate) fn session(&self) -> fix::Settings {
        let [ours, theirs] =
            [self.sender_comp_id, self.target_comp_id].map(|id| Alpha(id.padded()));
        fix::Settings::new(CompIds { ours, theirs }, self.password)
    }

    pub(crate) fn heartbeat(&self) -> Seconds {
        self.heartbeat_seconds.map_or(USUAL_HEARTBEAT, |seconds| Seconds(seconds.0))
    }
}

impl Config {
    /// How long a routed order may be away. Some may be, even if the broker has been taken out.
    pub(crate) fn route_timeout(&self) -> Duration {
        self.broker.as_ref().and_then(|broker| broker.timeout).map_or(USUAL_TIMEOUT, |it| it.0)
    }

    /// The members' ports and then the broker's, as the journal has them.
    pub(crate) fn port_settings(&self) -> impl Iterator<Item = PortSettings> {
        let broker = self.broker.as_ref().map(|_| PortSettings {
            name: BROKER_PORT.parse().expect("a plain name"),
            protocol: Protocol::Broker,
            rules: insidequote_matching::Port::default(),
            limits: PortLimits::default(),
        });
        self.ports().map(Port::settings).chain(broker)
    }
}
