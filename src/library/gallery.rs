//! Shows the operator what the library holds.

use std::collections::HashMap;

use anyhow::Result;
use image::DynamicImage;
use serde::Serialize;
use tokio::task::spawn_blocking;
use utoipa::ToSchema;

use super::{
    Library,
    record::{self, PAGE, Record},
    rotation, seed,
};
use crate::{
    db::{
        self,
        pictures::{Order, Retirement, State},
    },
    kinds::deck::PictureId,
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

impl Library {
    pub async fn gallery(
        &self,
        state: Option<State>,
        order: Order,
        offset: i64,
        limit: i64,
    ) -> Result<Vec<Listed>> {
        let rows = db::pictures::page(&self.db, state, order, offset, limit).await?;
        let mut listed = Vec::with_capacity(rows.len());
        for rows in rows.chunks(PAGE) {
            let ids: Vec<PictureId> = rows.iter().map(|row| row.id).collect();
            let records = self.records(&mut *self.db.acquire().await?, &ids).await?;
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
    pub async fn thumbnail(&self, id: PictureId) -> Result<Option<Vec<u8>>> {
        let ids = db::pictures::present(&self.db, &[id]).await?;
        let found = self
            .records(&mut *self.db.acquire().await?, &ids)
            .await?
            .pop();
        let Some((_, record)) = found else {
            return Ok(None);
        };
        let shrink = |png: Vec<u8>| {
            let picture = DynamicImage::from(record::decode(&png));
            record::encode(picture.thumbnail(THUMBNAIL_SIDE, THUMBNAIL_SIDE).into())
        };
        let png = self.png(id, &record).await?;
        Ok(spawn_blocking(move || png.map(shrink)).await?)
    }

    /// The picture as it is stored, or None if its object is lost.
    pub(super) async fn png(&self, id: PictureId, record: &Record) -> Result<Option<Vec<u8>>> {
        match seed::find(&record.source).filter(|_| record.is_starter()) {
            Some(starter) => {
                Ok(spawn_blocking(|| Some(record::encode(starter.art.original()))).await?)
            }
            None => self.fetch_png(id).await,
        }
    }
}
