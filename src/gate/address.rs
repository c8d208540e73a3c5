//! Gives a client's address one form, however a proxy or an operator has spelt it.

use std::net::{IpAddr, Ipv4Addr};

/// One address for each client: an IPv4 one, if this is its form on an IPv6 socket or behind a
/// translator with the well-known prefix of RFC 6052.
pub fn canonical(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V6(v6) if v6.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
            Ipv4Addr::from_bits(v6.to_bits() as u32).into()
        }
        other => other.to_canonical(),
    }
}

/// An address, with or without quotes, brackets, a zone and a port.
pub fn parse(text: &str) -> Option<IpAddr> {
    let text = text.trim();
    let unquoted = text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    let text = unquoted.unwrap_or(text);
    let bare = |text: &str| {
        let inside = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        inside.unwrap_or(text).split('%').next()?.parse().ok()
    };
    let before_port = || {
        let (address, port) = text.rsplit_once(':')?;
        // RFC 7239 lets a proxy hide the port behind a name that starts with an underscore.
        (port.parse::<u16>().is_ok() || port.starts_with('_')).then_some(address)
    };
    bare(text).or_else(|| bare(before_port()?)).map(canonical)
}
