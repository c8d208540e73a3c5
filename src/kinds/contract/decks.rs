//! Decks like those that an import gives, and rounds from them.

use std::sync::{Arc, LazyLock};

use image::{Rgba, RgbaImage};
use rand::SeedableRng;

use crate::{
    draw::Art,
    kinds::{
        Lack, Random,
        deck::{Deck, Picture, PictureId, Tags},
        find,
        meaning::Lexicon,
        options::Settings,
        round::Round,
    },
    testing::wordnet,
};

static LEXICON: LazyLock<Arc<Lexicon>> = LazyLock::new(|| wordnet::load(None).unwrap());

/// `count` upright photos for each of `folders`, which are written `label|label>related`.
pub fn photos(folders: &[&str], count: usize) -> Vec<Tags> {
    let list = |text: &str| text.split_terminator('|').map(String::from).collect();
    let tags = |folder: &&str| {
        let (labels, related) = folder.split_once('>').unwrap_or((folder, ""));
        let tags = Tags {
            labels: list(labels),
            related: list(related),
            upright: true,
            ..Tags::default()
        };
        vec![tags; count]
    };
    folders.iter().flat_map(tags).collect()
}

/// A picture's id is its place in the deck. Shapes run from a panorama to a tower.
pub fn deck(tags: impl IntoIterator<Item = Tags>) -> Deck {
    let picture = |(tags, number): (Tags, u32)| {
        let (width, height) = [(96, 72), (72, 96), (160, 24), (24, 160)][number as usize % 4];
        let shade = move |x, y| Rgba([(x * 3) as u8, (y * 3) as u8, (number * 37) as u8, 255]);
        Picture {
            id: PictureId(number.into()),
            tags: Arc::new(tags),
            ease: 0.0,
            secret_hue: None,
            art: Arc::new(Art::new(move || RgbaImage::from_fn(width, height, shade))),
        }
    };
    Deck {
        pictures: tags.into_iter().zip(0..).map(picture).collect(),
        lexicon: LEXICON.clone(),
    }
}

pub fn settings(pairs: &[(&str, &str)]) -> Settings {
    let owned = pairs.iter().map(|&(key, value)| (key.into(), value.into()));
    owned.collect()
}

/// Renders as a worker does, from only the pictures that the kind wants.
pub fn render(
    kind: &str,
    settings: &Settings,
    deck: &Deck,
    count: usize,
) -> Result<Vec<Round>, Lack> {
    let recipe = find(kind).unwrap().recipe(settings).unwrap();
    let mut deck = deck.clone();
    deck.pictures.retain(|picture| recipe.wants(&picture.tags));
    let renderer = recipe.prepare(&deck)?;
    let mut random = Random::seed_from_u64(1);
    (0..count).map(|_| renderer.render(&mut random)).collect()
}
