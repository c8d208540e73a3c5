//! Stores new pictures: their rows, then their objects, then their tags. Until the last step
//! commits they are not in the library, and the sweeper may clear them away.

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::{
    db::{self, locks::HeldLock, pictures::State},
    kinds::deck::PictureId,
    library::record::{self, Record, TRANSFERS},
    storage::Backend,
};

/// Spreads two commits thinly, holds 50 MB at the most, and is all that an interruption loses.
const PICTURES: usize = 128;

pub struct Batch {
    pictures: Vec<(PictureId, Record, Vec<u8>)>,
    state: State,
}

impl Batch {
    pub fn new(review: bool) -> Self {
        Self {
            pictures: Vec::new(),
            state: if review {
                State::Pending
            } else {
                State::Reserve
            },
        }
    }

    pub fn add(&mut self, id: PictureId, record: Record, png: Vec<u8>) {
        self.pictures.push((id, record, png));
    }

    pub fn is_full(&self) -> bool {
        self.pictures.len() >= PICTURES
    }

    /// Fails if the import's lock is lost.
    pub async fn store(&mut self, backend: &Backend, lock: &mut HeldLock) -> Result<()> {
        if self.pictures.is_empty() {
            return Ok(());
        }
        let mut pictures = std::mem::take(&mut self.pictures);
        // Objects' times would otherwise follow the files' names, and so group them by label.
        pictures.sort_unstable_by_key(|(id, ..)| *id);
        let key = record::sealing_key(&backend.db, &backend.keys).await?;
        let sealed = pictures
            .iter()
            .map(|(id, record, _)| (*id, record.seal(*id, key)));
        let (ids, rows): (Vec<_>, Vec<_>) = sealed.unzip();

        let mut transaction = lock.begin().await?;
        db::pictures::begin_import(&mut transaction, &ids, key.id).await?;
        transaction.commit().await?;
        stream::iter(pictures)
            .map(|(id, _, png)| async move { record::store_png(&backend.storage, id, &png, key).await })
            .buffer_unordered(TRANSFERS)
            .try_collect::<()>()
            .await?;
        let mut transaction = lock.begin().await?;
        db::tags::insert(&mut transaction, rows).await?;
        db::pictures::finish_import(&mut transaction, &ids, self.state).await?;
        Ok(transaction.commit().await?)
    }
}
