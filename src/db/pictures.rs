//! The `pictures` table: what the library holds. Its counters are in `exposures`, and the moves
//! that rotation makes are in `turnover`.

use serde::{Deserialize, Serialize};
use sqlx::{PgConnection, PgExecutor};
use utoipa::ToSchema;

use super::{Db, Result};
use crate::{keys::KeyId, kinds::deck::PictureId};

#[derive(
    Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema, sqlx::Type, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
#[sqlx(type_name = "picture_state", rename_all = "lowercase")]
#[schema(as = PictureState)]
pub enum State {
    Reserve,
    Active,
    Retired,
    Blocked,
    Pending,
}

/// Why a picture retired.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "lowercase")]
#[sqlx(type_name = "retirement", rename_all = "lowercase")]
pub enum Retirement {
    Exposure,
    Age,
    Confusing,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    #[default]
    MostShown,
    LeastShown,
    /// Those that a visitor is likeliest to fail on come first.
    Doubtful,
}

#[derive(Debug, Default, Serialize, ToSchema, sqlx::FromRow)]
pub struct Counts {
    pub active: i64,
    pub reserve: i64,
    pub retired: i64,
    pub blocked: i64,
    pub pending: i64,
}

pub async fn counts(db: impl PgExecutor<'_>) -> Result<Counts> {
    sqlx::query_as(
        "SELECT count(*) FILTER (WHERE state = 'active') AS active, count(*) FILTER (WHERE state = 'reserve') AS reserve,
                count(*) FILTER (WHERE state = 'retired') AS retired, count(*) FILTER (WHERE state = 'blocked') AS blocked,
                count(*) FILTER (WHERE state = 'pending') AS pending
         FROM present_pictures",
    )
    .fetch_one(db)
    .await
}

#[derive(sqlx::FromRow)]
pub struct Row {
    pub id: PictureId,
    pub state: State,
    pub reason: Option<Retirement>,
    pub exposures: i64,
    pub ease: i16,
}

pub async fn page(
    db: &Db,
    state: Option<State>,
    order: Order,
    offset: i64,
    limit: i64,
) -> Result<Vec<Row>> {
    sqlx::query_as(
        "SELECT id, state, reason, exposures, ease FROM present_pictures WHERE $1::picture_state IS NULL OR state = $1
         ORDER BY CASE WHEN $2 THEN -exposures ELSE exposures END, id OFFSET $3 LIMIT $4",
    )
    .bind(state)
    .bind(order == Order::MostShown)
    .bind(offset.max(0))
    .bind(limit.max(0))
    .fetch_all(db)
    .await
}

/// Those of `ids` that the library holds.
pub async fn present(db: impl PgExecutor<'_>, ids: &[PictureId]) -> Result<Vec<PictureId>> {
    sqlx::query_scalar("SELECT id FROM present_pictures WHERE id = ANY($1)")
        .bind(ids)
        .fetch_all(db)
        .await
}

/// Every starter picture, or every imported one, that has tags, and whether it has been removed.
pub async fn ever_held(db: &mut PgConnection, starter: bool) -> Result<Vec<(PictureId, bool)>> {
    sqlx::query_as(
        "SELECT id, presence = 'removed' FROM pictures WHERE starter = $1 AND presence <> 'importing' ORDER BY id",
    )
    .bind(starter)
    .fetch_all(db)
    .await
}

pub async fn withdrawn(db: &Db) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "SELECT id FROM pictures WHERE presence IN ('off', 'removed') OR (presence = 'present' AND state = 'blocked')",
    )
    .fetch_all(db)
    .await
}

pub async fn banned_starters(db: &Db) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "SELECT id FROM pictures WHERE starter AND (presence = 'removed' OR state = 'blocked')",
    )
    .fetch_all(db)
    .await
}

pub async fn add_starters(db: &mut PgConnection, ids: &[PictureId], key_id: KeyId) -> Result<()> {
    let insert = sqlx::query(
        "INSERT INTO pictures (id, presence, state, starter, stored, key_id)
         SELECT id, CASE WHEN library.starter THEN 'present' ELSE 'off' END::picture_presence, 'active', true, false, $2
         FROM unnest($1::bigint[]) AS id, library ORDER BY id",
    );
    insert.bind(ids).bind(key_id).execute(db).await.map(drop)
}

/// A row comes before its object, so that the sweeper need only ever delete what a row names.
pub async fn begin_import(db: &mut PgConnection, ids: &[PictureId], key_id: KeyId) -> Result<()> {
    let insert = sqlx::query(
        "INSERT INTO pictures (id, presence, state, starter, stored, key_id)
         SELECT id, 'importing', 'reserve', false, true, $2 FROM unnest($1::bigint[]) AS id ORDER BY id",
    );
    insert.bind(ids).bind(key_id).execute(db).await.map(drop)
}

pub async fn finish_import(db: &mut PgConnection, ids: &[PictureId], state: State) -> Result<()> {
    let update =
        sqlx::query("UPDATE pictures SET presence = 'present', state = $2 WHERE id = ANY($1)");
    update.bind(ids).bind(state).execute(db).await.map(drop)
}

/// Moves those of `ids` that are pending to the reserve, or with None all that are. Returns how many.
pub async fn approve(db: &mut PgConnection, ids: Option<&[PictureId]>) -> Result<u64> {
    let update = sqlx::query(
        "UPDATE present_pictures SET state = 'reserve', since = now()
         WHERE state = 'pending' AND ($1::bigint[] IS NULL OR id = ANY($1))",
    );
    Ok(update.bind(ids).execute(db).await?.rows_affected())
}

/// Returns how many changed. One that is unblocked goes back into use unless it had retired.
pub async fn set_blocked(db: &mut PgConnection, ids: &[PictureId], blocked: bool) -> Result<u64> {
    let update = sqlx::query(
        "UPDATE pictures SET since = now(),
             state = CASE WHEN $2 THEN 'blocked' WHEN reason IS NOT NULL THEN 'retired'
                          WHEN starter THEN 'active' ELSE 'reserve' END::picture_state
         WHERE id = ANY($1) AND (state = 'blocked') <> $2",
    );
    let done = update.bind(ids).bind(blocked).execute(db).await?;
    Ok(done.rows_affected())
}

/// The row stays, since buffered entries may still name it.
pub async fn remove(db: &mut PgConnection, ids: &[PictureId]) -> Result<u64> {
    let update = sqlx::query("UPDATE pictures SET presence = 'removed' WHERE id = ANY($1)");
    Ok(update.bind(ids).execute(db).await?.rows_affected())
}

pub async fn set_starter(db: &mut PgConnection, on: bool) -> Result<u64> {
    let update = sqlx::query(
        "WITH switched AS (UPDATE library SET starter = $1)
         UPDATE pictures SET presence = CASE WHEN $1 THEN 'present' ELSE 'off' END::picture_presence
         WHERE starter AND presence = CASE WHEN $1 THEN 'off' ELSE 'present' END::picture_presence",
    );
    Ok(update.bind(on).execute(db).await?.rows_affected())
}

/// Pictures whose object is not wanted, provided that no import is running.
pub async fn sweepable(db: impl PgExecutor<'_>, limit: i64) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "SELECT id FROM pictures WHERE presence IN ('importing', 'removed') AND stored LIMIT $1",
    )
    .bind(limit)
    .fetch_all(db)
    .await
}

pub async fn note_swept(db: &mut PgConnection, ids: &[PictureId]) -> Result<()> {
    let update = sqlx::query(
        "WITH abandoned AS (DELETE FROM pictures WHERE id = ANY($1) AND presence = 'importing')
         UPDATE pictures SET stored = false WHERE id = ANY($1) AND presence = 'removed'",
    );
    update.bind(ids).execute(db).await.map(drop)
}

/// Those whose pixels are in the object store, in the order of their ids, which is random.
pub async fn with_objects(db: impl PgExecutor<'_>, limit: Option<i64>) -> Result<Vec<PictureId>> {
    let query =
        sqlx::query_scalar("SELECT id FROM present_pictures WHERE stored ORDER BY id LIMIT $1");
    query.bind(limit).fetch_all(db).await
}

/// The master keys that the library needs.
pub async fn key_ids(db: &Db) -> Result<Vec<KeyId>> {
    sqlx::query_scalar("SELECT DISTINCT key_id FROM pictures WHERE presence <> 'importing'")
        .fetch_all(db)
        .await
}

/// The pictures under any other key, and whether each has an object to keep.
pub async fn not_under(db: &mut PgConnection, key_id: KeyId) -> Result<Vec<(PictureId, bool)>> {
    sqlx::query_as(
        "SELECT id, stored AND presence = 'present' FROM pictures WHERE key_id <> $1 AND presence <> 'importing'",
    )
    .bind(key_id)
    .fetch_all(db)
    .await
}

/// Tells workers that these pictures' tags have changed, moves them to `key_id` if there is one,
/// and returns the key of each.
pub async fn revise(
    db: &mut PgConnection,
    ids: &[PictureId],
    key_id: Option<KeyId>,
) -> Result<Vec<(PictureId, KeyId)>> {
    sqlx::query_as(
        "UPDATE pictures SET revision = revision + 1, key_id = coalesce($2, key_id) WHERE id = ANY($1) RETURNING id, key_id",
    )
    .bind(ids)
    .bind(key_id)
    .fetch_all(db)
    .await
}
