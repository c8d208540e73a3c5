//! The moves that rotation makes in the `pictures` table. Each needs `Lock::Pictures`.

use std::time::Duration;

use sqlx::{PgConnection, PgExecutor};

use super::Result;
use crate::kinds::deck::PictureId;

/// What makes a picture confusing. All three must hold.
pub struct Evidence {
    pub least_slips: i64,
    /// Slips for each exposure.
    pub least_rate: f64,
    /// Its rate over that of all other active pictures.
    pub least_ratio: f64,
}

/// Eases the confusing pictures by a step, and returns the step that each has reached.
pub async fn ease(db: &mut PgConnection, evidence: &Evidence, last_step: i16) -> Result<Vec<i16>> {
    sqlx::query_scalar(
        "WITH watched AS (
             SELECT id, slips, exposures - exposures_when_eased AS shown, sum(slips) OVER () AS all_slips,
                    sum(exposures - exposures_when_eased) OVER () AS all_shown
             FROM present_pictures WHERE state = 'active'
         )
         UPDATE pictures SET ease = ease + 1, slips = 0, exposures_when_eased = exposures FROM watched
         WHERE pictures.id = watched.id AND ease < $4 AND watched.slips >= $1 AND watched.slips >= $2 * shown
             AND watched.slips * (all_shown - shown) >= $3 * (all_slips - watched.slips) * shown
         RETURNING ease",
    )
    .bind(evidence.least_slips)
    .bind(evidence.least_rate)
    .bind(evidence.least_ratio)
    .bind(last_step)
    .fetch_all(db)
    .await
}

/// Retires the pictures that are past a limit, and those that were only being reused.
pub async fn retire(
    db: &mut PgConnection,
    most_exposures: i64,
    most_age: Duration,
    last_step: i16,
) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "UPDATE present_pictures SET state = 'retired', since = now(),
             reason = CASE WHEN ease >= $3 THEN 'confusing' WHEN exposures - forgiven >= $1 THEN 'exposure'
                           ELSE coalesce(reason, 'age') END
         WHERE state = 'active'
             AND (reason IS NOT NULL OR ease >= $3 OR exposures - forgiven >= $1 OR since <= now() - $2)
         RETURNING id",
    )
    .bind(most_exposures)
    .bind(most_age)
    .bind(last_step)
    .fetch_all(db)
    .await
}

/// How many imported pictures are active and have budget left.
pub async fn fresh(db: &mut PgConnection, most_exposures: i64) -> Result<i64> {
    sqlx::query_scalar(
        "SELECT count(*) FROM present_pictures
         WHERE state = 'active' AND NOT starter AND reason IS NULL AND booked - forgiven < $1",
    )
    .bind(most_exposures)
    .fetch_one(db)
    .await
}

/// In order of id, which is random and secret.
pub async fn reserve(db: impl PgExecutor<'_>, limit: i64) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "SELECT id FROM present_pictures WHERE state = 'reserve' ORDER BY id LIMIT $1",
    )
    .bind(limit.max(0))
    .fetch_all(db)
    .await
}

pub async fn promote(db: &mut PgConnection, ids: &[PictureId]) -> Result<()> {
    let update =
        sqlx::query("UPDATE pictures SET state = 'active', since = now() WHERE id = ANY($1)");
    update.bind(ids).execute(db).await.map(drop)
}

/// The retired pictures, and with `spent_too` the active ones that have no budget: the least
/// exposed first, of those the longest rested, and confusing ones last of all.
pub async fn reusable(
    db: &mut PgConnection,
    most_exposures: i64,
    spent_too: bool,
) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "SELECT id FROM present_pictures
         WHERE state = 'retired' OR ($2 AND state = 'active' AND booked - forgiven >= $1)
         ORDER BY reason IS NOT DISTINCT FROM 'confusing', booked, exposures, state DESC, since, id",
    )
    .bind(most_exposures)
    .bind(spent_too)
    .fetch_all(db)
    .await
}

/// Makes them active, with a budget of what is left of their limit, or a whole one if nothing is.
/// Returns those that were not active.
pub async fn reuse(
    db: &mut PgConnection,
    ids: &[PictureId],
    most_exposures: i64,
) -> Result<Vec<PictureId>> {
    sqlx::query_scalar(
        "WITH reused AS (
             UPDATE pictures SET state = 'active', since = CASE WHEN state = 'active' THEN since ELSE now() END,
                 reason = coalesce(reason, CASE WHEN exposures - forgiven >= $2 THEN 'exposure'::retirement END),
                 forgiven = CASE WHEN booked - forgiven < $2 THEN forgiven WHEN exposures - forgiven >= $2 THEN booked
                                 ELSE booked - greatest(exposures - forgiven, 0) END
             WHERE id = ANY($1)
         )
         SELECT id FROM pictures WHERE id = ANY($1) AND state <> 'active'",
    )
    .bind(ids)
    .bind(most_exposures)
    .fetch_all(db)
    .await
}
