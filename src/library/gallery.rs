//! Shows the operator what the library holds.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;
use image::{DynamicImage, RgbaImage};
use rand::SeedableRng;
use serde::Serialize;
use tokio::task::spawn_blocking;
use utoipa::ToSchema;

use super::{
    doubts,
    record::{self, PAGE, Record},
    rotation,
};
use crate::{
    db::{
        self,
        pictures::{Order, Retirement, Row, State},
    },
    draw::Art,
    kinds::{
        Random,
        deck::{Picture, PictureId},
        similarity::fold,
        visual::flip,
    },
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
    pub starter: bool,
    /// Why it deserves a close look.
    pub doubts: Vec<&'static str>,
    #[serde(skip)]
    rank: f32,
}

pub struct Selection {
    pub state: Option<State>,
    /// Part of any label.
    pub label: String,
    pub order: Order,
    pub offset: i64,
    pub limit: i64,
}

pub async fn list(backend: &Backend, wanted: &Selection) -> Result<Vec<Listed>> {
    let (db, label) = (&backend.db, fold(&wanted.label));
    let page = |offset, limit| db::pictures::page(db, wanted.state, wanted.order, offset, limit);
    // Tags are sealed, so the database can neither search nor sort by them.
    let by_rank = wanted.order == Order::Doubtful;
    let (rows, offset) = match by_rank || !label.is_empty() {
        true => (page(0, i64::MAX).await?, wanted.offset as usize),
        false => (page(wanted.offset, wanted.limit).await?, 0),
    };
    let (mut listed, end) = (Vec::new(), offset.saturating_add(wanted.limit as usize));
    for rows in rows.chunks(PAGE) {
        let ids: Vec<PictureId> = rows.iter().map(|row| row.id).collect();
        let records = record::records(&mut *db.begin().await?, &backend.keys, &ids).await?;
        let mut records: HashMap<_, _> = records.into_iter().collect();
        // One whose tags cannot be read is still listed, so that it can be removed.
        let pictures = rows
            .iter()
            .map(|row| Listed::new(row, records.remove(&row.id)));
        listed.extend(pictures.filter(|picture| {
            label.is_empty() || picture.labels.iter().any(|own| fold(own).contains(&label))
        }));
        if by_rank {
            listed.sort_by(|a, b| b.rank.total_cmp(&a.rank));
        } else if listed.len() >= end {
            break;
        }
        listed.truncate(end);
    }
    Ok(listed.into_iter().take(end).skip(offset).collect())
}

impl Listed {
    fn new(row: &Row, record: Option<Record>) -> Self {
        let starter = record.as_ref().is_some_and(Record::is_starter);
        let record = record.unwrap_or_default();
        let tags = &record.tags;
        Self {
            id: row.id.to_string(),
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
            starter,
            doubts: doubts::doubts(&record),
            rank: doubts::rank(&record),
            source: record.source,
        }
    }
}

/// A small PNG, or None for a picture that the library does not have.
pub async fn thumbnail(backend: &Backend, id: PictureId) -> Result<Option<Vec<u8>>> {
    let shrink = |pixels: RgbaImage, _| {
        let small = DynamicImage::from(pixels).thumbnail(THUMBNAIL_SIDE, THUMBNAIL_SIDE);
        png::encode(small.into())
    };
    draw(backend, id, shrink).await
}

/// The same for a JPEG of the picture as a puzzle would show it.
pub async fn preview(backend: &Backend, id: PictureId) -> Result<Option<Vec<u8>>> {
    draw(backend, id, move |pixels, record| {
        let picture = Picture {
            id,
            tags: record.tags,
            ease: 0.0,
            secret_hue: None,
            art: Arc::new(Art::new(move || pixels.clone())),
        };
        flip::both_ways(&picture, &mut Random::from_seed(rand::random())).bytes
    })
    .await
}

async fn draw(
    backend: &Backend,
    id: PictureId,
    draw: impl FnOnce(RgbaImage, Record) -> Vec<u8> + Send + 'static,
) -> Result<Option<Vec<u8>>> {
    let ids = db::pictures::present(&backend.db, &[id]).await?;
    let found = record::records(&mut *backend.db.begin().await?, &backend.keys, &ids)
        .await?
        .pop();
    let Some((_, record)) = found else {
        return Ok(None);
    };
    let png = stored_png(backend, id, &record).await?;
    Ok(spawn_blocking(move || png.map(|png| draw(png::decode(&png), record))).await?)
}

/// The picture, turned as the operator has said, or None if its object is lost.
pub(super) async fn stored_png(
    backend: &Backend,
    id: PictureId,
    record: &Record,
) -> Result<Option<Vec<u8>>> {
    if let Some(starter) = starter::find(&record.source).filter(|_| record.is_starter()) {
        return Ok(spawn_blocking(|| Some(png::encode(starter.art.original()))).await?);
    }
    let png = record::fetch_png(&backend.storage, &backend.keys, id).await?;
    let turns = record.quarter_turns;
    if turns == 0 {
        return Ok(png);
    }
    let turn = move |png: Vec<u8>| png::encode(record::turned(png::decode(&png), turns));
    Ok(spawn_blocking(move || png.map(turn)).await?)
}
