//! Trades a pass for a clearance, and checks one without the database.

use std::{net::IpAddr, time::Duration};

use serde::{Deserialize, Serialize};

use super::policy::Effort;
use crate::{
    db::sites::Site,
    gate::{
        Gate,
        counts::{clearances, client::network_octets},
        refusal::Rejection,
        sealing::Token,
        snapshot::ServedSite,
        statistics::Event,
        tokens::Moment,
        verify::VerifyRequest,
    },
    keys::Purpose,
};

/// The cookie's value. The site and the network are authenticated with it, and are not in it.
#[derive(Serialize, Deserialize)]
pub(super) struct Clearance {
    pub id: u64,
    issued: Moment,
    expires: Moment,
    effort: Effort,
}

impl Token for Clearance {
    const PURPOSE: Purpose = Purpose::Clearance;
}

fn binding(site: &Site, address: IpAddr) -> [u8; 24] {
    let mut bound = [0; 24];
    bound[..8].copy_from_slice(&site.id.to_le_bytes());
    bound[8..].copy_from_slice(&network_octets(address));
    bound
}

fn lifetime(site: &Site) -> Duration {
    Duration::from_secs(site.guard.clearance_seconds.into())
}

impl Gate {
    /// Spends the pass, and returns the cookie's value.
    pub async fn clear(
        &self,
        served: &ServedSite,
        address: IpAddr,
        pass: String,
    ) -> Result<String, Rejection> {
        let request = VerifyRequest {
            response: pass,
            ..VerifyRequest::default()
        };
        let verified = self.spend_pass(served, &request, |_| true).await?;
        let ruling = self.ruling_in(&verified.visit);
        let effort = match ruling {
            _ if verified.solved_puzzle => Effort::Puzzle,
            Some(ruling) if ruling.rule.is_some() => Effort::RuleWork,
            _ => Effort::Usual,
        };
        let (site, issued) = (&served.site, Moment::now());
        let expires = issued.after(lifetime(site));
        let clearance = Clearance {
            id: clearances::new_id(expires),
            issued,
            expires,
            effort,
        };
        self.statistics.note(site.id, Event::Guard("clearances"));
        Ok(self.tokens.seal_for(&binding(site, address), &clearance))
    }

    /// The clearance, if it is this site's and this network's, is in time and took enough effort.
    pub(super) fn open_clearance(
        &self,
        site: &Site,
        address: IpAddr,
        cookie: &str,
        needed: Effort,
    ) -> Option<Clearance> {
        let clearance: Clearance = self.tokens.open_for(&binding(site, address), cookie).ok()?;
        let now = Moment::now();
        // A lifetime that the operator has shortened applies to the cookies that are already out.
        let in_time = now < clearance.expires && now < clearance.issued.after(lifetime(site));
        (in_time && clearance.effort >= needed).then_some(clearance)
    }
}
