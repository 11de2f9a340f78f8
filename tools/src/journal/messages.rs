//! Reading the wire messages that the journal holds, in whichever protocol they are.

use insidequote_feed::{itch, tom};
use insidequote_matching::PortId;
use insidequote_protocols::wire::{Escaped, Fields, Line};
use insidequote_protocols::{fix, ouch5, ouch42, rash};
use insidequote_venue::record::{Protocol, Stream};

use super::names::Names;

fn line(name: &str, fields: &impl Fields) -> String {
    format!("{name} {}", Line(fields)).trim_end().to_owned()
}

fn protocol(port: PortId, names: &Names) -> Option<Protocol> {
    names.settings(port).map(|settings| settings.protocol)
}

/// A member's message, as its name and fields.
pub(crate) fn inbound(port: PortId, bytes: &[u8], names: &Names) -> String {
    let read = match protocol(port, names) {
        Some(Protocol::Ouch5) => {
            ouch5::Inbound::parse(bytes).ok().map(|it| line(it.message.name(), &it))
        }
        Some(Protocol::Ouch42) => ouch42::Inbound::parse(bytes).ok().map(|it| line(it.name(), &it)),
        Some(Protocol::Rash) => rash::Inbound::parse(bytes).ok().map(|it| line(it.name(), &it)),
        _ => fix::Message::new(bytes).map(|it| it.to_string()),
    };
    read.unwrap_or_else(|| Escaped(bytes).to_string())
}

/// One of the venue's messages, in the same way.
pub(crate) fn outbound(stream: Stream, bytes: &[u8], names: &Names) -> String {
    let read = match stream {
        Stream::Itch => itch::Message::decode(bytes).ok().map(|it| line(it.name(), &it)),
        Stream::Tom => tom::Message::decode(bytes).ok().map(|it| line(it.name(), &it)),
        Stream::Port(port) => match protocol(port, names) {
            Some(Protocol::Ouch5) => {
                ouch5::Outbound::parse(bytes).ok().map(|it| line(it.message.name(), &it))
            }
            Some(Protocol::Ouch42) => {
                ouch42::Outbound::parse(bytes).ok().map(|it| line(it.name(), &it))
            }
            Some(Protocol::Rash) => {
                rash::Outbound::parse(bytes).ok().map(|it| line(it.name(), &it))
            }
            // A FIX stream has the time at which a message was made before it.
            _ => bytes
                .splitn(2, |&byte| byte == 1)
                .nth(1)
                .and_then(fix::Message::new)
                .map(|it| it.to_string()),
        },
    };
    read.unwrap_or_else(|| Escaped(bytes).to_string())
}

/// What a member calls the order that its message enters.
#[derive(Clone, Default)]
pub(crate) struct MemberId {
    /// OUCH 5.0's `UserRefNum`.
    pub(crate) number: Option<String>,
    /// Its `ClOrdID` or token, escaped.
    pub(crate) text: String,
}

/// `None` unless the message enters or replaces an order.
pub(crate) fn member_id(port: PortId, bytes: &[u8], names: &Names) -> Option<MemberId> {
    let named = |text: &[u8]| Some(MemberId { number: None, text: Escaped(text).to_string() });
    match protocol(port, names)? {
        Protocol::Ouch5 => {
            let (number, text) = match ouch5::Inbound::parse(bytes).ok()?.message {
                ouch5::Inbound::EnterOrder(order) => (order.user_ref_num, order.cl_ord_id),
                ouch5::Inbound::ReplaceOrder(order) => (order.user_ref_num, order.cl_ord_id),
                _ => return None,
            };
            Some(MemberId { number: Some(number.to_string()), text: text.to_string() })
        }
        Protocol::Ouch42 => match ouch42::Inbound::parse(bytes).ok()? {
            ouch42::Inbound::EnterOrder(order) => named(order.token.trimmed()),
            ouch42::Inbound::ReplaceOrder(order) => named(order.replacement_token.trimmed()),
            _ => None,
        },
        Protocol::Rash => match rash::Inbound::parse(bytes).ok()? {
            rash::Inbound::EnterOrder(it) => named(it.order.token.trimmed()),
            rash::Inbound::EnterOrderWithCross(it) => named(it.order.token.trimmed()),
            rash::Inbound::CancelOrder(_) => None,
        },
        _ => {
            let order =
                fix::Message::new(bytes).filter(|it| matches!(it.msg_type(), b"D" | b"G"))?;
            named(order.required::<fix::Text>(fix::Tag::CL_ORD_ID).ok()?.0)
        }
    }
}
