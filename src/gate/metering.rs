//! What challenges cost a client and a site, and when a proof of work is due.

use std::net::IpAddr;

use super::{
    Gate,
    counts::{
        CLIENT_DEBT, Counter,
        client::{ClientKeys, client_of, spread},
    },
    proof::Proof,
    refusal::{Demand, Refusal},
    snapshot::{ServedPool, ServedSite},
};

/// About 4,000 hashes: no visitor notices.
const EASIEST_BITS: u8 = 12;
/// About 4 million hashes: seconds in a browser. This is as slow as an office ever gets.
pub(super) const HARDEST_BITS: u8 = 22;
/// A proof may be this much easier than is due now, since colleagues add to the debt while one
/// visitor is solving. Any easier, and easy puzzles could be stocked up.
const SLACK_BITS: u8 = 2;

/// A request's client, on one site.
#[derive(Clone, Copy)]
pub struct Visitor<'a> {
    pub site: &'a ServedSite,
    pub address: IpAddr,
    pub keys: ClientKeys,
}

impl Gate {
    pub(super) fn visitor<'a>(&self, site: &'a ServedSite, address: IpAddr) -> Visitor<'a> {
        let keys = ClientKeys::new(&self.backend.keys, site.site.id, address);
        Visitor {
            site,
            address,
            keys,
        }
    }

    /// Charges for one challenge from `pool`, or says what proof must come first. `least_bits` asks
    /// for one even within the allowances, or on an unmetered site.
    pub(super) async fn admit(
        &self,
        visitor: Visitor<'_>,
        pool: Option<&ServedPool>,
        least_bits: Option<u8>,
        proof: Option<&Proof>,
    ) -> Result<(), Refusal> {
        let site = &visitor.site.site;
        if !site.metered && least_bits.is_none() {
            return Ok(());
        }
        let solved = proof
            .map(|proof| proof.check(&self.tokens, site.id))
            .transpose()?;
        let due = || {
            self.bits_due(visitor, pool)
                .filter(|_| site.metered)
                .max(least_bits)
                .map(|bits| bits.min(HARDEST_BITS))
        };
        if let Some(bits) = due() {
            let client = client_of(visitor.address);
            let demand = |bits| {
                Refusal::ProofRequired(Box::new(Demand::new(&self.tokens, site.id, client, bits)))
            };
            let puzzle = solved.filter(|puzzle| {
                puzzle.client == client
                    && puzzle.bits + SLACK_BITS >= bits
                    && !puzzle.expires.has_passed()
            });
            let puzzle = puzzle.ok_or_else(|| demand(bits))?;
            // Nothing is charged until the proof is known to be new, or one could be sent again and
            // again to put the site in debt. The price is then read again, so that proofs sent all
            // at once cannot share one low price.
            let is_new = self.uses.spend(puzzle.salt, puzzle.as_use()).await?;
            let bits = due().unwrap_or(bits);
            if !is_new || puzzle.bits + SLACK_BITS < bits {
                return Err(demand(bits));
            }
        }
        self.charge(visitor, 1);
        Ok(())
    }

    fn bits_due(&self, visitor: Visitor<'_>, pool: Option<&ServedPool>) -> Option<u8> {
        let overdrawn = |counter, key, deepest: u64| {
            Some(self.counts.shortfall(counter, key, 1) as f64 / deepest as f64)
                .filter(|share| *share > 0.0)
        };
        let site_burst = self.counts.burst(Counter::SiteAllowance);
        let pressures = [
            overdrawn(Counter::ClientAllowance, visitor.keys.anywhere, CLIENT_DEBT),
            overdrawn(
                Counter::SiteAllowance,
                spread(visitor.site.site.id),
                site_burst,
            ),
            pool.and_then(|served| self.pressure.of(served.pool.id)),
        ];
        let pressure = pressures.into_iter().flatten().reduce(f64::max)?;
        Some(EASIEST_BITS + (pressure.min(1.0) * f64::from(HARDEST_BITS - EASIEST_BITS)) as u8)
    }

    /// To both allowances. A negative number of tokens gives them back.
    pub(super) fn charge(&self, visitor: Visitor<'_>, tokens: i32) {
        self.count(
            visitor.site,
            Counter::ClientAllowance,
            visitor.keys.anywhere,
            tokens,
        );
        self.charge_site(visitor.site, tokens);
    }

    pub(super) fn charge_site(&self, site: &ServedSite, tokens: i32) {
        self.count(site, Counter::SiteAllowance, spread(site.site.id), tokens);
    }

    /// Nothing is counted for an unmetered site.
    pub(super) fn count(&self, site: &ServedSite, counter: Counter, key: u64, amount: i32) {
        if site.site.metered {
            self.counts.add(counter, key, amount);
        }
    }

    /// Refuses, with the time to wait, unless `cost` is affordable now.
    pub(super) fn afford(
        &self,
        site: &ServedSite,
        counter: Counter,
        key: u64,
        cost: u64,
    ) -> Result<(), Refusal> {
        match self
            .counts
            .wait_for(counter, key, cost)
            .filter(|_| site.site.metered)
        {
            None => Ok(()),
            Some(wait) => Err(Refusal::RateLimited {
                retry_after: wait.as_secs() + 1,
            }),
        }
    }

    /// A site's own server does no proof of work; past the site's allowance it waits.
    pub(super) fn admit_batch(&self, site: &ServedSite, count: usize) -> Result<(), Refusal> {
        let cost = self.counts.burst(Counter::SiteAllowance).min(count as u64);
        self.afford(site, Counter::SiteAllowance, spread(site.site.id), cost)?;
        self.charge_site(site, count as i32);
        Ok(())
    }
}
