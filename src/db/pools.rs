//! The `pools` table.

use sqlx::{PgConnection, PgExecutor, types::Json};

use super::{Db, Result};
use crate::kinds::{options::Settings, work};

#[derive(Debug, Clone, Default, sqlx::FromRow)]
pub struct Pool {
    pub id: i64,
    pub name: String,
    pub kind: String,
    #[sqlx(json)]
    pub settings: Settings,
    pub revision: i32,
    pub target: i64,
    pub low_water_percent: i32,
    pub max_age_seconds: i64,
    pub problem: Option<String>,
    pub auto_min: Option<i64>,
    pub auto_max: Option<i64>,
    /// It is the demo's own, and shows only the pictures that are built into the binary.
    pub demo: bool,
}

/// Columns are named, since a prepared `SELECT *` fails once a later release adds one.
macro_rules! select_pools {
    ($rest:literal) => {
        concat!(
            "SELECT id, name, kind, settings, revision, target, low_water_percent, max_age_seconds, problem,
                    auto_min, auto_max, EXISTS (SELECT FROM demo_pools WHERE pool_id = id) AS demo
             FROM pools ",
            $rest
        )
    };
}

impl Pool {
    pub fn is_work(&self) -> bool {
        self.kind == work::KIND.name
    }

    /// Below this many entries, the worker fills the pool even while the service is busy.
    pub fn low_water(&self) -> i64 {
        self.target * i64::from(self.low_water_percent) / 100
    }

    /// The least and the most, for a target that follows the advice.
    pub fn auto(&self) -> Option<(i64, i64)> {
        self.auto_min.zip(self.auto_max)
    }
}

pub async fn all(db: impl PgExecutor<'_>) -> Result<Vec<Pool>> {
    sqlx::query_as(select_pools!("ORDER BY id"))
        .fetch_all(db)
        .await
}

pub async fn find(db: &Db, name: &str) -> Result<Option<Pool>> {
    Ok(all(db).await?.into_iter().find(|pool| pool.name == name))
}

/// Holds off other writers, and other workers' reservations, until the transaction ends.
pub async fn lock(transaction: &mut PgConnection, name: &str) -> Result<Option<Pool>> {
    sqlx::query_as(select_pools!("WHERE name = $1 FOR NO KEY UPDATE"))
        .bind(name)
        .fetch_optional(transaction)
        .await
}

pub async fn create_if_missing(
    db: impl PgExecutor<'_>,
    name: &str,
    kind: &str,
    target: i64,
) -> Result<()> {
    sqlx::query(
        "INSERT INTO pools (name, kind, target) VALUES ($1, $2, $3) ON CONFLICT (name) DO NOTHING",
    )
    .bind(name)
    .bind(kind)
    .bind(target)
    .execute(db)
    .await
    .map(drop)
}

pub async fn give_to_demo(transaction: &mut PgConnection, name: &str) -> Result<()> {
    let insert = sqlx::query("INSERT INTO demo_pools SELECT id FROM pools WHERE name = $1");
    insert.bind(name).execute(transaction).await.map(drop)
}

pub async fn update(transaction: &mut PgConnection, pool: &Pool) -> Result<()> {
    sqlx::query(
        "UPDATE pools SET kind = $2, settings = $3, revision = $4, target = $5, low_water_percent = $6,
             max_age_seconds = $7, problem = $8, auto_min = $9, auto_max = $10
         WHERE id = $1",
    )
    .bind(pool.id)
    .bind(&pool.kind)
    .bind(Json(&pool.settings))
    .bind(pool.revision)
    .bind(pool.target)
    .bind(pool.low_water_percent)
    .bind(pool.max_age_seconds)
    .bind(&pool.problem)
    .bind(pool.auto_min)
    .bind(pool.auto_max)
    .execute(transaction)
    .await
    .map(drop)
}

/// False if anyone has changed the target or its bounds since `pool` was read.
pub async fn follow(db: &Db, pool: &Pool, target: i64) -> Result<bool> {
    let moved = sqlx::query(
        "UPDATE pools SET target = $5 WHERE (id, target, auto_min, auto_max) = ($1, $2, $3, $4)",
    )
    .bind(pool.id)
    .bind(pool.target)
    .bind(pool.auto_min)
    .bind(pool.auto_max)
    .bind(target)
    .execute(db)
    .await?;
    Ok(moved.rows_affected() == 1)
}

/// Does nothing if the pool's settings have changed since `pool` was read.
pub async fn set_problem(db: &Db, pool: &Pool, problem: Option<&str>) -> Result<()> {
    sqlx::query("UPDATE pools SET problem = $3 WHERE id = $1 AND revision = $2")
        .bind(pool.id)
        .bind(pool.revision)
        .bind(problem)
        .execute(db)
        .await
        .map(drop)
}

/// Has the workers render these pools anew.
pub async fn replace_entries(transaction: &mut PgConnection, ids: &[i64]) -> Result<()> {
    let update = sqlx::query("UPDATE pools SET revision = revision + 1 WHERE id = ANY($1)");
    update.bind(ids).execute(transaction).await.map(drop)
}

pub async fn delete(transaction: &mut PgConnection, id: i64) -> Result<()> {
    sqlx::query("DELETE FROM pools WHERE id = $1")
        .bind(id)
        .execute(transaction)
        .await
        .map(drop)
}

/// The pools that a real site uses and that draw on starter pictures, if their kind draws on any.
pub async fn with_starter_pictures_on_real_sites(db: &Db) -> Result<Vec<i64>> {
    sqlx::query_scalar(
        "SELECT id FROM pools
         WHERE EXISTS (SELECT FROM site_pools JOIN sites ON sites.id = site_id WHERE pool_id = pools.id AND mode = 'live')
           AND (EXISTS (SELECT FROM present_pictures WHERE starter AND state = 'active')
                OR id IN (SELECT pool_id FROM demo_pools))",
    )
    .fetch_all(db)
    .await
}
