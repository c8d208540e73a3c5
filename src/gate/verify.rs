//! Verifies and spends a pass, for the site's server.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use sha2::{Digest, Sha256};

use super::{
    Gate,
    refusal::Rejection,
    risk,
    snapshot::ServedSite,
    statistics::Event,
    test_keys,
    tokens::{Moment, Pass, Visit},
};
use crate::db::{
    self,
    connect::within,
    sites::{ChallengeMode, Mode},
    spent::Use,
};

/// Empty for a field that was not sent.
#[derive(Default, utoipa::ToSchema)]
pub struct VerifyRequest {
    pub secret: String,
    /// The pass.
    pub response: String,
    /// If sent, it must be the sitekey of the secret's site.
    #[schema(required = false)]
    pub sitekey: String,
    /// A retry with the same key gets the same verdict.
    #[schema(required = false)]
    pub idempotency_key: String,
}

pub struct Verified {
    pub visit: Visit,
    pub issued: Moment,
    pub score: f64,
    /// Only an invisible site's score is worth telling, since other modes act on the risk themselves.
    pub is_invisible: bool,
    pub solved_puzzle: bool,
}

impl Verified {
    fn for_a_test() -> Self {
        Self {
            visit: Visit::default(),
            issued: Moment::now(),
            score: risk::score(0),
            is_invisible: false,
            solved_puzzle: true,
        }
    }
}

impl Gate {
    pub async fn verify(&self, request: &VerifyRequest) -> Result<Verified, Rejection> {
        let verdict = self.judge(request).await;
        self.verdicts[usize::from(verdict.is_ok())].fetch_add(1, Relaxed);
        verdict
    }

    async fn judge(&self, request: &VerifyRequest) -> Result<Verified, Rejection> {
        if request.secret.is_empty() {
            return Err(Rejection::MissingSecret);
        }
        if self.backend.settings.accepts_test_keys()
            && let Some(verdict) = test_keys::verify(&request.secret, &request.response)
        {
            return verdict.map(|()| Verified::for_a_test());
        }
        let found = self
            .directory
            .find(|sites| sites.with_secret(&request.secret))
            .await;
        let site = found
            .map_err(|_| Rejection::Unavailable)?
            .ok_or(Rejection::InvalidSecret)?;
        self.verify_for(&site, request).await
    }

    /// A pass from the guard's page is no good for a form, whose rules it has not met.
    pub async fn verify_for(
        &self,
        site: &ServedSite,
        request: &VerifyRequest,
    ) -> Result<Verified, Rejection> {
        let is_for_a_form = |visit: &Visit| self.ruling_in(visit).is_none();
        self.spend_pass(site, request, is_for_a_form).await
    }

    /// A pass is spent only by its own site, so a wrong secret cannot burn it.
    pub(super) async fn spend_pass(
        &self,
        site: &ServedSite,
        request: &VerifyRequest,
        suits: impl FnOnce(&Visit) -> bool,
    ) -> Result<Verified, Rejection> {
        if request.response.is_empty() {
            return Err(Rejection::MissingResponse);
        }
        if !request.sitekey.is_empty() && request.sitekey != site.site.sitekey {
            return Err(Rejection::WrongSitekey);
        }
        let pass = self
            .tokens
            .open::<Pass>(&request.response)
            .ok()
            .filter(|pass| pass.visit.site == site.site.id && suits(&pass.visit));
        let pass = match (site.site.mode, pass) {
            (Mode::AlwaysFail, _) => return Err(Rejection::InvalidResponse),
            (_, Some(pass)) => pass,
            // So that an integrator's tests need no browser.
            (Mode::AlwaysPass, None) => return Ok(Verified::for_a_test()),
            (_, None) => return Err(Rejection::InvalidResponse),
        };
        if pass.expires.has_passed() {
            return Err(Rejection::Expired);
        }
        let retry_key = (!request.idempotency_key.is_empty())
            .then(|| Sha256::digest(&request.idempotency_key).into());
        let used = Use {
            id: pass.id,
            expires_at: pass.expires.utc(),
            retry_key,
        };
        let is_first = self.uses.spend(used.id, used).await;
        let is_first = is_first.map_err(|_| Rejection::Unavailable)?;
        if is_first {
            let expires = pass.expires;
            self.statistics
                .note(site.site.id, Event::Verified { expires });
        }
        if is_first || self.is_retry(used).await? {
            Ok(Verified {
                visit: pass.visit,
                issued: pass.issued,
                score: risk::score(pass.risk),
                is_invisible: site.site.challenge_mode == ChallengeMode::Invisible,
                solved_puzzle: pass.solved_puzzle,
            })
        } else {
            Err(Rejection::Spent)
        }
    }

    async fn is_retry(&self, used: Use) -> Result<bool, Rejection> {
        if used.retry_key.is_none() {
            return Ok(false);
        }
        let asking = within(
            Duration::from_secs(3),
            db::spent::is_retry(&self.backend.db, used),
        );
        Box::pin(asking).await.map_err(|_| Rejection::Unavailable)
    }
}
