//! What challenges cost a client and a site, and when a proof of work is due.

use std::{
    net::{IpAddr, Ipv6Addr},
    time::Instant,
};

use super::{
    Gate,
    directory::{ServedPool, ServedSite},
    meter::Meter,
    proof::Proof,
    refusal::{Demand, Refusal},
};
use crate::settings;

/// About 4,000 hashes: no visitor notices.
const EASIEST_BITS: u8 = 12;
/// About 4 million hashes: seconds in a browser. This is as slow as an office ever gets.
const HARDEST_BITS: u8 = 22;
/// A client's work doubles with each this many tokens that it overdraws.
const TOKENS_PER_BIT: u64 = 4;
/// A proof may be this much easier than is due now, since colleagues add to the debt while one
/// visitor is solving. Any easier, and easy puzzles could be stocked up.
const SLACK_BITS: u8 = 2;
const STEPS: u64 = (HARDEST_BITS - EASIEST_BITS) as u64;

/// An IPv4 address, or the /64 that an IPv6 subscriber gets whole.
pub fn client_of(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

pub struct Metering {
    /// 4 MiB. A newcomer inherits a debt about once in a thousand times when 8,000 clients have one.
    clients: Meter,
    sites: Meter,
    started: Instant,
}

impl Metering {
    pub fn new(limits: &settings::Metering) -> Self {
        Self {
            clients: Meter::new(1 << 18, limits.client_burst, limits.client_per_minute),
            sites: Meter::new(1 << 14, limits.site_burst, limits.site_per_minute),
            started: Instant::now(),
        }
    }

    /// From 0 to 1 once an allowance is used up.
    fn pressure(&self, site: &ServedSite, address: IpAddr) -> Option<f64> {
        let now = self.started.elapsed();
        let client = self.clients.shortfall(client_of(address), 1, now) as f64
            / (STEPS * TOKENS_PER_BIT) as f64;
        let site = self.sites.shortfall(site.site.id, 1, now) as f64 / self.sites.burst() as f64;
        Some(client.max(site)).filter(|pressure| *pressure > 0.0)
    }

    pub fn charge(&self, site: &ServedSite, address: IpAddr, cost: u64) {
        if site.site.metered {
            let now = self.started.elapsed();
            self.clients
                .charge(client_of(address), cost, STEPS * TOKENS_PER_BIT, now);
            self.sites
                .charge(site.site.id, cost, self.sites.burst(), now);
        }
    }

    pub fn refund(&self, site: &ServedSite, address: IpAddr, tokens: u64) {
        if site.site.metered {
            self.clients.refund(client_of(address), tokens);
            self.sites.refund(site.site.id, tokens);
        }
    }

    /// A site's own server does no proof of work; past the site's allowance it waits.
    pub fn admit_batch(&self, site: &ServedSite, count: usize) -> Result<(), Refusal> {
        if !site.site.metered {
            return Ok(());
        }
        let (now, burst) = (self.started.elapsed(), self.sites.burst());
        match self
            .sites
            .shortfall(site.site.id, (count as u64).min(burst), now)
        {
            0 => {
                self.sites.charge(site.site.id, count as u64, burst, now);
                Ok(())
            }
            short => Err(Refusal::RateLimited {
                retry_after: self.sites.time_to_earn(short).as_secs() + 1,
            }),
        }
    }

    pub fn refund_batch(&self, site: &ServedSite, undelivered: usize) {
        if site.site.metered {
            self.sites.refund(site.site.id, undelivered as u64);
        }
    }
}

impl Gate {
    /// Charges for one challenge, or says what work must be done first.
    pub(super) async fn admit(
        &self,
        site: &ServedSite,
        pools: &[&ServedPool],
        address: IpAddr,
        proof: Option<Proof>,
    ) -> Result<(), Refusal> {
        if !site.site.metered {
            return Ok(());
        }
        let (keys, client) = (&self.backend.keys, client_of(address));
        let solved = proof
            .map(|proof| proof.check(keys, site.site.id))
            .transpose()?;
        let draining = pools
            .first()
            .and_then(|served| self.pressure.of(served.pool.id));
        let pressure = self
            .metering
            .pressure(site, address)
            .into_iter()
            .chain(draining)
            .reduce(f64::max);
        let Some(pressure) = pressure else {
            self.metering.charge(site, address, 1);
            return Ok(());
        };
        let bits = EASIEST_BITS + (pressure.min(1.0) * STEPS as f64) as u8;
        let demand =
            || Refusal::ProofRequired(Box::new(Demand::new(keys, site.site.id, client, bits)));
        let puzzle = solved.filter(|puzzle| {
            puzzle.client == client
                && puzzle.bits + SLACK_BITS >= bits
                && !puzzle.expires.has_passed()
        });
        let puzzle = puzzle.ok_or_else(demand)?;
        // Charged before the wait, so that proofs sent all at once cannot share one low price.
        self.metering.charge(site, address, 1);
        if self.uses.spend(puzzle.as_use()).await? {
            Ok(())
        } else {
            Err(demand())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_client_is_an_ipv4_address_or_an_ipv6_network() {
        let client = |text: &str| client_of(text.parse().unwrap());
        assert_eq!(client("2001:db8:0:1::1"), client("2001:db8:0:1:ffff::2"));
        assert_ne!(client("2001:db8:0:1::1"), client("2001:db8:0:2::1"));
        assert_eq!(client("::ffff:192.0.2.1"), client("192.0.2.1"));
        assert_ne!(client("::ffff:192.0.2.1"), client("::ffff:192.0.2.2"));
    }
}
