//! The pictures that are built into the binary.

use std::sync::Arc;

use crate::{
    draw::Art,
    kinds::deck::{Deck, Picture, PictureId, Tags},
};

pub struct Starter {
    /// Stable across releases, such as `starter:noto/1f415`.
    pub source: String,
    pub tags: Arc<Tags>,
    pub art: Arc<Art>,
}

pub fn pictures() -> &'static [Starter] {
    &[]
}

/// The whole starter set, for rendering without a database.
pub fn deck() -> Deck {
    let pictures = pictures().iter().zip(0..).map(|(starter, number)| Picture {
        id: PictureId(number),
        tags: starter.tags.clone(),
        ease: 0.0,
        art: starter.art.clone(),
    });
    Deck {
        pictures: pictures.collect(),
        lexicon: Arc::default(),
    }
}
