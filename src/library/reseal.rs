//! Moves the library to a new master key while it is in use.

use anyhow::{Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::record::{self, TRANSFERS};
use crate::{
    db::{self, locks::Lock},
    kinds::deck::PictureId,
    storage::{Backend, identity},
};

/// An interruption repeats at most this many pictures.
const BATCH: usize = 256;

/// Seals every picture and its tags with the key that the database names, and returns how many
/// moved. An object is replaced whole before its row says so, and either key opens it meanwhile.
pub async fn reseal(backend: &Backend) -> Result<u64> {
    identity::check(backend).await?;
    let waiting = || tracing::info!("waiting for an import to finish");
    let mut lock = Lock::Objects.hold(&backend.db, waiting).await?;
    let key = record::sealing_key(&backend.db, &backend.keys).await?;
    for needed in db::pictures::key_ids(&backend.db).await? {
        backend.keys.get(needed)?;
    }
    let pictures = db::pictures::not_under(&mut *lock.begin().await?, key.id).await?;
    for batch in pictures.chunks(BATCH) {
        let moves = stream::iter(batch.to_vec()).map(|(id, has_object)| async move {
            if has_object {
                // It stays under its old key, since a backup of its object would need that.
                let Some(png) = record::fetch_png(&backend.storage, &backend.keys, id).await?
                else {
                    return anyhow::Ok(None);
                };
                record::store_png(&backend.storage, id, &png, key).await?;
            }
            Ok(Some(id))
        });
        let moved: Vec<_> = moves.buffer_unordered(TRANSFERS).try_collect().await?;
        let moved: Vec<PictureId> = moved.into_iter().flatten().collect();
        let mut transaction = Lock::Pictures.begin(&backend.db).await?;
        (record::rewrite(
            &mut transaction,
            &backend.keys,
            &moved,
            Some(key.id),
            |_, _| {},
        ))
        .await?;
        transaction.commit().await?;
    }
    let left = db::pictures::not_under(&mut *lock.begin().await?, key.id).await?;
    ensure!(
        left.is_empty(),
        "{} pictures, such as {}, are damaged or missing and still need the old key; restore or \
         remove them, and run this again",
        left.len(),
        left[0].0
    );
    Ok(pictures.len() as u64)
}
