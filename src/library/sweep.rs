//! Deletes the objects of removed pictures and of interrupted imports.

use anyhow::Result;
use futures_util::{StreamExt, stream};

use super::record::TRANSFERS;
use crate::{
    db::{self, locks::Lock},
    kinds::deck::PictureId,
    storage::{Backend, Object, identity},
};

const SWEPT_AT_ONCE: usize = 500;

/// Does nothing while an import is running. An object that no row names is never deleted: it may be
/// a picture that a restored backup does not know of. One that cannot be deleted is passed over,
/// and reported once the others have gone.
pub async fn sweep(backend: &Backend) -> Result<()> {
    let Backend { db, storage, .. } = backend;
    if db::pictures::sweepable(db, 1).await?.is_empty() {
        return Ok(());
    }
    identity::require(backend).await?;
    let Some(mut lock) = Lock::Objects.try_hold(db).await? else {
        return Ok(());
    };
    let (mut stuck, mut outcome) = (Vec::new(), Ok(()));
    while stuck.len() < SWEPT_AT_ONCE {
        let limit = (SWEPT_AT_ONCE + stuck.len()) as i64;
        let mut ids = db::pictures::sweepable(&mut *lock.begin().await?, limit).await?;
        ids.retain(|id| !stuck.contains(id));
        if ids.is_empty() {
            break;
        }
        let delete = |id: PictureId| async move { (id, storage.delete(Object::Picture(id)).await) };
        let mut deletions = stream::iter(ids).map(delete).buffer_unordered(TRANSFERS);
        let mut swept = Vec::new();
        while let Some((id, deleted)) = deletions.next().await {
            if deleted.is_ok() {
                &mut swept
            } else {
                &mut stuck
            }
            .push(id);
            outcome = outcome.and(deleted);
        }
        let mut transaction = lock.begin().await?;
        db::pictures::note_swept(&mut transaction, &swept).await?;
        transaction.commit().await?;
    }
    Ok(outcome?)
}
