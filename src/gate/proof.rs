//! Proof of work: many hashes to find, one to check.

use std::{net::IpAddr, time::Duration};

use serde::Deserialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::{
    refusal::{Demand, Refusal},
    sealing::TokenSealer,
    tokens::{Moment, Puzzle},
};
use crate::db::spent::Use;

const SHORTEST_LIFETIME: Duration = Duration::from_secs(180);
/// Hashes a second in a browser with no JIT.
const SLOWEST_RATE: u64 = 14_000;
/// A search takes longer than ten times its mean once in 22,000 times.
const MEANS_ALLOWED: u64 = 10;

fn lifetime(bits: u8) -> Duration {
    Duration::from_secs((MEANS_ALLOWED << bits).div_ceil(SLOWEST_RATE)).max(SHORTEST_LIFETIME)
}

#[derive(Deserialize, ToSchema)]
pub struct Proof {
    puzzle: String,
    nonce: String,
}

impl Puzzle {
    pub fn as_use(&self) -> Use {
        Use {
            id: self.salt,
            expires_at: self.expires.utc(),
            retry_key: None,
        }
    }
}

impl Demand {
    pub fn new(tokens: &TokenSealer, site: i64, client: IpAddr, bits: u8) -> Self {
        let puzzle = Puzzle {
            salt: rand::random(),
            site,
            client,
            bits,
            expires: Moment::now().after(lifetime(bits)),
        };
        Self {
            puzzle: tokens.seal(&puzzle),
            salt: hex::encode(puzzle.salt),
            bits,
            expires_in: lifetime(bits).as_secs(),
        }
    }
}

impl Proof {
    /// The puzzle, if it was set for this site and the nonce solves it.
    pub fn check(&self, tokens: &TokenSealer, site: i64) -> Result<Puzzle, Refusal> {
        let puzzle: Puzzle = tokens.open(self.puzzle.trim())?;
        if puzzle.site != site {
            return Err(Refusal::Forged);
        }
        let digest = Sha256::new()
            .chain_update(hex::encode(puzzle.salt))
            .chain_update(&self.nonce)
            .finalize();
        if u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]).leading_zeros()
            < puzzle.bits.into()
        {
            return Err(Refusal::Malformed(
                "the nonce does not solve the proof of work".into(),
            ));
        }
        Ok(puzzle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_outlives_ten_mean_searches_of_a_browser_with_no_jit() {
        assert_eq!(
            [12, 17, 18, 22].map(|bits| lifetime(bits).as_secs()),
            [180, 180, 188, 2996]
        );
    }
}
