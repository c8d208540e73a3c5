//! What the rest of the service asks of the library.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use anyhow::Result;
use serde::Serialize;

use super::starter;
use crate::{
    db::Db,
    keys::Keyring,
    kinds::{
        Lack, Random, Recipe, Renderer,
        deck::{Deck, PictureId},
        round::Round,
    },
    settings::Settings,
    storage::Storage,
};

pub struct Library {
    deck: Deck,
}

#[derive(Debug, Default, Serialize)]
pub struct Counts {
    pub active: i64,
    pub reserve: i64,
    pub retired: i64,
    pub blocked: i64,
}

/// What became of rendered entries, as a count for each picture.
#[derive(Debug, Default)]
pub struct Usage {
    /// Handed out, or lost with a node that may have handed them out.
    pub shown: HashMap<PictureId, u32>,
    /// Discarded without being shown, so their budget comes back.
    pub unseen: HashMap<PictureId, u32>,
    /// Got wrong by a visitor who was nearly right, or who went on to pass.
    pub confusing: HashMap<PictureId, u32>,
}

impl Usage {
    pub fn count(counts: &mut HashMap<PictureId, u32>, pictures: &[PictureId]) {
        for picture in pictures {
            *counts.entry(*picture).or_default() += 1;
        }
    }
}

/// Pictures, and the exposure budget to render one pack from them.
pub struct Loan {
    deck: Deck,
    renderer: Option<Box<dyn Renderer>>,
}

impl Loan {
    /// Runs on a rendering thread.
    pub fn render(&mut self, recipe: &dyn Recipe, random: &mut Random) -> Result<Round, Lack> {
        let renderer = match &mut self.renderer {
            Some(renderer) => renderer,
            empty => empty.insert(recipe.prepare(&self.deck)?),
        };
        renderer.render(random)
    }
}

impl Library {
    /// Runs at the start of every command, so it must be quick when there is nothing to do.
    pub async fn open(
        _db: Db,
        _storage: Storage,
        _keys: Arc<Keyring>,
        _settings: Arc<Settings>,
    ) -> Result<Self> {
        Ok(Self {
            deck: starter::deck(),
        })
    }

    pub async fn counts(&self) -> Result<Counts> {
        Ok(Counts {
            active: self.deck.pictures.len() as i64,
            ..Counts::default()
        })
    }

    /// The active pictures that `recipe` can use, with no budget taken: for previews and audits.
    pub async fn deck(&self, recipe: &dyn Recipe) -> Result<Deck> {
        let mut deck = self.deck.clone();
        deck.pictures.retain(|picture| recipe.wants(&picture.tags));
        Ok(deck)
    }

    pub async fn lend(&self, recipe: &dyn Recipe, _entries: usize) -> Result<Loan> {
        Ok(Loan {
            deck: self.deck(recipe).await?,
            renderer: None,
        })
    }

    /// Ends a loan. `published` says whether what it rendered may have entered the buffer.
    pub async fn settle(&self, _loan: Loan, _published: bool) -> Result<()> {
        Ok(())
    }

    /// Pictures that no entry may show any more. Every API node asks twice a second.
    pub async fn withdrawn(&self) -> Result<Arc<HashSet<PictureId>>> {
        Ok(Arc::default())
    }

    pub async fn record(&self, _usage: &Usage) -> Result<()> {
        Ok(())
    }
}
