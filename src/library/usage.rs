//! Counts what becomes of the pictures in rendered entries.

use std::collections::HashMap;

use anyhow::Result;

use crate::{
    db::{self, Db},
    kinds::deck::PictureId,
};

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

    pub async fn save(&self, db: &Db) -> Result<()> {
        let tallies = [&self.shown, &self.unseen, &self.confusing];
        let mut ids: Vec<PictureId> = tallies.iter().flat_map(|t| t.keys().copied()).collect();
        if ids.is_empty() {
            return Ok(());
        }
        ids.sort_unstable();
        ids.dedup();
        let counts = tallies.map(|tally| {
            let count = |id| tally.get(id).map_or(0, |count| i64::from(*count));
            ids.iter().map(count).collect()
        });
        Ok(db::exposures::add(db, &ids, counts).await?)
    }
}
