//! Shows, previews and saves the rotation's schedule and limits.

use std::sync::Arc;

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use utoipa::ToSchema;

use super::{
    AdminError,
    changes::{Operator, differences},
    error::require,
};
use crate::{
    db::{self, locks::Lock, runs::Outcome},
    kinds::meaning::Lexicon,
    library::{outlook::outlook_with, policy, rotation},
    settings::{
        policy::{Policy, PolicyValues},
        values::null_or_given,
    },
    storage::Backend,
};

const NEXT_RUNS: usize = 3;

/// What is left out stays as it is, and null restores a default.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PolicyChange {
    #[serde(deserialize_with = "null_or_given")]
    pub schedule: Option<Option<String>>,
    #[serde(deserialize_with = "null_or_given")]
    pub time_zone: Option<Option<String>>,
    #[serde(deserialize_with = "null_or_given")]
    pub max_exposures: Option<Option<i64>>,
    #[serde(deserialize_with = "null_or_given")]
    pub max_age: Option<Option<String>>,
    #[serde(deserialize_with = "null_or_given")]
    pub active_pictures: Option<Option<i64>>,
}

#[derive(Serialize, ToSchema)]
pub struct PolicyView {
    #[serde(flatten)]
    pub policy: Policy,
    /// Those that this process's settings give.
    pub fixed: Vec<&'static str>,
    #[schema(value_type = Vec<String>)]
    pub next_runs: Vec<DateTime<Utc>>,
}

#[derive(Serialize, ToSchema)]
pub struct PolicyPreview {
    pub policy: PolicyView,
    /// Null without traffic.
    pub days_left: Option<f64>,
    /// What a run would do now, without the inbox.
    pub run: Outcome,
}

pub async fn show(backend: &Backend) -> Result<PolicyView> {
    view(backend, policy::read(backend, &backend.db).await?)
}

pub async fn save(backend: &Backend, by: &Operator, change: PolicyChange) -> Result<PolicyView> {
    let mut transaction = Lock::Pictures.begin(&backend.db).await?;
    let before = policy::read(backend, &mut *transaction).await?;
    let after = change.apply(backend, &mut transaction).await?;
    if (&before.schedule, &before.time_zone) != (&after.schedule, &after.time_zone) {
        db::schedules::forget_all(&mut transaction).await?;
    }
    if before != after {
        let detail = differences(Some(&before), &after).into();
        by.did(&mut *transaction, "rotation.set", "", detail)
            .await?;
    }
    transaction.commit().await?;
    view(backend, after)
}

/// Makes the change and a run, and then undoes both.
pub async fn preview(
    backend: &Backend,
    lexicon: &Arc<Lexicon>,
    change: PolicyChange,
) -> Result<PolicyPreview> {
    let mut transaction = Lock::Pictures.begin(&backend.db).await?;
    let policy = change.apply(backend, &mut transaction).await?;
    let mut run = Outcome::default();
    rotation::turn(backend, lexicon, &mut transaction, &mut run).await?;
    transaction.rollback().await?;
    Ok(PolicyPreview {
        days_left: outlook_with(backend, policy.max_exposures).await?.days_left,
        policy: view(backend, policy)?,
        run,
    })
}

fn view(backend: &Backend, policy: Policy) -> Result<PolicyView> {
    let schedule = policy.schedule()?;
    let next = |after: &DateTime<Utc>| schedule.as_ref()?.run_after(*after).ok();
    let runs = std::iter::successors(next(&Utc::now()), next);
    Ok(PolicyView {
        next_runs: runs.take(NEXT_RUNS).collect(),
        fixed: backend.settings.rotation.fixed().names(),
        policy,
    })
}

impl PolicyChange {
    async fn apply(self, backend: &Backend, transaction: &mut PgConnection) -> Result<Policy> {
        let fixed = backend.settings.rotation.fixed();
        let given = self.applied_to(PolicyValues::default()).names();
        let clash = given.iter().find(|name| fixed.names().contains(name));
        require(clash.is_none(), || {
            let name = clash.unwrap_or(&"");
            format!(
                "the settings give rotation.{name}, and they win; remove it from them to change it here"
            )
        })?;
        let saved = self.applied_to(db::library::rotation(&mut *transaction).await?);
        let policy = fixed
            .over(&saved)
            .map_err(|error| AdminError::Invalid(error.to_string()))?;
        db::library::set_rotation(transaction, &saved).await?;
        Ok(policy)
    }

    fn applied_to(&self, old: PolicyValues) -> PolicyValues {
        PolicyValues {
            schedule: self.schedule.clone().unwrap_or(old.schedule),
            time_zone: self.time_zone.clone().unwrap_or(old.time_zone),
            max_exposures: self.max_exposures.unwrap_or(old.max_exposures),
            max_age: self.max_age.clone().unwrap_or(old.max_age),
            active_pictures: self.active_pictures.unwrap_or(old.active_pictures),
        }
    }
}
