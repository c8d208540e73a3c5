//! The code in the start-up message's link. It is traded for the admin token once, so a log that
//! holds the link holds nothing of lasting use.

use std::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::{Duration, Instant},
};

use sha2::{Digest, Sha256};

/// Long enough for someone who left the first build running.
const LIFETIME: Duration = Duration::from_hours(1);

pub struct SignInCode {
    code: String,
    expires: Instant,
    used: AtomicBool,
}

impl Default for SignInCode {
    fn default() -> Self {
        Self {
            code: hex::encode(rand::random::<[u8; 16]>()),
            expires: Instant::now() + LIFETIME,
            used: false.into(),
        }
    }
}

impl SignInCode {
    pub fn link(&self, dashboard: &str) -> String {
        format!("{dashboard}/#sign-in={}", self.code)
    }

    /// Compares digests, so that the time taken says nothing about the code.
    pub fn redeem(&self, given: &str, now: Instant) -> bool {
        Sha256::digest(given) == Sha256::digest(&self.code)
            && now < self.expires
            && !self.used.swap(true, Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_works_once_within_an_hour_and_a_wrong_one_does_not_spend_it() {
        let (code, now) = (SignInCode::default(), Instant::now());
        assert!(!code.redeem("", now));
        assert!(!code.redeem(&code.code, now + Duration::from_secs(3600)));
        assert!(code.redeem(&code.code, now + Duration::from_secs(3590)));
        assert!(!code.redeem(&code.code, now));
    }
}
