//! The `packs` table. Each function is one arrow of the state diagram in `docs/buffer.md`.

use std::{fmt, str::FromStr, time::Duration};

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::{Db, Result, pools::Pool};
use crate::keys::KeyId;

/// How long a worker or node may be silent before its packs are given up for lost.
pub const LEASE: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, sqlx::Type)]
#[sqlx(transparent)]
pub struct PackId(pub [u8; 16]);

impl fmt::Display for PackId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&hex::encode(self.0))
    }
}

impl FromStr for PackId {
    type Err = hex::FromHexError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        hex::FromHex::from_hex(text).map(Self)
    }
}

/// Takes a share of the pool's shortfall, so that other workers leave it alone.
pub async fn reserve(transaction: &mut PgConnection, pool: &Pool, entries: i64) -> Result<PackId> {
    sqlx::query_scalar(
        "INSERT INTO packs (id, pool_id, revision, state, entries, lease_until)
         VALUES ($1, $2, $3, 'rendering', $4, now() + $5) RETURNING id",
    )
    .bind(PackId(rand::random()))
    .bind(pool.id)
    .bind(pool.revision)
    .bind(entries)
    .bind(LEASE)
    .fetch_one(transaction)
    .await
}

pub async fn renew_reservation(db: &Db, id: PackId) -> Result<()> {
    let renew = sqlx::query(
        "UPDATE packs SET lease_until = now() + $2 WHERE id = $1 AND state = 'rendering'",
    );
    renew.bind(id).bind(LEASE).execute(db).await.map(drop)
}

pub async fn abandon(db: &Db, id: PackId) -> Result<()> {
    sqlx::query("UPDATE packs SET state = 'done' WHERE id = $1 AND state = 'rendering'")
        .bind(id)
        .execute(db)
        .await
        .map(drop)
}

pub struct Rendered {
    pub id: PackId,
    pub entries: i32,
    pub steps: i32,
    pub key_id: KeyId,
    pub bytes: i64,
    pub manifest: Vec<u8>,
}

/// False when the reservation has been given up in the meantime.
pub async fn publish(transaction: &mut PgConnection, pack: &Rendered) -> Result<bool> {
    let published = sqlx::query(
        "UPDATE packs SET state = 'ready', lease_until = NULL, entries = $2, steps = $3, key_id = $4, bytes = $5, manifest = $6
         WHERE id = $1 AND state = 'rendering'",
    )
    .bind(pack.id)
    .bind(pack.entries)
    .bind(pack.steps)
    .bind(pack.key_id)
    .bind(pack.bytes)
    .bind(&pack.manifest)
    .execute(transaction)
    .await?;
    Ok(published.rows_affected() == 1)
}

#[derive(sqlx::FromRow)]
pub struct Claimed {
    pub id: PackId,
    pub claim: i64,
    pub entries: i32,
    pub served: i32,
    /// Of its object.
    pub bytes: i64,
    pub key_id: KeyId,
    pub manifest: Vec<u8>,
    pub fresh: bool,
}

/// Claims up to `count` packs, of the newest revision first and then the oldest first.
pub async fn claim(
    db: &Db,
    pool_id: i64,
    count: i64,
    fresh_only: bool,
    challenge_life: Duration,
) -> Result<Vec<Claimed>> {
    sqlx::query_as(
        "WITH chosen AS MATERIALIZED (
             SELECT packs.id, stock.fresh FROM packs JOIN stock USING (id)
             WHERE packs.pool_id = $1 AND packs.state = 'ready' AND usable AND (fresh OR NOT $3)
             ORDER BY packs.revision DESC, packs.created_at LIMIT $2 FOR UPDATE OF packs SKIP LOCKED
         )
         UPDATE packs SET state = 'held', claim = $4, lease_until = now() + $5, challenge_seconds = $6
         FROM chosen WHERE packs.id = chosen.id
         RETURNING packs.id, claim, entries, served, bytes, key_id, manifest, fresh",
    )
    .bind(pool_id)
    .bind(count)
    .bind(fresh_only)
    .bind(rand::random::<i64>())
    .bind(LEASE)
    .bind(challenge_life.as_secs_f64())
    .fetch_all(db)
    .await
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "pack_state", rename_all = "lowercase")]
pub enum State {
    Rendering,
    Ready,
    Held,
    Done,
}

/// What a node says about a pack that it claimed.
#[derive(Debug, Clone, Copy)]
pub struct Report {
    pub id: PackId,
    pub claim: i64,
    pub served: i32,
    /// `Held` renews the lease, `Ready` gives the rest back, and `Done` finishes it.
    pub state: State,
}

#[derive(sqlx::FromRow)]
pub struct Standing {
    pub id: PackId,
    pub claim: i64,
    pub fresh: bool,
    pub usable: bool,
}

/// Returns the packs that were still the node's. A follow-up step starts a lifetime of its own,
/// so a pack that has them is kept for two.
pub async fn report(db: &Db, reports: &[Report]) -> Result<Vec<Standing>> {
    sqlx::query_as(
        "UPDATE packs SET state = said.state, served = greatest(packs.served, said.served), lease_until = now() + $5,
             keep_until = CASE WHEN said.served > packs.served
                 THEN greatest(keep_until, now() + (least(steps, 2) * challenge_seconds + 1) * interval '1 s')
                 ELSE keep_until END
         FROM unnest($1::bytea[], $2::bigint[], $3::integer[], $4::pack_state[]) AS said (id, claim, served, state)
         WHERE packs.id = said.id AND packs.claim = said.claim AND packs.state = 'held'
         RETURNING packs.id, packs.claim,
             coalesce((SELECT fresh FROM stock WHERE stock.id = packs.id), false) AS fresh,
             coalesce((SELECT usable FROM stock WHERE stock.id = packs.id), false) AS usable",
    )
    .bind(reports.iter().map(|report| report.id).collect::<Vec<_>>())
    .bind(reports.iter().map(|report| report.claim).collect::<Vec<_>>())
    .bind(reports.iter().map(|report| report.served).collect::<Vec<_>>())
    .bind(reports.iter().map(|report| report.state).collect::<Vec<_>>())
    .bind(LEASE)
    .fetch_all(db)
    .await
}

/// Finishes the packs of workers and nodes that have gone silent. A held pack is never offered
/// again, since any of its entries may have been handed out.
pub async fn expire_leases(db: &Db) -> Result<u64> {
    let expired = sqlx::query(
        "UPDATE packs SET state = 'done', lost = (state = 'held'),
             keep_until = greatest(keep_until, lease_until + least(steps, 2) * challenge_seconds * interval '1 s')
         WHERE id IN (
             SELECT id FROM packs WHERE state IN ('rendering', 'held') AND lease_until < now()
             LIMIT 1000 FOR UPDATE SKIP LOCKED
         )",
    );
    Ok(expired.execute(db).await?.rows_affected())
}

/// Finished packs whose last challenge has expired. They are drawn at random from the oldest, so
/// that with a backlog each worker sweeps other packs, and more workers sweep faster.
pub async fn sweepable(db: &Db, limit: i64) -> Result<Vec<PackId>> {
    sqlx::query_scalar(
        "SELECT id FROM (
             SELECT id FROM packs WHERE state = 'done' AND keep_until < now() ORDER BY keep_until LIMIT 1000
         ) AS oldest ORDER BY random() LIMIT $1",
    )
    .bind(limit)
    .fetch_all(db)
    .await
}

#[derive(sqlx::FromRow)]
pub struct Deleted {
    pub id: PackId,
    pub entries: i32,
    pub served: i32,
    pub steps: i32,
    /// Null for a pack that was never published.
    pub key_id: Option<KeyId>,
    /// Only for a pack with entries left.
    pub manifest: Option<Vec<u8>>,
    pub lost: bool,
}

pub async fn delete(transaction: &mut PgConnection, ids: &[PackId]) -> Result<Vec<Deleted>> {
    sqlx::query_as(
        "DELETE FROM packs WHERE id IN (SELECT id FROM packs WHERE id = ANY($1) FOR UPDATE SKIP LOCKED)
         RETURNING id, entries, served, steps, key_id, CASE WHEN served < entries THEN manifest END AS manifest, lost",
    )
    .bind(ids)
    .fetch_all(transaction)
    .await
}

/// Those of `ids` that have no row.
pub async fn unknown(db: &Db, ids: &[PackId]) -> Result<Vec<PackId>> {
    sqlx::query_scalar("SELECT unnest($1::bytea[]) EXCEPT SELECT id FROM packs WHERE id = ANY($1)")
        .bind(ids)
        .fetch_all(db)
        .await
}
