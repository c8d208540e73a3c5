//! Checks everything that a deployment depends on, and names the fix for each problem.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bytes::Bytes;
use chrono::Utc;
use futures_util::TryStreamExt;
use serde::Serialize;

use super::{open, rekey};
use crate::{
    db::{
        self, Db, database::Database, migrate, retry::Retry, server::Server, sites::Mode,
        url::PoolMode,
    },
    library::{cache::PictureCache, gallery, outlook::outlook, starter_use},
    log::explain,
    settings::Settings,
    storage::{self, Backend, Object, Storage},
    worker::sizing::trial,
};

/// Expiry is decided by the clocks of both the node and the database, and leases last 10 seconds.
const CLOCK_TOLERANCE_SECONDS: f64 = 2.0;
/// Enough to notice the wrong bucket or a loss of one in ten, in about a second.
const SAMPLED_PICTURES: i64 = 32;
/// 64 bits, if they are hex digits.
const SHORTEST_TOKEN: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CheckStatus {
    Ok,
    Warning,
    Failed,
}

#[derive(Serialize)]
pub struct Check {
    pub name: &'static str,
    pub status: CheckStatus,
    pub detail: String,
    pub fix: Option<&'static str>,
}

#[derive(Default)]
pub struct Diagnosis(pub Vec<Check>);

impl Diagnosis {
    fn add(&mut self, name: &'static str, status: CheckStatus, detail: String, fix: &'static str) {
        let fix = (status != CheckStatus::Ok).then_some(fix);
        self.0.push(Check {
            name,
            status,
            detail,
            fix,
        });
    }

    fn ok(&mut self, name: &'static str, detail: String) {
        self.add(name, CheckStatus::Ok, detail, "");
    }

    fn warn(&mut self, name: &'static str, detail: impl Into<String>, fix: &'static str) {
        self.add(name, CheckStatus::Warning, detail.into(), fix);
    }

    /// Records a failure, and nothing for a success.
    pub fn need<T>(
        &mut self,
        name: &'static str,
        result: Result<T>,
        fix: &'static str,
    ) -> Option<T> {
        let failed = |error| self.add(name, CheckStatus::Failed, explain(&error), fix);
        result.map_err(failed).ok()
    }

    fn check(
        &mut self,
        name: &'static str,
        result: Result<String>,
        fix: &'static str,
    ) -> Option<()> {
        self.need(name, result, fix)
            .map(|detail| self.ok(name, detail))
    }
}

pub const FIX_DATABASE: &str = "start PostgreSQL, and point database.url at the primary server or, for the private database, check data_dir";
const FIX_STORAGE: &str = "check storage.url, that the bucket exists and has room, and that its credentials may \
                           read, write, list and delete";
const FIX_CLOCK: &str =
    "run NTP (chrony or systemd-timesyncd) on every node and on the database's machine";

/// Stops where a check's failure would only make the later ones fail too.
pub async fn examine(
    settings: Arc<Settings>,
    database: &Database,
    report: &mut Diagnosis,
) -> Option<()> {
    let place = report.need("storage", storage::open::configured(&settings), FIX_STORAGE);
    let db = Retry::briefly().run(|| database.connect(2)).await;
    let db = report.need("database", db, FIX_DATABASE)?;
    let server = check_server(&db, &settings, database, report).await;
    report.check("database", server, FIX_DATABASE)?;
    report.check("clock", check_clock(&db).await, FIX_CLOCK);
    let fix =
        "run the newest release that has used this database, as a user who may create tables in it";
    report.need("database", migrate::to_newest(&db).await, fix)?;

    let fix =
        "give every node the master key that this database was set up with, from your backup of it";
    let (keys, deployment) = report.need("key", open::unlock(&settings, &db).await, fix)?;
    report.ok(
        "key",
        format!("master key {} opens this database", keys.current().id),
    );
    let storage = check_storage(Storage::new(place?, &deployment.id)).await;
    report.check("storage", storage, FIX_STORAGE)?;

    let fix = "check that storage.url is where the pictures were imported, and that no old master key was \
               removed too soon; else restore a backup";
    let backend = report.need("library", open::open(settings, database).await, fix)?;
    report.need(
        "storage",
        storage::identity::check(&backend).await,
        FIX_STORAGE,
    )?;
    let library = check_library(&backend, report).await;
    report.check("library", library, fix);
    let service = check_service(&backend, report).await;
    report.need("database", service, FIX_DATABASE)
}

async fn check_server(
    db: &Db,
    settings: &Settings,
    database: &Database,
    report: &mut Diagnosis,
) -> Result<String> {
    let server = db::server::describe(db).await?;
    check_commits(&server, database, report);
    if !server.fsync {
        let detail = "fsync is off, so a power cut could bring spent answers and passes back";
        report.warn("database", detail, "set fsync = on in postgresql.conf");
    }
    if !server.autovacuum {
        let detail = "autovacuum is off, so the buffer's tables will grow without end";
        report.warn("database", detail, "set autovacuum = on in postgresql.conf");
    }
    let place = match database.private {
        Some(_) => format!("in {}", settings.data_dir()?.display()),
        None if db.pool_mode() == PoolMode::Session => format!("at {}", db.describe()),
        None => format!("through a pooler at {}", db.describe()),
    };
    Ok(format!("PostgreSQL {} {place}", server.version))
}

/// A commit that a crash or a failover undoes makes a spent answer or pass good again.
fn check_commits(server: &Server, database: &Database, report: &mut Diagnosis) {
    if server.synchronous_commit == "off" {
        let detail = "synchronous_commit is off. Stockade turns it on for its own commits, but a crash \
                      can undo what other programs change in its tables";
        report.warn(
            "database",
            detail,
            "set synchronous_commit = on in postgresql.conf",
        );
    }
    let has_standbys = server.replicas > 0 || database.url.hosts.len() > 1;
    if has_standbys && !server.is_synchronous {
        let detail =
            "replication is asynchronous, so a failover could bring spent answers and passes back";
        let fix = "name the standbys that may be promoted in synchronous_standby_names";
        report.warn("database", detail, fix);
    }
    if server.is_synchronous && server.replicas == 0 {
        let detail = "commits wait for a synchronous standby, and none is connected";
        let fix = "start the standby, or take it out of synchronous_standby_names";
        report.warn("database", detail, fix);
    }
}

/// The database read its clock between two readings of ours, so a slow reply is not taken for skew.
async fn check_clock(db: &Db) -> Result<String> {
    let (before, theirs, after) = (Utc::now(), db::server::clock(db).await?, Utc::now());
    let skew = (theirs - theirs.clamp(before, after.max(before)))
        .as_seconds_f64()
        .abs();
    ensure!(
        skew <= CLOCK_TOLERANCE_SECONDS,
        "this machine's clock is {skew:.0} s from the database's"
    );
    Ok(format!(
        "within {CLOCK_TOLERANCE_SECONDS} s of the database's"
    ))
}

/// Does all that a node does. The object is a pack that no row names, so one left behind is swept.
async fn check_storage(storage: Storage) -> Result<String> {
    let object = Object::Pack(db::packs::PackId(rand::random()));
    let writing = storage.put(object, Bytes::from_static(b"stockade"));
    writing.await.context("cannot write an object")?;
    let part = storage
        .get_range(object, 2..5)
        .await
        .context("cannot read an object")?;
    ensure!(part == "ock", "a ranged read gave the wrong bytes");
    std::pin::pin!(storage.packs())
        .try_next()
        .await
        .context("cannot list objects")?;
    storage
        .delete(object)
        .await
        .context("cannot delete an object (an S3 look-alike may need aws_disable_bulk_delete = \"true\" in storage.options)")?;
    Ok("objects can be written, read, listed and deleted".into())
}

async fn check_library(backend: &Backend, report: &mut Diagnosis) -> Result<String> {
    let pictures = PictureCache::new(backend)?;
    for id in db::pictures::with_objects(&backend.db, Some(SAMPLED_PICTURES)).await? {
        let readable = gallery::thumbnail(backend, id).await?.is_some();
        ensure!(
            readable,
            "picture {id} is missing from the object store, or damaged"
        );
    }
    let counts = db::pictures::counts(&backend.db).await?;
    let fix =
        "add pictures with `stockade library import`, or change the pool with `stockade pool set`";
    let pools = db::pools::all(&backend.db).await?;
    for pool in &pools {
        if pool.target > 0
            && let Err(lack) = trial::render(&pictures, pool, 1).await?
        {
            // A worker that has yet to try may find what it needs in the reserve.
            let hopeless = pool.problem.is_some() || counts.reserve + counts.retired == 0;
            let status = if hopeless {
                CheckStatus::Failed
            } else {
                CheckStatus::Warning
            };
            let detail = format!("the pool {} cannot be rendered: {lack}", pool.name);
            report.add("library", status, detail, fix);
        }
    }
    if let Some(warning) = outlook(backend).await?.warning {
        report.warn(
            "library",
            warning,
            "add pictures with `stockade library import`",
        );
    }
    if let Some(warning) = starter_use::warning(&backend.db, &pools).await? {
        report.warn("library", warning, starter_use::FIX);
    }
    Ok(format!(
        "{} active pictures, {} in reserve",
        counts.active, counts.reserve
    ))
}

/// What works now, but will not do for long.
async fn check_service(backend: &Backend, report: &mut Diagnosis) -> Result<()> {
    let running = db::processes::running(&backend.db).await?;
    match running.iter().filter(|process| process.is_worker()).count() {
        0 => report.warn(
            "workers",
            "no worker is running, so no pool is refilled",
            "run `stockade serve`",
        ),
        count => report.ok("workers", format!("{count} running")),
    }
    for process in running {
        let skew = process.clock_ahead_seconds.abs();
        if skew > CLOCK_TOLERANCE_SECONDS {
            let detail = format!(
                "the clock on {} is {skew:.0} s from the database's",
                process.host
            );
            report.warn("clock", detail, FIX_CLOCK);
        }
    }
    for site in db::sites::all(&backend.db).await? {
        if site.mode == Mode::Live && site.all_pools().next().is_none() {
            let detail = format!(
                "the site {:?} has no pool, so it gets no challenges",
                site.name
            );
            report.warn(
                "sites",
                detail,
                "give it one with `stockade site set NAME --pool POOL`",
            );
        }
    }
    if !rekey::progress(backend).await?.done {
        let detail = "the master key is being replaced";
        report.warn("key", detail, "`stockade key status` shows the next step");
    }
    if super::admin_token(backend).len() < SHORTEST_TOKEN {
        let fix = "set admin.token to the output of `openssl rand -hex 32`, or leave it unset";
        report.warn("admin", "admin.token is short enough to guess", fix);
    }
    Ok(())
}
