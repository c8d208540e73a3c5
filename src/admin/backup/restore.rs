//! Loads a backup into an empty database, all or nothing.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{BackupSummary, COPIES_AT_ONCE, FORMAT, INDEX, Index, table_file};
use crate::{
    admin::open,
    db::{self, database::Database, dump, migrate},
    settings::Settings,
    storage::{self, Backend, Object, Storage},
};

const IN_USE: &str = "the database already holds a deployment, and a restore never overwrites one. Use a new \
                      database or a new data folder, and run no other command on it first";

/// The restored deployment gets a new folder in the object store, so that it and the original
/// can never sweep each other's objects.
pub async fn restore(
    settings: &Settings,
    database: &Database,
    folder: &Path,
) -> Result<BackupSummary> {
    let index = read_index(folder)?;
    let keys = open::keyring(settings, false)?;
    for needed in &index.key_ids {
        ensure!(
            keys.get(*needed).is_ok(),
            "wrong master key: this backup needs key {needed}, and the key given is {}. Set \
             STOCKADE_MASTER_KEY to the key that was in use when it was taken",
            keys.current().id
        );
    }
    let picture_file = |name: &String| folder.join("pictures").join(name);
    for (table, checksum) in &index.tables {
        check(&table_file(folder, table), *checksum)?;
    }
    for (name, checksum) in &index.pictures {
        check(&picture_file(name), *checksum)?;
    }
    let deployment = db::deployment::new_id();
    let storage = Storage::new(storage::open::configured(settings)?, &deployment);
    let db = database.reach(1, Duration::from_secs(2), |_| {}).await?;
    ensure!(!dump::is_in_use(&mut *db.begin().await?).await?, IN_USE);
    migrate::to(&db, index.schema_version).await?;

    // Pictures go first, so that there is never a row without its object.
    let upload = async |name: &String| {
        let id = name.parse().map_err(|_| anyhow!("{INDEX} is damaged"))?;
        let bytes = tokio::fs::read(picture_file(name)).await?;
        let storing = storage.put(Object::Picture(id), bytes.into());
        storing.await.context("cannot store a picture")
    };
    let uploads = stream::iter(index.pictures.keys()).map(upload);
    uploads
        .buffer_unordered(COPIES_AT_ONCE)
        .try_collect::<()>()
        .await?;

    let mut transaction = db.begin().await?;
    let tables = dump::tables(&mut transaction).await?;
    ensure!(
        dump::clear_if_unused(&mut transaction, &tables).await?,
        IN_USE
    );
    for (table, _) in &index.tables {
        let rows = tokio::fs::File::open(table_file(folder, table)).await?;
        let loading = dump::copy_in(&mut transaction, table, rows);
        loading
            .await
            .with_context(|| format!("cannot load the table {}", table.name))?;
    }
    for (name, value) in &index.sequences {
        dump::set_sequence(&mut transaction, name, *value).await?;
    }
    db::deployment::rename(&mut transaction, &deployment).await?;
    dump::void_the_past(&mut transaction).await?;
    transaction.commit().await?;
    migrate::to_newest(&db).await?;
    Ok(index.summary())
}

/// For a database that PostgreSQL's own tools have taken back in time.
pub async fn settle_in_place(backend: &Backend) -> Result<()> {
    let mut transaction = backend.db.begin().await?;
    dump::void_the_past(&mut transaction).await?;
    Ok(transaction.commit().await?)
}

fn read_index(folder: &Path) -> Result<Index> {
    let path = folder.join(INDEX);
    let bytes = std::fs::read(&path).with_context(|| {
        format!(
            "{} is not a finished backup: cannot read its {INDEX}",
            folder.display()
        )
    })?;
    let damaged = || format!("{} is damaged", path.display());
    let index: serde_json::Value = serde_json::from_slice(&bytes).with_context(damaged)?;
    ensure!(
        index["format"].as_u64() <= Some(FORMAT.into())
            && index["schema_version"].as_i64() <= Some(migrate::newest_schema()),
        "this backup was taken by a newer release of Stockade; restore it with that release"
    );
    serde_json::from_value(index).with_context(damaged)
}

fn checksum_of(path: &Path) -> std::io::Result<u32> {
    let (mut file, mut checksum) = (BufReader::new(File::open(path)?), crc32fast::Hasher::new());
    while let chunk @ [_, ..] = file.fill_buf()? {
        let length = chunk.len();
        checksum.update(chunk);
        file.consume(length);
    }
    Ok(checksum.finalize())
}

fn check(path: &Path, expected: u32) -> Result<()> {
    let fault = |what| format!("{} {what}; nothing was restored", path.display());
    let found = checksum_of(path).with_context(|| fault("cannot be read"))?;
    ensure!(found == expected, fault("is damaged"));
    Ok(())
}
