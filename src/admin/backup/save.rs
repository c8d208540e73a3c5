//! Takes a backup, while the service runs or not.

use std::{
    collections::BTreeMap,
    fs::{self, DirBuilder},
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use chrono::Utc;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use tokio::io::{AsyncWriteExt, BufWriter};

use super::{BackupSummary, COPIES_AT_ONCE, FORMAT, INDEX, Index, table_file};
use crate::{
    db::{self, dump, locks::Lock},
    kinds::deck::PictureId,
    storage::{self, Backend, Object},
};

pub async fn save(backend: &Backend, folder: &Path) -> Result<BackupSummary> {
    let used = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some());
    ensure!(
        !used,
        "{} is not empty; each backup takes a new folder",
        folder.display()
    );
    let parts = ["tables", "pictures"].map(|part| folder.join(part));
    for part in &parts {
        let made = DirBuilder::new().recursive(true).mode(0o700).create(part);
        made.with_context(|| format!("cannot create {}", part.display()))?;
    }
    let saved = save_in(backend, folder, &parts).await;
    // Without its index it is no backup, and would only keep the folder from being used again.
    if saved.is_err() && !folder.join(INDEX).exists() {
        parts.iter().for_each(|part| _ = fs::remove_dir_all(part));
    }
    saved
}

async fn save_in(backend: &Backend, folder: &Path, parts: &[PathBuf; 2]) -> Result<BackupSummary> {
    // No picture's object is written, sealed again or deleted until this returns.
    let waiting = || tracing::info!("waiting for an import to finish");
    let _objects = Lock::Objects.hold(&backend.db, waiting).await?;
    let mut connection = dump::freeze(&backend.db).await?;
    let mut index = Index {
        format: FORMAT,
        taken_at: Utc::now(),
        schema_version: dump::schema_version(&mut connection).await?,
        key_ids: db::pictures::key_ids(&backend.db).await?,
        tables: Vec::new(),
        sequences: dump::sequences(&mut connection).await?,
        pictures: BTreeMap::new(),
    };
    for table in dump::tables(&mut connection).await? {
        let rows = dump::copy_out(&mut connection, &table).await?;
        let checksum = write(&table_file(folder, &table), rows).await?;
        index.tables.push((table, checksum));
    }
    let pictures = db::pictures::with_objects(&mut *connection, None).await?;
    let current = db::deployment::get(&backend.db).await?.key_id;
    index.key_ids.retain(|id| *id != current);
    index.key_ids.push(current);
    // An open snapshot would hold up vacuum for as long as the pictures take.
    drop(connection);

    index.pictures = copy_pictures(backend, &pictures, &parts[1]).await?;
    parts
        .iter()
        .try_for_each(|part| fs::File::open(part)?.sync_all())?;
    write(
        &folder.join(INDEX),
        whole(serde_json::to_vec(&index)?.into()),
    )
    .await?;
    fs::File::open(folder)?.sync_all()?;
    ensure!(
        index.pictures.len() == pictures.len(),
        "{} of {} pictures are missing from the object store, so the backup in {} lacks them. Check \
         storage.url; if they are lost, import them again or remove them",
        pictures.len() - index.pictures.len(),
        pictures.len(),
        folder.display()
    );
    Ok(index.summary())
}

async fn copy_pictures(
    backend: &Backend,
    ids: &[PictureId],
    folder: &Path,
) -> Result<BTreeMap<String, u32>> {
    let copy = async |id: &PictureId| {
        let bytes = match backend.storage.get(Object::Picture(*id)).await {
            Err(storage::Error::NotFound { .. }) => return Ok(None),
            bytes => bytes?,
        };
        let name = id.to_string();
        let checksum = write(&folder.join(&name), whole(bytes)).await?;
        anyhow::Ok(Some((name, checksum)))
    };
    let copies = stream::iter(ids).map(copy).buffer_unordered(COPIES_AT_ONCE);
    let copied: Vec<_> = copies
        .try_collect()
        .await
        .context("cannot copy the pictures")?;
    Ok(copied.into_iter().flatten().collect())
}

fn whole(bytes: Bytes) -> impl Stream<Item = db::Result<Bytes>> + Unpin {
    stream::iter([Ok(bytes)])
}

/// Returns the CRC-32, once the file is on the disk.
async fn write(
    path: &Path,
    mut chunks: impl Stream<Item = db::Result<Bytes>> + Unpin,
) -> Result<u32> {
    let writing = async {
        let mut file = BufWriter::new(tokio::fs::File::create_new(path).await?);
        let mut checksum = crc32fast::Hasher::new();
        while let Some(chunk) = chunks.try_next().await? {
            checksum.update(&chunk);
            file.write_all(&chunk).await?;
        }
        file.flush().await?;
        file.get_ref().sync_all().await?;
        anyhow::Ok(checksum.finalize())
    };
    writing
        .await
        .with_context(|| format!("cannot write {}", path.display()))
}
