//! Seals short-lived values as strings that only this deployment accepts.
//!
//! Inside the seal is `token | MARKER | deployment`. Format 1 had the token alone, and ignores
//! whatever follows it, so its nodes and these can serve the same visitor during an upgrade.

use std::{
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering::Relaxed},
    },
    time::Duration,
};

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use chrono::Utc;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use crate::{
    db::{self, deployment::Deployment},
    keys::{KeyError, Keyring, Purpose},
    settings::Lifetimes,
    storage::Backend,
};

/// No token of format 1 has this where a bound one does.
const MARKER: [u8; 4] = [0xff; 4];
/// A token that lacks the newer fields reads them from this many zeros.
const PADDING: usize = 32;
/// Covers a proof of format 1, and the delay in noting that a node of that format is running.
const UNBOUND_MARGIN: Duration = Duration::from_secs(200);

/// The encoding is positional. A new field goes last, and must read zeros as its default. Any other
/// change needs a new variant of `Versioned`, or an upgrade would fail the tokens in flight.
pub trait Token: Serialize + DeserializeOwned {
    const PURPOSE: Purpose;
}

#[derive(Serialize, Deserialize)]
enum Versioned<T> {
    First(T),
}

pub struct TokenSealer {
    keys: Arc<Keyring>,
    deployment: [u8; 8],
    lifetimes: Lifetimes,
    /// Until when tokens of format 1 can be in flight, in milliseconds since 1970.
    unbound_until: AtomicI64,
}

impl TokenSealer {
    pub async fn read(backend: &Backend) -> db::Result<Self> {
        let deployment = db::deployment::get(&backend.db).await?;
        Ok(Self::new(
            backend.keys.clone(),
            &deployment,
            backend.settings.lifetimes,
        ))
    }

    fn new(keys: Arc<Keyring>, deployment: &Deployment, lifetimes: Lifetimes) -> Self {
        let digest = Sha256::digest(&deployment.id);
        let sealer = Self {
            keys,
            deployment: std::array::from_fn(|at| digest[at]),
            lifetimes,
            unbound_until: AtomicI64::new(0),
        };
        sealer.follow(deployment);
        sealer
    }

    /// Keeps accepting unbound tokens for as long as a node of format 1 runs, and a lifetime more.
    pub fn follow(&self, deployment: &Deployment) {
        let longest = self.lifetimes.challenge.max(self.lifetimes.pass) + UNBOUND_MARGIN;
        let until = deployment.unbound_tokens_at.map(|at| at + longest);
        self.unbound_until
            .store(until.map_or(0, |until| until.timestamp_millis()), Relaxed);
    }

    /// The string is safe in URLs, forms and arguments. The version byte makes it start with `A`,
    /// so it never looks like a flag.
    pub fn seal<T: Token>(&self, token: &T) -> String {
        self.seal_for(&[], token)
    }

    /// The string opens only with the same `context`, which it does not hold.
    pub fn seal_for<T: Token>(&self, context: &[u8], token: &T) -> String {
        let mut plain = postcard::to_extend(&Versioned::First(token), Vec::with_capacity(160))
            .expect("tokens have known lengths");
        plain.extend(MARKER);
        plain.extend(self.deployment);
        BASE64_URL_SAFE_NO_PAD.encode(self.keys.current().seal(T::PURPOSE, context, &plain))
    }

    pub fn open<T: Token>(&self, text: &str) -> Result<T, KeyError> {
        self.open_for(&[], text)
    }

    pub fn open_for<T: Token>(&self, context: &[u8], text: &str) -> Result<T, KeyError> {
        let sealed = BASE64_URL_SAFE_NO_PAD
            .decode(text)
            .map_err(|_| KeyError::Broken)?;
        let mut plain = self.keys.open(T::PURPOSE, context, &sealed)?;
        let bound = plain
            .split_last_chunk::<8>()
            .and_then(|(rest, deployment)| Some((rest.strip_suffix(&MARKER)?.len(), *deployment)));
        match bound {
            Some((length, deployment)) if deployment == self.deployment => plain.truncate(length),
            None if Utc::now().timestamp_millis() < self.unbound_until.load(Relaxed) => {}
            _ => return Err(KeyError::Broken),
        }
        plain.extend([0; PADDING]);
        postcard::from_bytes(&plain)
            .map(|Versioned::First(token)| token)
            .map_err(|_| KeyError::Broken)
    }
}

#[cfg(test)]
pub mod tests {
    use chrono::DateTime;
    use proptest::prelude::*;

    use super::*;
    use crate::{keys::MasterKey, testing::seeded};

    impl Token for String {
        const PURPOSE: Purpose = Purpose::Pass;
    }

    /// Every one has the same master key.
    pub fn sealer(id: &str, unbound_tokens_at: Option<DateTime<Utc>>) -> TokenSealer {
        let keys = Keyring::new(MasterKey::from_hex(&"1".repeat(64)).unwrap(), []);
        let deployment = Deployment {
            id: id.into(),
            key_id: keys.current().id,
            key_changed_at: None,
            version: 1,
            unbound_tokens_at,
        };
        TokenSealer::new(Arc::new(keys), &deployment, Lifetimes::default())
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_change_to_a_token_is_refused(text: String, at: prop::sample::Index, with in "[-_=A-Za-z0-9]?") {
            let sealer = sealer("production", None);
            let token = sealer.seal(&text);
            let mut changed = token.clone();
            let at = at.index(token.len());
            changed.replace_range(at..=at, &with);
            prop_assert_eq!(sealer.open::<String>(&changed).ok(), (changed == token).then_some(text));
        }

        #[test]
        fn arbitrary_text_is_not_a_token(text: String) {
            prop_assert!(sealer("production", None).open::<String>(&text).is_err());
        }

        #[test]
        fn another_deployments_token_is_refused_even_during_an_upgrade(text: String) {
            let token = sealer("staging", None).seal(&text);
            prop_assert!(sealer("production", Some(Utc::now())).open::<String>(&token).is_err());
        }

        #[test]
        fn a_node_of_format_1_reads_a_bound_token(text: String) {
            let sealer = sealer("production", None);
            let sealed = BASE64_URL_SAFE_NO_PAD.decode(sealer.seal(&text)).unwrap();
            let plain = sealer.keys.open(Purpose::Pass, &[], &sealed).unwrap();
            let Versioned::<String>::First(read) = postcard::from_bytes(&plain).unwrap();
            prop_assert_eq!(read, text);
        }
    }
}
