//! The pictures that are built into the binary.

#[cfg(test)]
mod tests;

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock},
};

use super::catalogue::{Catalogue, Concept, Style};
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

/// No pixels are decoded until they are asked for.
pub fn pictures() -> &'static [Starter] {
    static PICTURES: LazyLock<Vec<Starter>> = LazyLock::new(|| {
        let catalogue = Catalogue::read();
        let starter = |concept: &Concept, style: Style| {
            let code = concept.code.clone();
            Starter {
                source: format!("starter:{}/{code}", style.name()),
                tags: Arc::new(catalogue.tags(concept, style)),
                art: Arc::new(Art::new(move || style.pixels(&code))),
            }
        };
        let both = |concept| Style::ALL.map(|style| starter(concept, style));
        catalogue.concepts.iter().flat_map(both).collect()
    });
    &PICTURES
}

/// The whole starter set, for rendering without a database.
pub fn deck() -> Deck {
    let pictures = pictures().iter().zip(0..).map(|(starter, number)| Picture {
        id: PictureId(number),
        tags: starter.tags.clone(),
        ease: 0.0,
        secret_hue: None,
        art: starter.art.clone(),
    });
    Deck {
        pictures: pictures.collect(),
        lexicon: Arc::new(super::wordnet::built_in()),
    }
}

/// The starter picture with this `source`, if this release has it.
pub fn find(source: &str) -> Option<&'static Starter> {
    static BY_SOURCE: LazyLock<HashMap<&str, &Starter>> = LazyLock::new(|| {
        let all = pictures().iter();
        all.map(|starter| (&*starter.source, starter)).collect()
    });
    BY_SOURCE.get(source).copied()
}
