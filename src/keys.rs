//! The master key, the subkeys derived from it, and sealing.
//!
//! A sealed value is `version (1) | key id (4) | nonce (24) | ciphertext | tag (16)`, under
//! XChaCha20-Poly1305. The version, the key id and the caller's context are authenticated.

use std::{
    fmt,
    sync::atomic::{AtomicUsize, Ordering},
};

use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, Nonce, UnboundKey};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::Sha256;

const VERSION: u8 = 1;
const HEADER: usize = 5;
const NONCE: usize = 24;
const TAG: usize = 16;
/// Records are padded to a multiple of this, since a length can give an answer or a label away.
const RECORD_BLOCK: usize = 256;

/// Each purpose has its own subkeys, so a value made for one is refused by every other.
#[derive(Debug, Clone, Copy)]
pub enum Purpose {
    Answer,
    Manifest,
    Challenge,
    Media,
    Pass,
    Proof,
    Tags,
    Picture,
    Admin,
    /// Hashes of clients' addresses.
    Client,
    /// The secret colours of pictures.
    Hue,
    /// The guard's cookie.
    Clearance,
    Ruling,
}

/// In the order of `Purpose`. These names are part of the stored format.
const PURPOSES: [&str; 13] = [
    "answer",
    "manifest",
    "challenge",
    "media",
    "pass",
    "proof",
    "tags",
    "picture",
    "admin",
    "client",
    "hue",
    "clearance",
    "ruling",
];

/// Names a master key without revealing anything about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, sqlx::Type)]
#[sqlx(transparent)]
pub struct KeyId(i32);

impl fmt::Display for KeyId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:08x}", self.0)
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum KeyError {
    #[error("a master key must be 64 hex digits; make one with `openssl rand -hex 32`")]
    Malformed,
    #[error("master key {0} is needed, and this process was not given it")]
    Missing(KeyId),
    #[error("a sealed value is damaged or forged")]
    Broken,
}

/// One master key's subkeys.
pub struct MasterKey {
    pub id: KeyId,
    subkeys: [(chacha20::Key, Hmac<Sha256>); PURPOSES.len()],
}

impl MasterKey {
    pub fn generate_hex() -> String {
        hex::encode(rand::random::<[u8; 32]>())
    }

    pub fn from_hex(text: &str) -> Result<Self, KeyError> {
        let mut secret = [0; 32];
        hex::decode_to_slice(text.trim(), &mut secret).map_err(|_| KeyError::Malformed)?;
        let source = Hkdf::<Sha256>::new(Some(b"stockade"), &secret);
        let derive = |name: &str| {
            let mut subkey = [0; 32];
            source
                .expand(name.as_bytes(), &mut subkey)
                .expect("HKDF gives 32 bytes");
            subkey
        };
        let [a, b, c, d, ..] = derive("id");
        let subkeys = PURPOSES.map(|purpose| {
            let cipher = derive(&format!("seal {purpose}")).into();
            let mac = Hmac::new_from_slice(&derive(&format!("index {purpose}")))
                .expect("HMAC takes any key");
            (cipher, mac)
        });
        Ok(Self {
            id: KeyId(i32::from_be_bytes([a, b, c, d])),
            subkeys,
        })
    }

    /// The row key for `name`, which cannot be computed or reversed without this key.
    pub fn index(&self, purpose: Purpose, name: &[u8]) -> [u8; 16] {
        let digest = self.subkeys[purpose as usize]
            .1
            .clone()
            .chain_update(name)
            .finalize()
            .into_bytes();
        std::array::from_fn(|at| digest[at])
    }

    /// The result opens only with the same `context`, which is usually its row key.
    pub fn seal(&self, purpose: Purpose, context: &[u8], plain: &[u8]) -> Vec<u8> {
        let nonce: [u8; NONCE] = rand::random();
        let mut sealed = Vec::with_capacity(HEADER + NONCE + plain.len() + TAG);
        sealed.push(VERSION);
        sealed.extend(self.id.0.to_be_bytes());
        let bound = [&sealed, context].concat();
        sealed.extend(nonce);
        sealed.extend(plain);
        let (cipher, nonce) = self.cipher(purpose, &nonce);
        let tag = cipher
            .seal_in_place_separate_tag(nonce, Aad::from(bound), &mut sealed[HEADER + NONCE..])
            .expect("the cipher's limit is 256 GiB");
        sealed.extend(tag.as_ref());
        sealed
    }

    /// XChaCha20-Poly1305 is ChaCha20-Poly1305 under a key that is made from the nonce's start. The
    /// latter is ring's, which is several times faster than RustCrypto's on a short token.
    fn cipher(&self, purpose: Purpose, nonce: &[u8; NONCE]) -> (LessSafeKey, Nonce) {
        let start: [u8; 16] = std::array::from_fn(|at| nonce[at]);
        let key =
            chacha20::hchacha::<chacha20::R20>(&self.subkeys[purpose as usize].0, &start.into());
        let key = UnboundKey::new(&CHACHA20_POLY1305, &key).expect("the key has 32 bytes");
        let mut rest = [0; 12];
        rest[4..].copy_from_slice(&nonce[16..]);
        (LessSafeKey::new(key), Nonce::assume_unique_for_key(rest))
    }

    /// Seals a value that is stored. It is JSON, so that later releases can add fields.
    pub fn seal_record(
        &self,
        purpose: Purpose,
        context: &[u8],
        record: &impl Serialize,
    ) -> Vec<u8> {
        let mut json = serde_json::to_vec(record).expect("records have only string keys");
        json.resize(json.len().next_multiple_of(RECORD_BLOCK), b' ');
        self.seal(purpose, context, &json)
    }
}

/// The keys that this process was given. It seals with the one that the database names.
pub struct Keyring {
    keys: Vec<MasterKey>,
    current: AtomicUsize,
}

impl Keyring {
    pub fn new(first: MasterKey, others: impl IntoIterator<Item = MasterKey>) -> Self {
        Self {
            keys: [first].into_iter().chain(others).collect(),
            current: AtomicUsize::new(0),
        }
    }

    pub fn all(&self) -> &[MasterKey] {
        &self.keys
    }

    pub fn current(&self) -> &MasterKey {
        &self.keys[self.current.load(Ordering::Relaxed)]
    }

    pub fn get(&self, id: KeyId) -> Result<&MasterKey, KeyError> {
        self.keys
            .iter()
            .find(|key| key.id == id)
            .ok_or(KeyError::Missing(id))
    }

    pub fn make_current(&self, id: KeyId) -> Result<(), KeyError> {
        let position = self
            .keys
            .iter()
            .position(|key| key.id == id)
            .ok_or(KeyError::Missing(id))?;
        self.current.store(position, Ordering::Relaxed);
        Ok(())
    }

    pub fn open(
        &self,
        purpose: Purpose,
        context: &[u8],
        sealed: &[u8],
    ) -> Result<Vec<u8>, KeyError> {
        let Some((header @ &[VERSION, a, b, c, d], rest)) = sealed.split_first_chunk::<HEADER>()
        else {
            return Err(KeyError::Broken);
        };
        let (nonce, rest) = rest.split_first_chunk::<NONCE>().ok_or(KeyError::Broken)?;
        let key = self.get(KeyId(i32::from_be_bytes([a, b, c, d])))?;
        let (cipher, nonce) = key.cipher(purpose, nonce);
        let mut plain = rest.to_vec();
        let opened = cipher.open_in_place(nonce, Aad::from([header, context].concat()), &mut plain);
        let length = opened.map_err(|_| KeyError::Broken)?.len();
        plain.truncate(length);
        Ok(plain)
    }

    pub fn open_record<T: DeserializeOwned>(
        &self,
        purpose: Purpose,
        context: &[u8],
        sealed: &[u8],
    ) -> Result<T, KeyError> {
        serde_json::from_slice(&self.open(purpose, context, sealed)?).map_err(|_| KeyError::Broken)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn ring(digit: &str) -> Keyring {
        Keyring::new(MasterKey::from_hex(&digit.repeat(64)).unwrap(), [])
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_value_opens_only_with_its_key_purpose_and_context(plain: Vec<u8>, context: Vec<u8>) {
            let keys = ring("1");
            let sealed = keys.current().seal(Purpose::Answer, &context, &plain);
            prop_assert_eq!(keys.open(Purpose::Answer, &context, &sealed), Ok(plain));
            prop_assert!(keys.open(Purpose::Tags, &context, &sealed).is_err());
            prop_assert!(keys.open(Purpose::Answer, &[&context[..], &[0]].concat(), &sealed).is_err());
            prop_assert_eq!(ring("2").open(Purpose::Answer, &context, &sealed), Err(KeyError::Missing(keys.current().id)));
        }

        #[test]
        fn another_implementation_of_xchacha20_poly1305_opens_what_is_sealed(plain: Vec<u8>, context: Vec<u8>) {
            use chacha20poly1305::{AeadInOut, XChaCha20Poly1305};
            let keys = ring("1");
            let sealed = keys.current().seal(Purpose::Answer, &context, &plain);
            let (header, rest) = sealed.split_at(HEADER);
            let (nonce, rest) = rest.split_first_chunk::<NONCE>().unwrap();
            let (cipher, mut opened) = (XChaCha20Poly1305::new(&keys.current().subkeys[0].0), rest.to_vec());
            prop_assert!(cipher.decrypt_in_place(nonce.into(), &[header, &context].concat(), &mut opened).is_ok());
            prop_assert_eq!(opened, plain);
        }
    }

    #[test]
    fn a_record_does_not_show_its_length() {
        let keys = ring("1");
        let length = |label: &str| keys.current().seal_record(Purpose::Tags, &[], &label).len();
        assert_eq!(length("ox"), length("hippopotamus"));
    }
}
