//! The `sites` and `site_pools` tables.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::{PgConnection, PgExecutor, types::Json};

use super::{Result, guard_settings::GuardSettings};
use crate::kinds::attempt::Rounds;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, utoipa::ToSchema, sqlx::Type)]
#[serde(rename_all = "kebab-case")]
#[sqlx(type_name = "site_mode", rename_all = "kebab-case")]
pub enum Mode {
    Live,
    Demo,
    AlwaysPass,
    AlwaysFail,
}

impl Mode {
    pub fn is_test(self) -> bool {
        matches!(self, Self::AlwaysPass | Self::AlwaysFail)
    }
}

/// What an attempt is made of.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    utoipa::ToSchema,
    sqlx::Type,
    clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
#[sqlx(type_name = "challenge_mode", rename_all = "lowercase")]
pub enum ChallengeMode {
    /// Unseen work, and then a puzzle if the risk is high
    Managed,
    /// Unseen work alone, and a pass with a score
    Invisible,
    /// A puzzle for every visitor
    Puzzle,
}

impl ChallengeMode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Managed => "managed",
            Self::Invisible => "invisible",
            Self::Puzzle => "puzzle",
        }
    }
}

#[derive(Debug, Clone, sqlx::FromRow)]
pub struct Site {
    pub id: i64,
    pub name: String,
    pub mode: Mode,
    pub sitekey: String,
    pub secret_hash: [u8; 32],
    pub old_secret_hash: Option<[u8; 32]>,
    pub old_secret_until: Option<DateTime<Utc>>,
    pub hosts: Vec<String>,
    pub metered: bool,
    pub rounds_needed: Option<i16>,
    pub rounds_total: Option<i16>,
    pub partial_credit: bool,
    /// The names of its pools of puzzles, in order of preference.
    pub pools: Vec<String>,
    pub work_pool: Option<String>,
    pub challenge_mode: ChallengeMode,
    /// None follows the mode.
    pub long_work: Option<bool>,
    /// The text of the rules file.
    pub rules: Option<String>,
    #[sqlx(json)]
    pub guard: GuardSettings,
}

impl Site {
    /// Whether a visitor may wait through long work in place of a puzzle.
    pub fn offers_long_work(&self) -> bool {
        self.long_work
            .unwrap_or(self.challenge_mode != ChallengeMode::Puzzle)
    }

    /// The names of all of its pools, with the work pool first.
    pub fn all_pools(&self) -> impl Iterator<Item = &str> {
        self.work_pool.iter().chain(&self.pools).map(String::as_str)
    }

    pub fn rounds(&self) -> Option<Rounds> {
        Some(Rounds {
            needed: self.rounds_needed?.try_into().ok()?,
            total: self.rounds_total?.try_into().ok()?,
        })
    }
}

pub async fn all(db: impl PgExecutor<'_>) -> Result<Vec<Site>> {
    sqlx::query_as(
        "SELECT id, name, mode, sitekey, secret_hash, old_secret_hash, old_secret_until, hosts, metered,
                rounds_needed, rounds_total, partial_credit, long_work, rules,
                coalesce(challenge_mode, 'puzzle') AS challenge_mode, coalesce(guard, '{}') AS guard,
                (SELECT name FROM pools WHERE pools.id = work_pool_id) AS work_pool,
                ARRAY(
                    SELECT pools.name FROM site_pools JOIN pools ON pools.id = pool_id
                    WHERE site_id = sites.id ORDER BY position
                ) AS pools
         FROM sites LEFT JOIN site_policies ON site_id = id ORDER BY id",
    )
    .fetch_all(db)
    .await
}

/// Lets one transaction at a time change sites, or remove a pool from under them.
pub async fn lock(transaction: &mut PgConnection) -> Result<()> {
    sqlx::query("LOCK sites IN SHARE ROW EXCLUSIVE MODE")
        .execute(transaction)
        .await
        .map(drop)
}

/// Creates or replaces the site of this name, and returns its id. Call `lock` first.
pub async fn save(transaction: &mut PgConnection, site: &Site) -> Result<i64> {
    let id: i64 = sqlx::query_scalar(
        "INSERT INTO sites (name, mode, sitekey, secret_hash, old_secret_hash, old_secret_until, hosts, metered,
                            rounds_needed, rounds_total, partial_credit)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
         ON CONFLICT (name) DO UPDATE SET secret_hash = $4, old_secret_hash = $5, old_secret_until = $6, hosts = $7,
             metered = $8, rounds_needed = $9, rounds_total = $10, partial_credit = $11
         RETURNING id",
    )
    .bind(&site.name)
    .bind(site.mode)
    .bind(&site.sitekey)
    .bind(site.secret_hash)
    .bind(site.old_secret_hash)
    .bind(site.old_secret_until)
    .bind(&site.hosts)
    .bind(site.metered)
    .bind(site.rounds_needed)
    .bind(site.rounds_total)
    .bind(site.partial_credit)
    .fetch_one(&mut *transaction)
    .await?;
    sqlx::query("DELETE FROM site_pools WHERE site_id = $1")
        .bind(id)
        .execute(&mut *transaction)
        .await?;
    sqlx::query(
        "INSERT INTO site_pools (site_id, pool_id, position)
         SELECT $1, id, array_position($2, name) FROM pools WHERE name = ANY($2)",
    )
    .bind(id)
    .bind(&site.pools)
    .execute(&mut *transaction)
    .await?;
    sqlx::query(
        "INSERT INTO site_policies (site_id, challenge_mode, work_pool_id, long_work, rules, guard)
         VALUES ($1, $2, (SELECT id FROM pools WHERE name = $3), $4, $5, $6)
         ON CONFLICT (site_id) DO UPDATE
             SET challenge_mode = $2, work_pool_id = excluded.work_pool_id, long_work = $4, rules = $5, guard = $6",
    )
    .bind(id)
    .bind(site.challenge_mode)
    .bind(&site.work_pool)
    .bind(site.long_work)
    .bind(&site.rules)
    .bind(Json(&site.guard))
    .execute(transaction)
    .await?;
    Ok(id)
}

pub async fn delete(db: impl PgExecutor<'_>, name: &str) -> Result<bool> {
    Ok(sqlx::query("DELETE FROM sites WHERE name = $1")
        .bind(name)
        .execute(db)
        .await?
        .rows_affected()
        > 0)
}
