//! The sealed forms of a picture: its pixels in the object store, and its row of `tags`.

use std::{collections::HashMap, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use image::{
    DynamicImage, RgbaImage,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::{Library, import::Fingerprint, seed};
use crate::{
    db::{self, tags::TagKey},
    keys::{KeyError, KeyId, MasterKey, Purpose},
    kinds::deck::{PictureId, Tags},
    log::Seldom,
    storage::{self, Object},
};

/// Tag rows to a statement: about 2 MB.
pub const PAGE: usize = 2000;

/// Stored, so a new field needs a default.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// The file that it came from, or its name in the starter set.
    pub source: String,
    /// Left empty for a starter picture, whose tags are those of the running release.
    pub tags: Arc<Tags>,
    /// None for a starter picture.
    pub fingerprint: Option<Fingerprint>,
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

/// A PNG with no metadata.
pub fn encode(pixels: RgbaImage) -> Vec<u8> {
    let opaque = pixels.pixels().all(|pixel| pixel[3] == u8::MAX);
    let picture = match DynamicImage::from(pixels) {
        picture if opaque => picture.into_rgb8().into(),
        picture => picture,
    };
    let mut png = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Adaptive);
    (picture.write_with_encoder(encoder)).expect("8-bit pixels can be written to memory");
    png
}

pub fn decode(png: &[u8]) -> RgbaImage {
    let picture = image::load_from_memory_with_format(png, image::ImageFormat::Png);
    picture.expect("only `encode` makes what is sealed").into()
}

impl Library {
    /// The records of at most `PAGE` pictures, in the same order, less any that cannot be opened.
    async fn stored_records(
        &self,
        db: &mut PgConnection,
        ids: &[PictureId],
    ) -> Result<Vec<(PictureId, Record)>> {
        static REMINDER: Seldom = Seldom::new(Duration::from_secs(60));
        // Asking under every key finds a row even while `reseal` is moving it.
        let keys = self.row_keys(ids);
        let rows: HashMap<_, _> = db::tags::find(db, &keys).await?.into_iter().collect();
        let open = |key: &TagKey| {
            self.keys
                .open_record(Purpose::Tags, key, rows.get(key)?)
                .ok()
        };
        let mut records = Vec::with_capacity(ids.len());
        for (id, keys) in ids.iter().zip(keys.chunks(self.keys.all().len())) {
            match keys.iter().find_map(open) {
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
    pub(super) async fn records(
        &self,
        db: &mut PgConnection,
        ids: &[PictureId],
    ) -> Result<Vec<(PictureId, Record)>> {
        let mut records = self.stored_records(db, ids).await?;
        records.retain_mut(|(_, record)| {
            !record.is_starter()
                || seed::find(&record.source)
                    .map(|starter| record.tags = starter.tags.clone())
                    .is_some()
        });
        Ok(records)
    }

    fn row_keys(&self, ids: &[PictureId]) -> Vec<TagKey> {
        let under_each = |id| self.keys.all().iter().map(move |key| row_key(id, key));
        ids.iter().copied().flat_map(under_each).collect()
    }

    /// Changes records, and with `move_to` their key. The transaction must hold `Lock::Pictures`.
    pub(super) async fn rewrite(
        &self,
        transaction: &mut PgConnection,
        ids: &[PictureId],
        move_to: Option<KeyId>,
        change: impl Fn(PictureId, &mut Record),
    ) -> Result<()> {
        for ids in ids.chunks(PAGE) {
            let mut records = self.stored_records(transaction, ids).await?;
            let ids: Vec<PictureId> = records.iter().map(|(id, _)| *id).collect();
            let revised = db::pictures::revise(transaction, &ids, move_to).await?;
            let key_ids: HashMap<_, _> = revised.into_iter().collect();
            let mut rows = Vec::new();
            for (id, record) in &mut records {
                change(*id, record);
                rows.push(record.seal(*id, self.keys.get(key_ids[id])?));
            }
            db::tags::delete(transaction, &self.row_keys(&ids)).await?;
            db::tags::insert(transaction, rows).await?;
        }
        Ok(())
    }

    pub(super) async fn store_png(&self, id: PictureId, png: &[u8], key: &MasterKey) -> Result<()> {
        let sealed = key.seal(Purpose::Picture, &id.0.to_be_bytes(), png);
        let stored = self.storage.put(Object::Picture(id), sealed.into()).await;
        stored.context("cannot store a picture")
    }

    /// None, with a warning, when its object is missing or damaged.
    pub(super) async fn fetch_png(&self, id: PictureId) -> Result<Option<Vec<u8>>> {
        let fault = match self.storage.get(Object::Picture(id)).await {
            Ok(sealed) => match self
                .keys
                .open(Purpose::Picture, &id.0.to_be_bytes(), &sealed)
            {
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
}
