//! Gets a challenge's media: from memory if this node claimed its pack lately, else by a ranged read.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use bytes::Bytes;
use foldhash::HashMap;
use parking_lot::RwLock;
use tokio::{sync::Semaphore, time::timeout};

use super::{held::PackObject, pack::Slice};
use crate::{
    db::packs::PackId,
    storage::{self, Object, Storage},
};

/// For the packs that are being served and those that have just been, together.
const CACHE_BYTES: usize = 16 << 20;
/// However much is being served, this much of the latter stays, for images still to be fetched.
const LEAST_FINISHED_BYTES: usize = 4 << 20;
const READS_AT_ONCE: usize = 128;
const READ_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(Debug, thiserror::Error)]
pub enum MediaError {
    #[error("the pack's object is missing or damaged")]
    Ruined,
    #[error("the object store is too slow")]
    Slow,
    #[error(transparent)]
    Store(storage::Error),
}

#[derive(Default)]
struct Recent {
    objects: HashMap<PackId, PackObject>,
    oldest_first: VecDeque<PackId>,
}

impl Recent {
    fn add(&mut self, id: PackId, object: &PackObject) {
        if self.objects.insert(id, object.clone()).is_none() {
            self.oldest_first.push_back(id);
        }
        self.make_room(0);
    }

    /// Dropping a pack that a shelf still holds would free nothing, so only finished ones go.
    fn make_room(&mut self, bytes: usize) {
        let is_finished = |object: &PackObject| Arc::strong_count(object) == 1;
        let sizes = self
            .objects
            .values()
            .map(|object| (object.len(), is_finished(object)));
        let (all, finished) = sizes.fold((0, 0), |(all, finished), (size, is_finished)| {
            (all + size, finished + size * usize::from(is_finished))
        });
        let mut spare = finished.saturating_sub(LEAST_FINISHED_BYTES);
        let mut excess = (all + bytes).saturating_sub(CACHE_BYTES);
        self.oldest_first.retain(|id| {
            let size = self.objects[id].len();
            let goes = excess > 0 && size <= spare && is_finished(&self.objects[id]);
            if goes {
                self.objects.remove(id);
                (spare, excess) = (spare - size, excess.saturating_sub(size));
            }
            !goes
        });
    }
}

pub struct MediaCache {
    storage: Storage,
    recent: RwLock<Recent>,
    reads: Semaphore,
}

impl MediaCache {
    pub fn new(storage: Storage) -> Self {
        Self {
            storage,
            recent: RwLock::default(),
            reads: Semaphore::new(READS_AT_ONCE),
        }
    }

    /// For packs that are about to be loaded.
    pub fn make_room(&self, bytes: usize) {
        if bytes > 0 {
            self.recent.write().make_room(bytes);
        }
    }

    pub fn remember(&self, id: PackId, object: &PackObject) {
        // Work has no media, and an empty object would never be pushed out.
        if !object.is_empty() {
            self.recent.write().add(id, object);
        }
    }

    /// Shares the pack's memory rather than copying from it.
    pub async fn get(&self, id: PackId, slice: &Slice) -> Result<Bytes, MediaError> {
        let cached = self
            .recent
            .read()
            .objects
            .get(&id)
            .map(|object| object.slice(slice.range()));
        match cached {
            Some(bytes) => Ok(bytes),
            None => timeout(READ_TIMEOUT, Box::pin(self.read(id, slice)))
                .await
                .unwrap_or(Err(MediaError::Slow)),
        }
    }

    async fn read(&self, id: PackId, slice: &Slice) -> Result<Bytes, MediaError> {
        let _turn = self.reads.acquire().await;
        let range = slice.range();
        match self
            .storage
            .get_range(Object::Pack(id), range.start as u64..range.end as u64)
            .await
        {
            Ok(bytes) if crc32fast::hash(&bytes) == slice.checksum => Ok(bytes),
            Ok(_) | Err(storage::Error::NotFound { .. }) => Err(MediaError::Ruined),
            Err(error) => Err(MediaError::Store(error)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_finished_packs_go_and_those_being_served_stay() {
        let (mut recent, mut served) = (Recent::default(), Vec::new());
        let mut add = |number: u8| {
            let object = PackObject::new(vec![0; 4 << 20].into());
            recent.add(PackId([number; 16]), &object);
            (
                object,
                Vec::from_iter(recent.oldest_first.iter().map(|id| id.0[0])),
            )
        };
        served.push(add(0).0);
        (1..20).for_each(|number| drop(add(number)));
        assert_eq!(add(20).1, [0, 18, 19, 20]);
        served.extend((21..30).map(|number| add(number).0));
        assert_eq!(add(30).1[..4], [0, 20, 21, 22]);
    }
}
