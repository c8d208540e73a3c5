//! Opens everything that holds state: the database, the keys, the object store and the library.

use std::{io::Write, path::Path, sync::Arc, time::Duration};

use anyhow::{Context, Result, anyhow, bail};
use sqlx::{PgConnection, postgres::PgConnectOptions};
use tokio::time::Instant;

use crate::{
    db::{self, Db, connect, deployment::Deployment, private::Private},
    keys::{Keyring, MasterKey},
    library::Library,
    settings::Settings,
    storage::{self, Storage},
};

/// Every new deployment starts with a pool of this kind and name.
pub const FIRST_POOL: &str = "flip";
/// About 30 MB of default flip puzzles, and a few seconds of rendering.
pub const DEFAULT_TARGET: i64 = 1000;

#[derive(Clone)]
pub struct Backend {
    pub settings: Arc<Settings>,
    pub db: Db,
    pub keys: Arc<Keyring>,
    pub storage: Storage,
    pub library: Arc<Library>,
}

/// Where the database is. A private one runs for as long as this is kept.
#[derive(Clone)]
pub struct Database {
    pub options: PgConnectOptions,
    pub private: Option<Arc<Private>>,
}

impl Database {
    /// Blocks while a private database starts, and dropping it blocks while that stops.
    pub fn locate(settings: &Settings) -> Result<Self> {
        if let Some(url) = &settings.database.url {
            return Ok(Self {
                options: connect::parse_url(url.expose())?,
                private: None,
            });
        }
        let private = Private::attach(&settings.data_dir()?, settings.database.bin_dir.as_deref())?;
        Ok(Self {
            options: private.options(),
            private: Some(Arc::new(private)),
        })
    }

    /// Keeps trying for `patience` while the server is away, calling `waiting` after each try.
    pub async fn reach(
        &self,
        patience: Duration,
        mut waiting: impl FnMut(&anyhow::Error),
    ) -> Result<PgConnection> {
        let deadline = Instant::now() + patience;
        loop {
            let error = match connect::single(&self.options).await {
                Ok(connection) => return Ok(connection),
                Err(error) => error,
            };
            let explained = anyhow!(
                "cannot connect to the database at {}: {error}. Check that PostgreSQL is running and that \
                 database.url (STOCKADE_DATABASE__URL) is right",
                connect::describe(&self.options)
            );
            if !connect::is_passing(&error) || Instant::now() >= deadline {
                return Err(explained);
            }
            waiting(&explained);
            tokio::time::sleep(Duration::from_millis(250)).await;
        }
    }
}

impl Backend {
    /// For a command, which waits only as long as a restart of the database takes.
    pub async fn open(settings: Arc<Settings>, database: &Database) -> Result<Self> {
        Self::open_waiting(settings, database, Duration::from_secs(2), |_| {}).await
    }

    pub async fn open_waiting(
        settings: Arc<Settings>,
        database: &Database,
        patience: Duration,
        waiting: impl FnMut(&anyhow::Error),
    ) -> Result<Self> {
        // A missing key is reported at once, not after the wait.
        given_key(&settings)?;
        let place = storage::open::configured(&settings)?;
        connect::migrate(database.reach(patience, waiting).await?).await?;
        let db = connect::pool(database.options.clone(), settings.database.max_connections);

        let (keys, deployment) = unlock(&settings, &db).await?;
        let keys = Arc::new(keys);
        let storage = Storage::new(place, &deployment.id);
        let library = Arc::new(
            Library::open(db.clone(), storage.clone(), keys.clone(), settings.clone()).await?,
        );
        Ok(Self {
            settings,
            db,
            keys,
            storage,
            library,
        })
    }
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
