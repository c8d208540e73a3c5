//! Takes pictures out of use at the operator's word. Each change returns
//! how many pictures it affected.

use std::{collections::HashSet, sync::Arc};

use anyhow::Result;
use sqlx::PgTransaction;

use super::{
    policy, record,
    rotation::{fill_vacancies, needs_pictures},
};
use crate::{
    db::{self, Db, locks::Lock, pools::Pool},
    keys::Keyring,
    kinds::{self, deck::PictureId},
    pictures::wordnet,
    storage::Backend,
};

/// Withdrawing one active picture in this many spoils a third of the entries that show eight.
const MANY: i64 = 20;

#[derive(Debug, thiserror::Error)]
#[error("there is no picture {0}, so nothing was changed; `stockade library list` shows the ids")]
pub struct Unknown(PictureId);

/// A change to which pictures may be shown.
struct Change {
    transaction: PgTransaction<'static>,
    active_before: i64,
    names_pictures: bool,
}

impl Change {
    async fn commit(self, changed: u64) -> Result<u64> {
        let mut transaction = self.transaction;
        let lost = self.active_before - db::pictures::counts(&mut *transaction).await?.active;
        // Nodes pass over spoilt entries, but those would count as ready until they did.
        // The demo's entries do not list their pictures, so nodes cannot pass over them.
        let is_spoilt = |pool: &Pool| match pool.demo {
            true => self.names_pictures && changed > 0,
            false => lost * MANY > self.active_before,
        };
        let mut pools = db::pools::all(&mut *transaction).await?;
        pools.retain(|pool| is_spoilt(pool) && shows_pictures(pool));
        if !pools.is_empty() {
            let ids: Vec<i64> = pools.iter().map(|pool| pool.id).collect();
            db::pools::replace_entries(&mut transaction, &ids).await?;
        }
        db::library::announce(&mut transaction).await?;
        transaction.commit().await?;
        Ok(changed)
    }
}

fn shows_pictures(pool: &Pool) -> bool {
    let recipe = kinds::find(&pool.kind).and_then(|kind| kind.recipe(&pool.settings));
    recipe.map_or(true, |recipe| {
        needs_pictures(&*recipe, &Arc::new(wordnet::built_in()))
    })
}

pub async fn block(db: &Db, ids: &[PictureId]) -> Result<u64> {
    let mut change = begin(db, ids).await?;
    let changed = db::pictures::set_blocked(&mut change.transaction, ids, true).await?;
    change.commit(changed).await
}

pub async fn unblock(backend: &Backend, ids: &[PictureId]) -> Result<u64> {
    let mut change = begin(&backend.db, ids).await?;
    let changed = db::pictures::set_blocked(&mut change.transaction, ids, false).await?;
    let policy = policy::read(backend, &mut *change.transaction).await?;
    fill_vacancies(&policy, &mut change.transaction).await?;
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

/// Takes `Lock::Pictures`, and fails unless the library holds all of `ids`.
pub(super) async fn lock(db: &Db, ids: &[PictureId]) -> Result<PgTransaction<'static>> {
    let mut transaction = Lock::Pictures.begin(db).await?;
    let present = db::pictures::present(&mut *transaction, ids).await?;
    let present: HashSet<PictureId> = present.into_iter().collect();
    match ids.iter().find(|id| !present.contains(id)) {
        Some(id) => Err(Unknown(*id).into()),
        None => Ok(transaction),
    }
}

async fn begin(db: &Db, ids: &[PictureId]) -> Result<Change> {
    let mut transaction = lock(db, ids).await?;
    Ok(Change {
        active_before: db::pictures::counts(&mut *transaction).await?.active,
        transaction,
        names_pictures: !ids.is_empty(),
    })
}
