//! Takes pictures out of use at the operator's word, and deletes objects that are not wanted.
//! Each change returns how many pictures it affected.

use std::{collections::HashSet, sync::Arc};

use anyhow::Result;
use futures_util::{StreamExt, TryStreamExt, stream};
use sqlx::PgTransaction;

use super::{
    record::{self, TRANSFERS},
    rotation::fill_vacancies,
};
use crate::{
    db::{self, Db, locks::Lock},
    keys::Keyring,
    kinds::deck::PictureId,
    settings,
    storage::{Object, Storage},
};

/// Withdrawing one active picture in this many spoils a third of the entries that show eight.
const MANY: i64 = 20;
const SWEPT_AT_ONCE: i64 = 500;

#[derive(Debug, thiserror::Error)]
#[error("there is no picture {0}, so nothing was changed; `stockade library list` shows the ids")]
pub struct Unknown(PictureId);

/// A change to which pictures may be shown.
struct Change {
    transaction: PgTransaction<'static>,
    active_before: i64,
}

impl Change {
    async fn commit(self, changed: u64) -> Result<u64> {
        let mut transaction = self.transaction;
        let lost = self.active_before - db::pictures::counts(&mut *transaction).await?.active;
        // Nodes pass over spoilt entries, but those would count as ready until they did.
        if lost * MANY > self.active_before {
            db::pools::replace_entries(&mut transaction).await?;
        }
        db::library::announce(&mut transaction).await?;
        transaction.commit().await?;
        Ok(changed)
    }
}

pub async fn block(db: &Db, ids: &[PictureId]) -> Result<u64> {
    let mut change = begin(db, ids).await?;
    let changed = db::pictures::set_blocked(&mut change.transaction, ids, true).await?;
    change.commit(changed).await
}

pub async fn unblock(db: &Db, limits: &settings::Rotation, ids: &[PictureId]) -> Result<u64> {
    let mut change = begin(db, ids).await?;
    let changed = db::pictures::set_blocked(&mut change.transaction, ids, false).await?;
    fill_vacancies(limits, &mut change.transaction).await?;
    change.commit(changed).await
}

/// Keeps only what stops the starter set or the inbox from bringing the picture back.
pub async fn remove(db: &Db, keys: &Keyring, ids: &[PictureId]) -> Result<u64> {
    let mut change = begin(db, ids).await?;
    let changed = db::pictures::remove(&mut change.transaction, ids).await?;
    record::rewrite(&mut change.transaction, keys, ids, None, |_, record| {
        if let Some(fingerprint) = &mut record.fingerprint {
            fingerprint.print = None;
            (record.source, record.tags) = (String::new(), Arc::default());
        }
    })
    .await?;
    change.commit(changed).await
}

pub async fn set_starter(db: &Db, on: bool) -> Result<u64> {
    let mut change = begin(db, &[]).await?;
    let changed = db::pictures::set_starter(&mut change.transaction, on).await?;
    change.commit(changed).await
}

async fn begin(db: &Db, ids: &[PictureId]) -> Result<Change> {
    let mut transaction = Lock::Pictures.begin(db).await?;
    let present = db::pictures::present(&mut *transaction, ids).await?;
    let present: HashSet<PictureId> = present.into_iter().collect();
    if let Some(id) = ids.iter().find(|id| !present.contains(id)) {
        return Err(Unknown(*id).into());
    }
    Ok(Change {
        active_before: db::pictures::counts(&mut *transaction).await?.active,
        transaction,
    })
}

/// Deletes the objects of removed pictures and of interrupted imports, unless an import is
/// running. An object that no row names is never deleted: it may be a picture that a restored
/// backup does not know of.
pub async fn sweep(db: &Db, storage: &Storage) -> Result<()> {
    if db::pictures::sweepable(db, 1).await?.is_empty() {
        return Ok(());
    }
    let Some(mut lock) = Lock::Objects.try_hold(db).await? else {
        return Ok(());
    };
    loop {
        let ids = db::pictures::sweepable(&mut *lock.begin().await?, SWEPT_AT_ONCE).await?;
        if ids.is_empty() {
            return Ok(());
        }
        stream::iter(ids.clone())
            .map(|id| storage.delete(Object::Picture(id)))
            .buffer_unordered(TRANSFERS)
            .try_collect::<()>()
            .await?;
        let mut transaction = lock.begin().await?;
        db::pictures::note_swept(&mut transaction, &ids).await?;
        transaction.commit().await?;
    }
}
