//! Loads a backup into an empty database, all or nothing.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use sqlx::PgTransaction;
use tokio_util::sync::CancellationToken;

use super::{BackupSummary, COPIES_AT_ONCE, FORMAT, INDEX, Index, table_file};
use crate::{
    admin::open,
    db::{self, Db, database::Database, dump, migrate, retry::Retry},
    settings::Settings,
    storage::{self, Backend, Object, Storage},
};

const IN_USE: &str = "the database already holds a deployment, and a restore never overwrites one. Use a new \
                      database or a new data folder, and run no other command on it first";
const STOPPED: &str = "stopped; nothing was restored";

/// A backup that is whole, and whose keys are at hand.
pub struct CheckedBackup {
    folder: PathBuf,
    index: Index,
}

impl CheckedBackup {
    /// Creates nothing, so it comes before the database is looked for.
    pub fn open(settings: &Settings, folder: &Path) -> Result<Self> {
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
        for (table, checksum) in &index.tables {
            check(&table_file(folder, table), *checksum)?;
        }
        for (name, checksum) in &index.pictures {
            check(&picture_file(folder, name), *checksum)?;
        }
        Ok(Self {
            folder: folder.to_owned(),
            index,
        })
    }

    /// The restored deployment gets a new folder in the object store, so that it and the original
    /// can never sweep each other's objects. Nothing would ever sweep that folder after a failure,
    /// so it is emptied here.
    pub async fn restore(
        &self,
        settings: &Settings,
        database: &Database,
        stop: &CancellationToken,
    ) -> Result<BackupSummary> {
        let deployment = db::deployment::new_id();
        let storage = Storage::new(storage::open::configured(settings)?, &deployment);
        let db = Retry::briefly().run(|| database.connect(1)).await?;
        ensure!(!dump::is_in_use(&mut *db.begin().await?).await?, IN_USE);
        migrate::to(&db, self.index.schema_version).await?;

        // Pictures go first, so that there is never a row without its object.
        let loading = async {
            self.upload_pictures(&storage, stop).await?;
            let loading = stop.run_until_cancelled(self.load_tables(&db, &deployment));
            loading.await.context(STOPPED)?
        };
        match loading.await {
            // A commit that reports an error may still have happened, so the pictures stay.
            Ok(transaction) => transaction.commit().await?,
            Err(error) => {
                if let Err(cause) = storage.delete_pictures().await {
                    tracing::warn!("delete the folder {deployment} from the object store: {cause}");
                }
                return Err(error);
            }
        }
        migrate::to_newest(&db).await?;
        Ok(self.index.summary())
    }

    /// Every upload that starts is waited for, so that none lands after a failure's cleaning up.
    async fn upload_pictures(&self, storage: &Storage, stop: &CancellationToken) -> Result<()> {
        let upload = async |name: &String| {
            let id = name.parse().map_err(|_| anyhow!("{INDEX} is damaged"))?;
            let bytes = tokio::fs::read(picture_file(&self.folder, name)).await?;
            let storing = storage.put(Object::Picture(id), bytes.into());
            storing.await.context("cannot store a picture")
        };
        let enough = stop.child_token();
        let uploads = stream::iter(self.index.pictures.keys())
            .take_until(enough.cancelled())
            .map(upload)
            .buffer_unordered(COPIES_AT_ONCE)
            .inspect_err(|_| enough.cancel());
        let outcomes: Vec<Result<()>> = uploads.collect().await;
        ensure!(!stop.is_cancelled(), STOPPED);
        outcomes.into_iter().collect()
    }

    async fn load_tables(&self, db: &Db, deployment: &str) -> Result<PgTransaction<'static>> {
        let mut transaction = db.begin().await?;
        let tables = dump::tables(&mut transaction).await?;
        ensure!(
            dump::clear_if_unused(&mut transaction, &tables).await?,
            IN_USE
        );
        for (table, _) in &self.index.tables {
            let rows = tokio::fs::File::open(table_file(&self.folder, table)).await?;
            let loading = dump::copy_in(&mut transaction, table, rows);
            loading
                .await
                .with_context(|| format!("cannot load the table {}", table.name))?;
        }
        for (name, value) in &self.index.sequences {
            dump::set_sequence(&mut transaction, name, *value).await?;
        }
        db::deployment::rename(&mut transaction, deployment).await?;
        dump::void_the_past(&mut transaction).await?;
        Ok(transaction)
    }
}

fn picture_file(folder: &Path, name: &str) -> PathBuf {
    folder.join("pictures").join(name)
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
