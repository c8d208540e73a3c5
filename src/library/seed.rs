//! Gives the starter pictures rows, so that they wear out and can be blocked like any others.
//! Their pixels and tags stay in the binary.

use std::collections::HashSet;

use anyhow::Result;

use super::record::{self, PAGE, Record};
use crate::{
    db::{self, Db, locks::Lock},
    keys::Keyring,
    kinds::deck::PictureId,
    pictures::starter,
};

/// Adds the starter pictures that no earlier release has.
pub async fn seed(db: &Db, keys: &Keyring) -> Result<()> {
    let mut checksum = crc32fast::Hasher::new();
    (starter::pictures().iter()).for_each(|starter| checksum.update(starter.source.as_bytes()));
    let edition = i64::from(checksum.finalize());
    if db::library::has_edition(db, edition).await? {
        return Ok(());
    }
    let mut transaction = Lock::Pictures.begin(db).await?;
    if db::library::has_edition(&mut *transaction, edition).await? {
        return Ok(());
    }
    let mut missing: HashSet<&str> = starter::pictures()
        .iter()
        .map(|starter| &*starter.source)
        .collect();
    let held = db::pictures::ever_held(&mut transaction, true).await?;
    for page in held.chunks(PAGE) {
        let ids: Vec<PictureId> = page.iter().map(|(id, _)| *id).collect();
        for (_, record) in record::records(&mut transaction, keys, &ids).await? {
            missing.remove(&*record.source);
        }
    }
    let key = keys.current();
    let rows = missing.into_iter().map(|source| {
        let record = Record {
            source: source.into(),
            ..Record::default()
        };
        let id = PictureId(rand::random());
        (id, record.seal(id, key))
    });
    let (ids, rows): (Vec<_>, Vec<_>) = rows.unzip();
    db::pictures::add_starters(&mut transaction, &ids, key.id).await?;
    db::tags::insert(&mut transaction, rows).await?;
    db::library::add_edition(&mut transaction, edition).await?;
    Ok(transaction.commit().await?)
}
