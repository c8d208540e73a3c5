//! The ways to make and grade a puzzle. Everything here is pure: no I/O, no clock, and no
//! randomness but the generator that is passed in.

pub mod answer;
pub mod attempt;
pub mod deck;
pub mod options;
pub mod plan;
pub mod round;
pub mod similarity;
pub mod task;

mod audio;
#[cfg(test)]
pub mod contract;
pub mod meaning;
mod subsets;
pub mod visual;
pub mod work;

use attempt::Rounds;
use deck::{Deck, Tags};
use options::{OptionError, Options, Settings};
use round::Round;

use crate::draw::Rect;

/// The generator behind every puzzle. Its seed never leaves the worker.
pub type Random = rand_chacha::ChaCha12Rng;

const ALL: &[Kind] = &[
    visual::flip::KIND,
    visual::flip_photo::KIND,
    visual::collage::KIND,
    visual::imagination::KIND,
    meaning::naming::KIND,
    meaning::distinguishing::KIND,
    meaning::anomaly::KIND,
    meaning::matching::KIND,
    meaning::related::KIND,
    meaning::pick::KIND,
    visual::rotate::KIND,
    visual::mosaic::KIND,
    visual::slide::KIND,
    audio::KIND,
];

/// Every kind that a person solves.
pub fn all() -> impl Iterator<Item = &'static Kind> {
    ALL.iter()
}

/// Those, and the kind that a browser solves.
pub fn all_and_work() -> impl Iterator<Item = &'static Kind> {
    all().chain([&work::KIND])
}

pub struct Kind {
    pub name: &'static str,
    /// One line for `--help` and error messages.
    pub summary: &'static str,
    /// Reads each setting that the kind has from `Options`.
    pub configure: fn(&mut Options) -> Result<Box<dyn Recipe>, OptionError>,
}

/// A kind with its settings applied.
pub trait Recipe: Send + Sync {
    /// The chance that the best blind guess gets one round right.
    fn guess_rate(&self) -> f64;

    /// The rounds of an attempt, for a site that does not choose its own.
    fn rounds(&self) -> Rounds {
        Rounds::against_guessing(self.guess_rate())
    }

    /// Whether a picture with these tags is of any use. Others need not be loaded.
    fn wants(&self, tags: &Tags) -> bool;

    /// Whether it shows pictures in their `secret_hue`, which is otherwise not worked out.
    fn uses_secret_hues(&self) -> bool {
        false
    }

    /// Indexes the deck, in time linear in its size: this runs for every pack, and again whenever
    /// a picture uses up its exposure budget.
    fn prepare(&self, deck: &Deck) -> Result<Box<dyn Renderer>, Lack>;

    /// What anyone who reads the source knows about where the pictures are. For the audit's bots.
    fn layout(&self) -> Layout {
        Layout::Pictureless
    }

    /// The same puzzle with no clutter or distortion, on which the audit proves its bots competent.
    fn undistorted(&self) -> Option<Box<dyn Recipe>> {
        None
    }
}

/// How the first step of a round lays its pictures out.
#[derive(Debug, Clone, PartialEq)]
pub enum Layout {
    Pictureless,
    /// One in each of these boxes.
    Cells(Vec<Rect>),
    /// Anywhere, each within a square of `side` pixels.
    Scattered {
        count: usize,
        side: usize,
    },
    /// One in each part of a random partition.
    Tiled {
        count: usize,
    },
    /// One at any angle in the disc that fits each of these boxes.
    Discs(Vec<Rect>),
    /// Each in a square frame of `side` pixels. The `count` frames that show most of their edges
    /// include them all. A puzzle with a `piece` shows one of them there too.
    Framed {
        count: usize,
        side: usize,
        piece: Option<Rect>,
    },
}

pub trait Renderer: Send + Sync {
    /// The same deck and generator state always give the same bytes.
    fn render(&self, random: &mut Random) -> Result<Round, Lack>;
}

/// What the library is missing, in words for the operator.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Lack(pub String);

pub fn find(name: &str) -> Result<&'static Kind, OptionError> {
    all_and_work()
        .find(|kind| kind.name == name)
        .ok_or_else(|| {
            let names: Vec<&str> = all_and_work().map(|kind| kind.name).collect();
            OptionError(format!(
                "there is no kind {name:?}; choose one of: {}",
                names.join(", ")
            ))
        })
}

impl Kind {
    pub fn recipe(&self, settings: &Settings) -> Result<Box<dyn Recipe>, OptionError> {
        self.resolve(settings).map(|(recipe, _)| recipe)
    }

    /// The recipe, and every setting's value with the defaults filled in.
    pub fn resolve(&self, settings: &Settings) -> Result<(Box<dyn Recipe>, Settings), OptionError> {
        let mut options = Options::new(settings);
        let recipe = (self.configure)(&mut options)?;
        Ok((recipe, options.finish(self.name)?))
    }
}
