//! The allowances of a browser that cannot compute Argon2id, and pays with a proof instead.
//!
//! SHA-256 is far cheaper for a bot than Argon2id. So a proof earns only a few passes and then
//! puzzles, and one client gets only so many of those. The site's count makes the proof harder but
//! refuses nobody, or a bot could lock these visitors out. All of it holds on an unmetered site too,
//! apart from the refusal.

use super::{
    Gate,
    counts::{Counter, FALLBACK_DEBT, client::spread},
    metering::{HARDEST_BITS, Visitor},
    refusal::Refusal,
    risk::{Action, Decision},
};

/// The proof that stands in for the least work: under a second in a browser with no JIT.
const LEAST_BITS: u8 = 16;
/// A client's first few fallbacks need no puzzle.
const CLIENT_PASSES: u64 = 3;

impl Gate {
    pub(super) fn fallback_bits(&self, visitor: Visitor<'_>, decision: &Decision) -> u8 {
        let site_key = spread(visitor.site.site.id);
        let debt = self.counts.shortfall(Counter::SiteFallbacks, site_key, 0);
        let for_site =
            debt.min(FALLBACK_DEBT) * u64::from(HARDEST_BITS - LEAST_BITS) / FALLBACK_DEBT;
        LEAST_BITS + decision.level.max(for_site as u8)
    }

    /// Whether the proof alone earns the pass.
    pub(super) fn fallback_passes(
        &self,
        visitor: Visitor<'_>,
        decision: &Decision,
    ) -> Result<bool, Refusal> {
        let (site, client) = (visitor.site, visitor.keys.client);
        if decision.action == Action::Allow {
            return Ok(self.site_has_fallback_pass(visitor));
        }
        self.afford(site, Counter::ClientFallbacks, client, 1)?;
        Ok(decision.level == 0
            && decision.action != Action::WorkThenPuzzle
            && self.counts.used(Counter::ClientFallbacks, client) < CLIENT_PASSES
            && self.site_has_fallback_pass(visitor))
    }

    fn site_has_fallback_pass(&self, visitor: Visitor<'_>) -> bool {
        let site_key = spread(visitor.site.site.id);
        self.counts
            .shortfall(Counter::SiteFallbackPasses, site_key, 1)
            == 0
    }

    pub(super) fn count_fallback(&self, visitor: Visitor<'_>, passes: bool) {
        let site_key = spread(visitor.site.site.id);
        self.counts
            .add(Counter::ClientFallbacks, visitor.keys.client, 1);
        self.counts.add(Counter::SiteFallbacks, site_key, 1);
        self.counts
            .add(Counter::SiteFallbackPasses, site_key, passes.into());
    }
}
