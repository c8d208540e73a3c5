//! Proof of work: many hashes to find, one to check.

use std::{net::IpAddr, time::Duration};

use serde::Deserialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::{
    refusal::{Demand, Refusal},
    tokens::{Moment, Puzzle, Token},
};
use crate::{db::spent::Use, keys::Keyring};

/// Allows for an old phone, and bad luck, at the hardest setting.
const LIFETIME: Duration = Duration::from_secs(180);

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
    pub fn new(keys: &Keyring, site: i64, client: IpAddr, bits: u8) -> Self {
        let puzzle = Puzzle {
            salt: rand::random(),
            site,
            client,
            bits,
            expires: Moment::now().after(LIFETIME),
        };
        Self {
            puzzle: puzzle.seal(keys),
            salt: hex::encode(puzzle.salt),
            bits,
        }
    }
}

impl Proof {
    /// The puzzle, if it was set for this site and the nonce solves it.
    pub fn check(&self, keys: &Keyring, site: i64) -> Result<Puzzle, Refusal> {
        let puzzle = Puzzle::open(keys, &self.puzzle)?;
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
