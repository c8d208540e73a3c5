//! What a caller may ask for when it asks for challenges.

use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;

use super::{
    proof::Proof,
    refusal::Refusal,
    snapshot::{ServedPool, ServedSite},
    tokens::Visit,
};

/// A key or a token, without the spaces and invisible marks that pasting puts around it.
pub fn unpadded(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

pub fn read_unpadded<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    let text = String::deserialize(input)?;
    Ok(match unpadded(&text) {
        bare if bare.len() < text.len() => bare.to_owned(),
        _ => text,
    })
}

#[derive(Deserialize, ToSchema)]
pub struct ChallengeRequest {
    #[serde(deserialize_with = "read_unpadded")]
    pub sitekey: String,
    #[serde(flatten)]
    pub wishes: Wishes,
    /// The solution to a `proof-required` refusal.
    pub proof: Option<Proof>,
    /// No visitor has asked yet, so reply 204 rather than hand out a puzzle.
    pub passive: Option<bool>,
    /// This browser cannot compute Argon2id, and will do a proof of work instead.
    pub fallback: Option<bool>,
    /// Much longer work, in place of a puzzle.
    pub long_work: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
pub struct BatchRequest {
    #[serde(deserialize_with = "read_unpadded")]
    pub secret: String,
    /// From 1 to 1000, or to 100 with `inline`. Fewer come back when the pools run out.
    #[schema(minimum = 1, maximum = 1000)]
    pub count: usize,
    #[serde(flatten)]
    pub wishes: Wishes,
}

#[derive(Deserialize, ToSchema)]
pub struct Wishes {
    /// Embeds the media as `data:` URLs.
    pub inline: Option<bool>,
    /// One of the site's pools, in place of the first that has an entry.
    pub pool: Option<String>,
    /// Returned by siteverify: up to 32 letters, digits, `_`, `-` and `/`.
    pub action: Option<String>,
    /// Returned by siteverify: up to 255 letters, digits, `_` and `-`.
    pub cdata: Option<String>,
}

impl Wishes {
    pub fn inline(&self) -> bool {
        self.inline == Some(true)
    }

    pub(super) fn visit(&self, site_id: i64, origin: String) -> Result<Visit, Refusal> {
        let malformed = |rule: &str| Refusal::Malformed(rule.into());
        Ok(Visit {
            site: site_id,
            origin,
            action: check_action(self.action.as_deref().unwrap_or_default()).map_err(malformed)?,
            cdata: plain(self.cdata.as_deref().unwrap_or_default(), 255, b"_-")
                .ok_or_else(|| malformed("cdata takes up to 255 letters, digits, _ and -"))?,
        })
    }

    /// None if no pool was named, or the site has none of that name.
    pub(super) fn named_pool<'a>(&self, site: &'a ServedSite) -> Option<&'a ServedPool> {
        let name = unpadded(self.pool.as_ref()?);
        site.all_pools().find(|served| served.pool.name == name)
    }
}

pub fn check_action(text: &str) -> Result<String, &'static str> {
    plain(text, 32, b"_-/").ok_or("action takes up to 32 letters, digits, _, - and /")
}

/// The text, if it is short enough and has only letters, digits and `marks`.
fn plain(text: &str, longest: usize, marks: &[u8]) -> Option<String> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || marks.contains(&byte);
    (text.len() <= longest && text.bytes().all(is_plain)).then(|| text.to_owned())
}
