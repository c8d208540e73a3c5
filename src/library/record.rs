//! The sealed forms of a picture: its pixels in the object store, and its row of `tags`.

use std::{collections::HashMap, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use image::{RgbaImage, imageops};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use crate::{
    db::{self, Db, tags::TagKey},
    keys::{KeyError, KeyId, Keyring, MasterKey, Purpose},
    kinds::deck::{PictureId, Tags},
    log::LogThrottle,
    pictures::{provenance::Provenance, starter},
    storage::{self, Object, Storage},
};

/// Tag rows to a statement: about 2 MB.
pub const PAGE: usize = 2000;
/// How many objects are read or written at once, which hides a cloud store's latency.
pub const TRANSFERS: usize = 16;

/// Stored, so a new field needs a default.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// The file that it came from, or its name in the starter set.
    pub source: String,
    /// Left empty for a starter picture, whose tags are those of the running release.
    pub tags: Arc<Tags>,
    /// None for a starter picture.
    pub fingerprint: Option<Provenance>,
    /// Clockwise, from its stored pixels to how it is shown.
    pub quarter_turns: u8,
    /// From 0 to 1: how much it looks the same when turned. Only an import for review works it out.
    pub sameness: f32,
}

pub fn turned(pixels: RgbaImage, quarter_turns: u8) -> RgbaImage {
    (0..quarter_turns).fold(pixels, |pixels, _| imageops::rotate90(&pixels))
}

impl Record {
    pub fn is_starter(&self) -> bool {
        self.fingerprint.is_none()
    }

    pub fn seal(&self, id: PictureId, key: &MasterKey) -> (TagKey, Vec<u8>) {
        let row_key = row_key(id, key);
        (row_key, key.seal_record(Purpose::Tags, &row_key, self))
    }
}

fn row_key(id: PictureId, key: &MasterKey) -> TagKey {
    key.index(Purpose::Tags, &id.0.to_be_bytes())
}

/// The records of at most `PAGE` pictures, in the same order, less any that cannot be opened.
async fn stored_records(
    db: &mut PgConnection,
    keys: &Keyring,
    ids: &[PictureId],
) -> Result<Vec<(PictureId, Record)>> {
    static REMINDER: LogThrottle = LogThrottle::new(Duration::from_secs(60));
    // Asking under every key finds a row even while `reseal` is moving it.
    let wanted = row_keys(keys, ids);
    let rows: HashMap<_, _> = db::tags::find(db, &wanted).await?.into_iter().collect();
    let open = |key: &TagKey| keys.open_record(Purpose::Tags, key, rows.get(key)?).ok();
    let mut records = Vec::with_capacity(ids.len());
    for (id, wanted) in ids.iter().zip(wanted.chunks(keys.all().len())) {
        match wanted.iter().find_map(open) {
            Some(record) => records.push((*id, record)),
            None if REMINDER.is_due() => tracing::warn!(
                picture = %id,
                "a picture's tags are damaged, or under a master key that this process was not given"
            ),
            None => {}
        }
    }
    Ok(records)
}

/// The same, with starter pictures' tags filled in, less any that this release does not have.
pub async fn records(
    db: &mut PgConnection,
    keys: &Keyring,
    ids: &[PictureId],
) -> Result<Vec<(PictureId, Record)>> {
    let mut records = stored_records(db, keys, ids).await?;
    records.retain_mut(|(_, record)| {
        !record.is_starter()
            || starter::find(&record.source)
                .map(|starter| record.tags = starter.tags.clone())
                .is_some()
    });
    Ok(records)
}

fn row_keys(keys: &Keyring, ids: &[PictureId]) -> Vec<TagKey> {
    let under_each = |id| keys.all().iter().map(move |key| row_key(id, key));
    ids.iter().copied().flat_map(under_each).collect()
}

/// Changes records, and with `move_to` their key. The transaction must hold `Lock::Pictures`.
pub async fn rewrite(
    transaction: &mut PgConnection,
    keys: &Keyring,
    ids: &[PictureId],
    move_to: Option<KeyId>,
    change: impl Fn(PictureId, &mut Record),
) -> Result<()> {
    for ids in ids.chunks(PAGE) {
        let mut records = stored_records(transaction, keys, ids).await?;
        let ids: Vec<PictureId> = records.iter().map(|(id, _)| *id).collect();
        let revised = db::pictures::revise(transaction, &ids, move_to).await?;
        let key_ids: HashMap<_, _> = revised.into_iter().collect();
        let mut rows = Vec::new();
        for (id, record) in &mut records {
            change(*id, record);
            rows.push(record.seal(*id, keys.get(key_ids[id])?));
        }
        db::tags::delete(transaction, &row_keys(keys, &ids)).await?;
        db::tags::insert(transaction, rows).await?;
    }
    Ok(())
}

pub async fn store_png(
    storage: &Storage,
    id: PictureId,
    png: &[u8],
    key: &MasterKey,
) -> Result<()> {
    let sealed = key.seal(Purpose::Picture, &id.0.to_be_bytes(), png);
    let stored = storage.put(Object::Picture(id), sealed.into()).await;
    stored.context("cannot store a picture")
}

/// None, with a warning, when its object is missing or damaged.
pub async fn fetch_png(
    storage: &Storage,
    keys: &Keyring,
    id: PictureId,
) -> Result<Option<Vec<u8>>> {
    let fault = match storage.get(Object::Picture(id)).await {
        Ok(sealed) => match keys.open(Purpose::Picture, &id.0.to_be_bytes(), &sealed) {
            Err(KeyError::Broken) => "damaged",
            opened => return Ok(Some(opened?)),
        },
        Err(storage::Error::NotFound { .. }) => "missing",
        Err(error) => return Err(error).context("cannot read a picture"),
    };
    tracing::warn!(
        picture = %id,
        "a picture's object is {fault}; check storage.url, restore the object, or remove the picture"
    );
    Ok(None)
}

/// The key that the database names now, which may be newer than this process.
pub async fn sealing_key<'a>(db: &Db, keys: &'a Keyring) -> Result<&'a MasterKey> {
    Ok(keys.get(db::deployment::get(db).await?.key_id)?)
}
