//! Gives the starter pictures rows, so that they wear out and can be blocked like any others.
//! Their pixels and tags stay in the binary.

use std::{collections::HashMap, sync::LazyLock};

use anyhow::Result;

use super::{
    Library,
    record::{PAGE, Record},
    starter::{self, Starter},
};
use crate::{
    db::{self, locks::Lock},
    kinds::deck::PictureId,
};

static BY_SOURCE: LazyLock<HashMap<&str, &Starter>> = LazyLock::new(|| {
    let all = starter::pictures().iter();
    all.map(|starter| (&*starter.source, starter)).collect()
});

pub fn find(source: &str) -> Option<&'static Starter> {
    BY_SOURCE.get(source).copied()
}

impl Library {
    /// Adds the starter pictures that no earlier release has.
    pub(super) async fn seed(&self) -> Result<()> {
        let mut checksum = crc32fast::Hasher::new();
        (starter::pictures().iter()).for_each(|starter| checksum.update(starter.source.as_bytes()));
        let edition = i64::from(checksum.finalize());
        if db::library::has_edition(&self.db, edition).await? {
            return Ok(());
        }
        let mut transaction = Lock::Pictures.begin(&self.db).await?;
        if db::library::has_edition(&mut *transaction, edition).await? {
            return Ok(());
        }
        let mut missing = BY_SOURCE.clone();
        let held = db::pictures::ever_held(&mut transaction, true).await?;
        for page in held.chunks(PAGE) {
            let ids: Vec<PictureId> = page.iter().map(|(id, _)| *id).collect();
            for (_, record) in self.records(&mut transaction, &ids).await? {
                missing.remove(&*record.source);
            }
        }
        let key = self.keys.current();
        let rows = missing.into_keys().map(|source| {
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
}
