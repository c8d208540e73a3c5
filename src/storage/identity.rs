//! Proves that a process sees its deployment's own store.
//!
//! In the wrong store, or in a folder that has been unmounted, every object looks lost. A process
//! that acted on that would discard the buffer, or publish packs that no other can read. So the
//! database names a marker object, and nothing is claimed, published or swept without seeing it.

use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use bytes::Bytes;
use futures_util::future::try_join_all;

use super::{Backend, Object};
use crate::db;

/// How many packs, and how many pictures, are looked for in a store that has no marker.
const SAMPLE: i64 = 8;

#[derive(Debug, thiserror::Error)]
#[error(
    "the object store is not this deployment's, or has lost its contents. Give every node the same \
     storage.url (STOCKADE_STORAGE__URL), and check that it is mounted. If the store is lost for \
     good, run `stockade storage adopt`"
)]
pub struct WrongStore;

/// False while the deployment has stored nothing, so that any store might become its own.
pub async fn check(backend: &Backend) -> Result<bool> {
    let recognised = recognise(backend).await;
    match &recognised {
        Ok(known) => backend.storage.recognised.store(*known, Relaxed),
        Err(error) if error.is::<WrongStore>() => backend.storage.recognised.store(false, Relaxed),
        Err(_) => {}
    }
    if recognised
        .as_ref()
        .err()
        .is_none_or(anyhow::Error::is::<WrongStore>)
    {
        backend.storage.foreign.store(recognised.is_err(), Relaxed);
    }
    recognised
}

/// For a process that is about to write or delete. The first to do so chooses the store.
pub async fn require(backend: &Backend) -> Result<()> {
    if !check(backend).await? {
        mark(backend).await?;
        check(backend).await?;
    }
    Ok(())
}

/// Makes this the deployment's store whatever it holds, and turns every other store away.
pub async fn adopt(backend: &Backend) -> Result<()> {
    let marker = rand::random();
    write_marker(backend, marker).await?;
    Ok(db::store_markers::replace(&backend.db, marker).await?)
}

async fn recognise(backend: &Backend) -> Result<bool> {
    let Backend { db, storage, .. } = backend;
    let marker = db::store_markers::get(db).await?;
    // With no marker to look for, this still shows that the store answers.
    if storage
        .has(Object::Marker(marker.unwrap_or_default()))
        .await?
    {
        return Ok(true);
    }
    // A store that holds what the database names is the right one. It is from before there were
    // markers, or a restore has filled it, or something has deleted its marker.
    let packs = db::store_markers::some_packs(db, SAMPLE).await?;
    let pictures = db::pictures::with_objects(db, Some(SAMPLE)).await?;
    let pictures = pictures.into_iter().map(Object::Picture);
    let named = packs.into_iter().map(Object::Pack).chain(pictures);
    let found = try_join_all(named.map(|object| storage.has(object))).await?;
    match marker {
        Some(marker) if found.contains(&true) => write_marker(backend, marker).await?,
        None if found.contains(&true) => mark(backend).await?,
        None if found.is_empty() => return Ok(false),
        _ => return Err(WrongStore.into()),
    }
    Ok(true)
}

/// The object comes before the row, so that the database never names a marker that is not there.
async fn mark(backend: &Backend) -> Result<()> {
    let marker = rand::random();
    write_marker(backend, marker).await?;
    if db::store_markers::create(&backend.db, marker).await? != marker {
        backend.storage.delete(Object::Marker(marker)).await?;
    }
    Ok(())
}

async fn write_marker(backend: &Backend, marker: i64) -> Result<()> {
    let text = Bytes::from_static(b"Stockade knows its store by this object. Keep it.\n");
    let writing = backend.storage.put(Object::Marker(marker), text);
    writing.await.context("cannot write to the object store")
}
