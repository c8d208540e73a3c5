//! Counts what becomes of the pictures in rendered entries.

use std::collections::HashMap;

use anyhow::Result;
use parking_lot::{Mutex, MutexGuard};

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

    /// Every picture that has any count, in order, and its three counts.
    pub fn columns(&self) -> (Vec<PictureId>, [Vec<i64>; 3]) {
        let tallies = [&self.shown, &self.unseen, &self.confusing];
        let mut ids: Vec<PictureId> = tallies.iter().flat_map(|t| t.keys().copied()).collect();
        ids.sort_unstable();
        ids.dedup();
        let counts = tallies.map(|tally| {
            let count = |id| tally.get(id).map_or(0, |count| i64::from(*count));
            ids.iter().map(count).collect()
        });
        (ids, counts)
    }

    fn absorb(&mut self, more: Self) {
        for (from, to) in [
            (more.shown, &mut self.shown),
            (more.unseen, &mut self.unseen),
            (more.confusing, &mut self.confusing),
        ] {
            from.into_iter()
                .for_each(|(picture, count)| *to.entry(picture).or_default() += count);
        }
    }
}

/// Counts what other transactions have left pending.
pub async fn settle(db: &Db) -> Result<()> {
    Ok(db::exposures::add(db, &[], Default::default()).await?)
}

/// Usage that has yet to reach the database.
#[derive(Default)]
pub struct UnsavedUsage(Mutex<Usage>);

/// Puts its usage back when it is dropped, be that by an error or by a cancellation.
struct Saving<'a>(Usage, &'a UnsavedUsage);

impl Drop for Saving<'_> {
    fn drop(&mut self) {
        self.1.lock().absorb(std::mem::take(&mut self.0));
    }
}

impl UnsavedUsage {
    pub fn lock(&self) -> MutexGuard<'_, Usage> {
        self.0.lock()
    }

    pub async fn flush(&self, db: &Db) -> Result<()> {
        let write = |ids: Vec<_>, counts| async move { db::exposures::add(db, &ids, counts).await };
        Ok(self.flush_with(write).await?)
    }

    async fn flush_with<Written: Future<Output = db::Result<()>>>(
        &self,
        write: impl FnOnce(Vec<PictureId>, [Vec<i64>; 3]) -> Written,
    ) -> db::Result<()> {
        let mut saving = Saving(std::mem::take(&mut *self.lock()), self);
        let (ids, counts) = saving.0.columns();
        if !ids.is_empty() {
            write(ids, counts).await?;
        }
        saving.0 = Usage::default();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::future::{pending, ready};

    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn counts_outlive_a_write_that_is_cancelled_or_fails() {
        let unsaved = UnsavedUsage::default();
        let shown = || unsaved.lock().shown.get(&PictureId(7)).copied();
        Usage::count(&mut unsaved.lock().shown, &[PictureId(7)]);
        assert!(
            unsaved
                .flush_with(|_, _| pending())
                .now_or_never()
                .is_none()
        );
        assert_eq!(shown(), Some(1));
        unsaved
            .flush_with(|_, _| ready(Err(sqlx::Error::PoolTimedOut)))
            .now_or_never();
        assert_eq!(shown(), Some(1));
        unsaved.flush_with(|_, _| ready(Ok(()))).now_or_never();
        assert_eq!(shown(), None);
    }
}
