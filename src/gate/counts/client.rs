//! Names a client and its network by keyed hashes, so that no address is kept or shared.

use std::net::IpAddr;

use ipnet::IpNet;

use crate::keys::{Keyring, Purpose};

/// An IPv4 address, or the /64 that an IPv6 subscriber gets whole.
pub fn client_of(address: IpAddr) -> IpAddr {
    prefix(address, 32, 64)
}

/// The client's /24 or /48.
pub fn network_octets(address: IpAddr) -> [u8; 16] {
    octets(prefix(address, 24, 48))
}

fn octets(address: IpAddr) -> [u8; 16] {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().octets(),
        IpAddr::V6(address) => address.octets(),
    }
}

fn prefix(address: IpAddr, bits_of_v4: u8, bits_of_v6: u8) -> IpAddr {
    let address = address.to_canonical();
    let bits = if address.is_ipv4() {
        bits_of_v4
    } else {
        bits_of_v6
    };
    IpNet::new_assert(address, bits).network()
}

/// The keys under which one request is counted.
#[derive(Clone, Copy)]
pub struct ClientKeys {
    /// The client, on every site.
    pub anywhere: u64,
    /// The client, on this site.
    pub client: u64,
    /// Its /24 or /48, on this site.
    pub network: u64,
    /// Its /24 or /48, on every site.
    pub network_anywhere: u64,
}

impl ClientKeys {
    pub fn new(keys: &Keyring, site_id: i64, address: IpAddr) -> Self {
        let hash = |octets: [u8; 16]| {
            u128::from_le_bytes(keys.current().index(Purpose::Client, &octets)) as u64
        };
        let (client, network) = (
            hash(octets(client_of(address))),
            hash(network_octets(address)),
        );
        Self {
            anywhere: client,
            client: client ^ spread(site_id),
            network: network ^ spread(site_id),
            network_anywhere: network,
        }
    }
}

/// A key for an id that no client chooses. This is SplitMix64's finaliser.
pub fn spread(id: i64) -> u64 {
    let mixed = (id as u64 ^ id as u64 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::MasterKey;

    #[test]
    fn a_client_is_an_ipv4_address_or_an_ipv6_network() {
        let client = |text: &str| client_of(text.parse().unwrap());
        assert_eq!(client("2001:db8:0:1::1"), client("2001:db8:0:1:ffff::2"));
        assert_ne!(client("2001:db8:0:1::1"), client("2001:db8:0:2::1"));
        assert_eq!(client("::ffff:192.0.2.1"), client("192.0.2.1"));
        assert_ne!(client("::ffff:192.0.2.1"), client("::ffff:192.0.2.2"));
    }

    #[test]
    fn a_network_is_a_24_or_a_48_and_its_key_depends_on_the_site_and_the_master_key() {
        let network = |digit: &str, site, text: &str| {
            let keys = Keyring::new(MasterKey::from_hex(&digit.repeat(64)).unwrap(), []);
            ClientKeys::new(&keys, site, text.parse().unwrap()).network
        };
        let usual = |text| network("1", 1, text);
        assert_eq!(usual("192.0.2.1"), usual("::ffff:192.0.2.200"));
        assert_ne!(usual("192.0.2.1"), usual("192.0.3.1"));
        assert_eq!(usual("2001:db8:0:1::1"), usual("2001:db8:0:ffff::1"));
        assert_ne!(usual("2001:db8:0:1::1"), usual("2001:db8:1:1::1"));
        assert_ne!(usual("192.0.2.1"), network("1", 2, "192.0.2.1"));
        assert_ne!(usual("192.0.2.1"), network("2", 1, "192.0.2.1"));
    }
}
