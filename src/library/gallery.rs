//! Shows the operator what the library holds.

use std::collections::HashMap;

use anyhow::Result;
use image::DynamicImage;
use serde::Serialize;
use tokio::task::spawn_blocking;
use utoipa::ToSchema;

use super::{
    record::{self, PAGE, Record},
    rotation,
};
use crate::{
    db::{
        self, Db,
        pictures::{Order, Retirement, State},
    },
    keys::Keyring,
    kinds::deck::PictureId,
    pictures::{png, starter},
    storage::Backend,
};

const THUMBNAIL_SIDE: u32 = 128;

#[derive(Debug, Serialize, ToSchema)]
pub struct Listed {
    pub id: String,
    pub source: String,
    pub state: State,
    pub labels: Vec<String>,
    pub exposures: i64,
    pub upright: bool,
    pub related: Vec<String>,
    pub sense: Option<String>,
    pub cutout: bool,
    /// It looks the same upside down, so flip puzzles leave it out.
    pub symmetric: bool,
    /// From 0 to 1: how much easier it is drawn, because people get it wrong.
    pub ease: f32,
    /// Why it retired. An active picture has one while it is reused.
    pub reason: Option<Retirement>,
}

pub async fn list(
    db: &Db,
    keys: &Keyring,
    state: Option<State>,
    order: Order,
    offset: i64,
    limit: i64,
) -> Result<Vec<Listed>> {
    let rows = db::pictures::page(db, state, order, offset, limit).await?;
    let mut listed = Vec::with_capacity(rows.len());
    for rows in rows.chunks(PAGE) {
        let ids: Vec<PictureId> = rows.iter().map(|row| row.id).collect();
        let records = record::records(&mut *db.begin().await?, keys, &ids).await?;
        let mut records: HashMap<_, _> = records.into_iter().collect();
        listed.extend(rows.iter().map(|row| {
            // One whose tags cannot be read is still listed, so that it can be removed.
            let Record { source, tags, .. } = records.remove(&row.id).unwrap_or_default();
            Listed {
                id: row.id.to_string(),
                source,
                state: row.state,
                labels: tags.labels.clone(),
                exposures: row.exposures,
                upright: tags.upright,
                related: tags.related.clone(),
                sense: tags.sense.clone(),
                cutout: tags.cutout,
                symmetric: tags.symmetric,
                ease: rotation::ease(row.ease),
                reason: row.reason,
            }
        }));
    }
    Ok(listed)
}

/// A small PNG, or None for a picture that the library does not have.
pub async fn thumbnail(backend: &Backend, id: PictureId) -> Result<Option<Vec<u8>>> {
    let ids = db::pictures::present(&backend.db, &[id]).await?;
    let found = record::records(&mut *backend.db.begin().await?, &backend.keys, &ids)
        .await?
        .pop();
    let Some((_, record)) = found else {
        return Ok(None);
    };
    let shrink = |png: Vec<u8>| {
        let picture = DynamicImage::from(png::decode(&png));
        png::encode(picture.thumbnail(THUMBNAIL_SIDE, THUMBNAIL_SIDE).into())
    };
    let png = stored_png(backend, id, &record).await?;
    Ok(spawn_blocking(move || png.map(shrink)).await?)
}

/// The picture as it is stored, or None if its object is lost.
pub(super) async fn stored_png(
    backend: &Backend,
    id: PictureId,
    record: &Record,
) -> Result<Option<Vec<u8>>> {
    match starter::find(&record.source).filter(|_| record.is_starter()) {
        Some(starter) => Ok(spawn_blocking(|| Some(png::encode(starter.art.original()))).await?),
        None => record::fetch_png(&backend.storage, &backend.keys, id).await,
    }
}
