//! Gets a challenge's media: from memory if this node claimed its pack lately, else by a ranged read.

use std::{
    collections::{HashMap, VecDeque},
    time::Duration,
};

use bytes::Bytes;
use parking_lot::RwLock;
use tokio::{sync::Semaphore, time::timeout};

use super::pack::Slice;
use crate::{
    db::packs::PackId,
    storage::{self, Object, Storage},
};

/// Twice what a busy pool claims ahead, so that a pack is still here when its images are fetched.
const CACHE_BYTES: usize = 48 << 20;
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
    objects: HashMap<PackId, Bytes>,
    oldest_first: VecDeque<PackId>,
    bytes: usize,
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

    pub fn remember(&self, id: PackId, object: Bytes) {
        let size = object.len();
        let mut recent = self.recent.write();
        if recent.objects.insert(id, object).is_none() {
            recent.bytes += size;
            recent.oldest_first.push_back(id);
        }
        while recent.bytes > CACHE_BYTES
            && let Some(oldest) = recent.oldest_first.pop_front()
        {
            recent.bytes -= recent
                .objects
                .remove(&oldest)
                .map_or(0, |object| object.len());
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
