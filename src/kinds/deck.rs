//! The pictures that a kind draws from.

use std::{fmt, str::FromStr, sync::Arc};

use serde::{Deserialize, Serialize};

use super::meaning::Lexicon;
use crate::draw::Art;

/// Random, so that it says nothing about the picture. Written as 16 hex digits.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, sqlx::Type,
)]
#[sqlx(transparent)]
pub struct PictureId(pub i64);

impl fmt::Display for PictureId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:016x}", self.0)
    }
}

impl FromStr for PictureId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let well_formed = text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let id = u64::from_str_radix(text, 16).ok().filter(|_| well_formed);
        id.map(|id| Self(id.cast_signed())).ok_or_else(|| {
            format!("{text:?} is not a picture id: `stockade library list` shows them, 16 hex digits each")
        })
    }
}

/// What is known about a picture. Stored sealed, so a new field needs a default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tags {
    /// The first names what the picture shows; the rest are also true of it. Pictures that share
    /// a label share a subject.
    pub labels: Vec<String>,
    /// It has an obvious up, and is stored that way.
    pub upright: bool,
    /// Labels of things that go with it, as a lock goes with a key.
    pub related: Vec<String>,
    /// The WordNet sense of the first label, such as `tiger.n.02`.
    pub sense: Option<String>,
    /// An object on a transparent background, as opposed to a photo.
    pub cutout: bool,
    /// It looks the same upside down.
    pub symmetric: bool,
    /// The starter art style; empty for an imported picture.
    pub style: String,
}

impl Tags {
    /// Whether a person can tell that it has been turned over.
    pub fn flippable(&self) -> bool {
        self.upright && !self.symmetric
    }
}

#[derive(Clone)]
pub struct Picture {
    pub id: PictureId,
    pub tags: Arc<Tags>,
    /// From 0 to 1: how far to move its transparency and scale limits towards the easiest,
    /// because people get it wrong.
    pub ease: f32,
    /// In whole turns of the colour wheel. Only a deployment's library has one.
    pub secret_hue: Option<f32>,
    pub art: Arc<Art>,
}

#[derive(Clone)]
pub struct Deck {
    pub pictures: Vec<Picture>,
    pub lexicon: Arc<Lexicon>,
}

impl Deck {
    pub fn empty(lexicon: &Arc<Lexicon>) -> Self {
        Self {
            pictures: Vec::new(),
            lexicon: lexicon.clone(),
        }
    }
}
