//! A rotation run: take in the inbox, ease and retire pictures, and promote replacements.

mod choice;
mod shortage;
mod supply;

use std::{collections::HashSet, sync::Arc};

use anyhow::Result;
pub use shortage::Shortages;
use sqlx::PgConnection;
use supply::{Need, supply};
pub use supply::{fill_vacancies, least_for_a_pool, needs_pictures, recipe};

use super::{import, policy};
use crate::{
    db::{
        self,
        locks::Lock,
        runs::{Cause, Outcome},
        turnover::Evidence,
    },
    kinds::{deck::PictureId, meaning::Lexicon},
    log::explain,
    pictures::request::ImportRequest,
    settings::cron::CronSchedule,
    storage::Backend,
};

/// Random answers to the default `flip` are nearly right by luck, and blame a picture, in about one
/// showing of 200, and they blame all pictures alike. Twelve slips at ten times that rate come by
/// chance less than once in a hundred million.
const CONFUSING: Evidence = Evidence {
    least_slips: 12,
    least_rate: 0.05,
    least_ratio: 3.0,
};
/// A confusing picture is eased halfway, then all the way, and retires the third time.
const LAST_STEP: i16 = 3;

pub const NO_RESERVE: &str =
    "the library has no reserve left to replace retired pictures; import more pictures";

pub fn reuse_warning(pictures: u64) -> String {
    format!(
        "the library has run out of fresh pictures, so {pictures} are being reused past their limits; \
         import more pictures, or raise rotation.max_exposures or rotation.max_age"
    )
}

/// From 0 to 1, for a picture that has been found confusing `steps` times.
pub fn ease(steps: i16) -> f32 {
    (f32::from(steps) / f32::from(LAST_STEP - 1)).min(1.0)
}

/// Runs now, once any other run has finished. A dry run leaves out the inbox's pictures when it
/// counts promotions, since it does not import them.
pub async fn rotate(backend: &Backend, lexicon: &Arc<Lexicon>, dry_run: bool) -> Result<Outcome> {
    let waiting = || tracing::info!("waiting for another rotation run to finish");
    let _lock = Lock::Rotation.hold(&backend.db, waiting).await?;
    let started_at = db::schedules::now(&backend.db).await?;
    let mut outcome = take_inbox(backend, dry_run).await;
    let mut transaction = Lock::Pictures.begin(&backend.db).await?;
    turn(backend, lexicon, &mut transaction, &mut outcome).await?;
    if dry_run {
        transaction.rollback().await?;
    } else {
        db::runs::add(&mut transaction, Cause::Command, Some(started_at), &outcome).await?;
        transaction.commit().await?;
    }
    Ok(outcome)
}

/// Runs if the schedule's time has come and no other node is running. The schedule moves on in
/// the run's own transaction, so a run that is missed or cut off is made up, once.
pub async fn rotate_if_due(
    backend: &Backend,
    lexicon: &Arc<Lexicon>,
    schedule: &CronSchedule,
) -> Result<Option<Outcome>> {
    let name = schedule.to_string();
    let (started_at, next_run) = db::schedules::read(&backend.db, &name).await?;
    let Some(due) = next_run else {
        db::schedules::create(&backend.db, &name, schedule.run_after(started_at)?).await?;
        return Ok(None);
    };
    if due > started_at {
        return Ok(None);
    }
    let lock = Lock::Rotation.try_hold(&backend.db).await?;
    if lock.is_none() || db::schedules::read(&backend.db, &name).await?.1 != next_run {
        return Ok(None);
    }
    let mut outcome = take_inbox(backend, false).await;
    let mut transaction = Lock::Pictures.begin(&backend.db).await?;
    let next_run = schedule.run_after(db::schedules::now(&mut *transaction).await?)?;
    if !db::schedules::advance(&mut transaction, &name, next_run).await? {
        return Ok(None);
    }
    turn(backend, lexicon, &mut transaction, &mut outcome).await?;
    db::runs::add(
        &mut transaction,
        Cause::Schedule,
        Some(started_at),
        &outcome,
    )
    .await?;
    transaction.commit().await?;
    Ok(Some(outcome))
}

/// A fault in the inbox does not stop the run. It goes to the log, which may name files.
async fn take_inbox(backend: &Backend, dry_run: bool) -> Outcome {
    let (rotation, mut outcome) = (&backend.settings.rotation, Outcome::default());
    let Some(inbox) = &rotation.inbox else {
        return outcome;
    };
    let request = ImportRequest {
        from: inbox.clone().into(),
        upright: rotation.inbox_upright,
        dry_run,
        inbox: true,
        ..ImportRequest::default()
    };
    let mut report = import::ImportReport::default();
    if let Err(error) = import::take_in(backend, &request, &mut report, &|_, _| {}).await {
        tracing::warn!("cannot take in rotation.inbox: {}", explain(&error));
        let warning = "the inbox could not be taken in; the log says why";
        outcome.warnings.push(warning.into());
    }
    for skipped in report.skipped.iter().take(10) {
        tracing::warn!(path = ?skipped.path, reason = ?skipped.reason, "skipped a file in the inbox");
    }
    Outcome {
        imported: report.imported,
        duplicates: report.duplicates,
        skipped: report.skipped_in_all(),
        ..outcome
    }
}

/// A run's moves, without the inbox. The transaction must hold `Lock::Pictures`.
pub async fn turn(
    backend: &Backend,
    lexicon: &Arc<Lexicon>,
    db: &mut PgConnection,
    outcome: &mut Outcome,
) -> Result<()> {
    let policy = policy::read(backend, &mut *db).await?;
    let steps = db::turnover::ease(db, &CONFUSING, LAST_STEP).await?;
    outcome.eased = steps.iter().filter(|step| **step < LAST_STEP).count() as u64;
    let retired = db::turnover::retire(db, policy.max_exposures, policy.max_age, LAST_STEP);
    let mut retired: HashSet<PictureId> = retired.await?.into_iter().collect();
    outcome.promoted = fill_vacancies(&policy, db).await?;
    for pool in db::pools::all(&mut *db).await? {
        let supplied = supply(backend, lexicon, db, &pool, Need::Run).await?;
        outcome.promoted += supplied.promoted;
        for id in supplied.brought_back {
            outcome.kept += u64::from(retired.contains(&id));
            outcome.brought_back += u64::from(!retired.remove(&id));
        }
    }
    outcome.retired = retired.len() as u64;

    let reused = outcome.kept + outcome.brought_back;
    if reused > 0 {
        outcome.warnings.push(reuse_warning(reused));
    } else if outcome.retired > 0 && db::turnover::reserve(&mut *db, 1).await?.is_empty() {
        outcome.warnings.push(NO_RESERVE.into());
    }
    Ok(db::exposures::forget_old_hours(db).await?)
}

/// Puts new pictures to use where there is room or a pool needs them, and retires nothing.
pub async fn promote(backend: &Backend, lexicon: &Arc<Lexicon>) -> Result<()> {
    let mut transaction = Lock::Pictures.begin(&backend.db).await?;
    let policy = policy::read(backend, &mut *transaction).await?;
    fill_vacancies(&policy, &mut transaction).await?;
    for pool in db::pools::all(&mut *transaction).await? {
        supply(backend, lexicon, &mut transaction, &pool, Need::Reserve).await?;
    }
    Ok(transaction.commit().await?)
}
