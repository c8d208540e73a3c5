//! How fast one core renders and encodes each kind.

use std::time::{Duration, Instant};

use anyhow::Result;
use rand::SeedableRng;
use serde::Serialize;

use crate::{
    kinds::{self, Kind, Random, deck::Deck, options::Settings},
    pictures::starter,
};

/// For each case, after as long again to warm up.
const TIME: Duration = Duration::from_millis(1000);

#[derive(Debug, Serialize)]
pub struct Rendering {
    pub kind: &'static str,
    /// Those that are not the kind's defaults.
    pub settings: Settings,
    pub milliseconds: f64,
    pub per_second: f64,
    /// Of all of an entry's media.
    pub mean_bytes: usize,
    pub most_bytes: usize,
}

/// The settings of the flip puzzles that make a large buffer quickly.
pub fn small_flip() -> Settings {
    [("width".to_owned(), "240".to_owned())].into()
}

/// The small flip, then every kind at its defaults.
pub fn all(mut starting: impl FnMut(&str)) -> Result<Vec<Rendering>> {
    let deck = starter::deck();
    // A worker decodes each picture once in its life, so that is not timed.
    (deck.pictures.iter()).for_each(|picture| picture.art.prepare_large());
    let defaults = kinds::all_and_work().map(|kind| (kind, Settings::new()));
    let cases = [(kinds::find("flip")?, small_flip())]
        .into_iter()
        .chain(defaults);
    cases
        .map(|(kind, settings)| {
            starting(kind.name);
            measure(kind, settings, &deck)
        })
        .collect()
}

pub fn cases() -> usize {
    kinds::all_and_work().count() + 1
}

pub fn measure(kind: &'static Kind, settings: Settings, deck: &Deck) -> Result<Rendering> {
    let renderer = kind.recipe(&settings)?.prepare(deck)?;
    let run = || -> Result<(Vec<usize>, Duration)> {
        let (started, mut sizes) = (Instant::now(), Vec::new());
        while started.elapsed() < TIME {
            let round = renderer.render(&mut Random::from_seed(rand::random()))?;
            sizes.push(round.steps.iter().map(|step| step.media.bytes.len()).sum());
        }
        Ok((sizes, started.elapsed()))
    };
    run()?;
    let (sizes, took) = run()?;
    let per_second = sizes.len() as f64 / took.as_secs_f64();
    Ok(Rendering {
        kind: kind.name,
        settings,
        milliseconds: 1000.0 / per_second,
        per_second,
        mean_bytes: sizes.iter().sum::<usize>() / sizes.len(),
        most_bytes: sizes.into_iter().max().unwrap_or(0),
    })
}
