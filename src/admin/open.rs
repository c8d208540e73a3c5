//! Opens everything that holds state: the database, the keys, the object store and the library.

use std::{io::Write, path::Path, sync::Arc};

use anyhow::{Context, Result, bail};

use crate::{
    db::{self, Db, database::Database, deployment::Deployment, migrate, retry::Retry},
    keys::{Keyring, MasterKey},
    library::seed::seed,
    settings::Settings,
    storage::{self, Backend, Storage},
};

/// Every new deployment starts with a pool of this kind and name.
pub const FIRST_POOL: &str = "flip";
/// About 30 MB of default flip puzzles, and a few seconds of rendering.
pub const DEFAULT_TARGET: i64 = 1000;

/// For a command.
pub async fn open(settings: Arc<Settings>, database: &Database) -> Result<Backend> {
    let retry = Retry::briefly();
    let db = retry.run(|| connect(&settings, database)).await?;
    db.unless_lost(backend(settings, db.clone())).await
}

/// A missing key or a bad store is reported at once, and not after a wait for the database.
pub async fn connect(settings: &Settings, database: &Database) -> Result<Db> {
    given_key(settings)?;
    storage::open::configured(settings)?;
    Ok(database.connect(settings.database.max_connections).await?)
}

pub async fn backend(settings: Arc<Settings>, db: Db) -> Result<Backend> {
    let place = storage::open::configured(&settings)?;
    migrate::to_newest(&db).await?;

    let (keys, deployment) = unlock(&settings, &db).await?;
    let keys = Arc::new(keys);
    let storage = Storage::new(place, &deployment.id);
    seed(&db, &keys).await?;
    Ok(Backend {
        settings,
        db,
        keys,
        storage,
    })
}

/// Checks the keys against the database's deployment, which is created if there is none.
pub async fn unlock(settings: &Settings, db: &Db) -> Result<(Keyring, Deployment)> {
    let existing = db::deployment::find(db).await?;
    let keys = keyring(settings, existing.is_none())?;
    let deployment = match existing {
        Some(deployment) => deployment,
        None => db::deployment::create(db, keys.current().id, FIRST_POOL, DEFAULT_TARGET).await?,
    };
    if keys.make_current(deployment.key_id).is_err() {
        bail!(
            "wrong master key: this database is sealed with key {}, and the key given is {}. Set \
             STOCKADE_MASTER_KEY to the key that the database was set up with",
            deployment.key_id,
            keys.current().id
        );
    }
    Ok((keys, deployment))
}

/// `master_key` comes first.
pub fn keyring(settings: &Settings, may_create: bool) -> Result<Keyring> {
    let first = match given_key(settings)? {
        Some(key) => key,
        None => key_from_file(&settings.data_dir()?.join("master.key"), may_create)?,
    };
    let others = settings.other_master_keys.iter();
    let others: Result<Vec<_>, _> = others
        .map(|key| MasterKey::from_hex(key.expose()))
        .collect();
    Ok(Keyring::new(
        first,
        others.context("other_master_keys is wrong")?,
    ))
}

fn given_key(settings: &Settings) -> Result<Option<MasterKey>> {
    match &settings.master_key {
        Some(key) => MasterKey::from_hex(key.expose())
            .map(Some)
            .context("master_key (STOCKADE_MASTER_KEY) is wrong"),
        None if settings.database.url.is_none() => Ok(None),
        None => bail!(
            "your own database needs a master key: set STOCKADE_MASTER_KEY to 64 hex digits \
             (`openssl rand -hex 32`), the same on every node, and keep a copy"
        ),
    }
}

/// The private database's key. It is made only for a new database, and never overwritten.
fn key_from_file(path: &Path, may_create: bool) -> Result<MasterKey> {
    if let Some(folder) = path.parent().filter(|_| may_create && !path.exists()) {
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        writeln!(draft, "{}", MasterKey::generate_hex())?;
        draft.as_file().sync_all()?;
        match draft.persist_noclobber(path) {
            Err(lost) if lost.error.kind() != std::io::ErrorKind::AlreadyExists => {
                return Err(lost.error.into());
            }
            _ => std::fs::File::open(folder)?.sync_all()?,
        }
    }
    let text = std::fs::read_to_string(path).with_context(|| {
        format!(
            "cannot read the master key in {}; restore that file, or set STOCKADE_MASTER_KEY",
            path.display()
        )
    })?;
    MasterKey::from_hex(&text).with_context(|| format!("{} is damaged", path.display()))
}
