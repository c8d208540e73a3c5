//! The admin API's routes for pools.

use std::time::Duration;

use axum::{
    Extension, Router,
    extract::{FromRequestParts, State},
    http::request::Parts,
    routing::{get, patch, post},
};
use serde::Deserialize;
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use super::{
    OwnState,
    extract::{Json, Query, Segment},
    failure::{Failure, Missing, Reply, invalid},
};
use crate::{
    admin::{
        self,
        changes::Operator,
        pools::{self, Bounds, PoolChange},
        status::PoolView,
    },
    db::{self, pools::Pool},
    gate::refusal::Refusal,
    http::body,
    kinds::options::Settings,
    settings::values::{null_or_given, parse_duration},
    storage::Backend,
    worker::sizing::advice::{self, DemandModel},
};

/// About one for every two pixels of a chart.
const MOST_POINTS: u64 = 240;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/pools", post(add_pool))
        .route("/pools/{name}", patch(change_pool).delete(remove_pool))
        .route("/pools/{name}/history", get(pool_history))
        .route("/pools/{name}/advice", get(pool_advice))
}

/// The pool that the path names.
pub struct Named(pub Pool);

impl FromRequestParts<Backend> for Named {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, backend: &Backend) -> Result<Self, Failure> {
        let Segment(name) = Segment::from_request_parts(parts, backend).await?;
        let pool = db::pools::find(&backend.db, &name).await?;
        Ok(Self(pool.ok_or_else(|| {
            Missing(pools::missing(&name).to_string())
        })?))
    }
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PoolFields {
    /// Only for a new pool, which needs it.
    name: Option<String>,
    kind: Option<String>,
    /// An empty value restores that setting's default.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    settings: Settings,
    target: Option<i64>,
    low_water_percent: Option<i32>,
    /// Such as `7d`.
    max_age: Option<String>,
    /// The target follows the advice within these bounds. Null, or `target` alone, ends that.
    #[serde(deserialize_with = "null_or_given")]
    auto: Option<Option<Bounds>>,
}

async fn save(backend: &Backend, by: &Operator, name: &str, fields: PoolFields) -> Reply {
    let max_age = fields.max_age.as_deref().map(parse_duration);
    let change = PoolChange {
        kind: fields.kind,
        settings: fields.settings,
        target: fields.target,
        low_water_percent: fields.low_water_percent,
        max_age: max_age.transpose().map_err(invalid)?,
        auto: fields.auto,
    };
    let pool = pools::set(&backend.db, by, name, change).await?;
    tracing::info!(
        pool = pool.name,
        entries = pool.target,
        "the admin API changed a pool"
    );
    Ok(body::json(&PoolView::of(&backend.db, &pool).await?))
}

/// Add a pool
#[utoipa::path(post, path = "/pools", request_body = PoolFields, responses((status = 200, body = PoolView)))]
pub async fn add_pool(
    State(backend): State<Backend>,
    by: Operator,
    Json(mut fields): Json<PoolFields>,
) -> Reply {
    let name = fields
        .name
        .take()
        .ok_or_else(|| invalid("a new pool needs a name"))?;
    if db::pools::all(&backend.db)
        .await?
        .iter()
        .any(|pool| pool.name == name)
    {
        return Err(invalid(format!("there is already a pool {name:?}")));
    }
    save(&backend, &by, &name, fields).await
}

/// Change a pool
#[utoipa::path(patch, path = "/pools/{name}", request_body = PoolFields, responses((status = 200, body = PoolView)))]
pub async fn change_pool(
    State(backend): State<Backend>,
    by: Operator,
    Named(pool): Named,
    Json(fields): Json<PoolFields>,
) -> Reply {
    if fields.name.as_ref().is_some_and(|name| *name != pool.name) {
        return Err(invalid("a pool's name cannot be changed"));
    }
    save(&backend, &by, &pool.name, fields).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Removal {
    /// Remove it even if that leaves a site with no pool.
    force: Option<bool>,
}

/// Remove a pool
#[utoipa::path(delete, path = "/pools/{name}", params(Removal), responses((status = 200, body = Object)))]
pub async fn remove_pool(
    State(backend): State<Backend>,
    by: Operator,
    Named(pool): Named,
    Query(asked): Query<Removal>,
) -> Reply {
    pools::remove(&backend.db, &by, &pool.name, asked.force == Some(true)).await?;
    Ok(body::json(&json!({"removed": pool.name})))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Span {
    /// 60 by default.
    minutes: Option<u64>,
}

/// Show a pool's level and traffic over time
#[utoipa::path(get, path = "/pools/{name}/history", params(Span), responses((status = 200, body = Object)))]
pub async fn pool_history(
    State(backend): State<Backend>,
    Named(pool): Named,
    Query(span): Query<Span>,
) -> Reply {
    let minutes = span.minutes.unwrap_or(60);
    let most = db::history::KEPT.as_secs() / 60;
    if !(1..=most).contains(&minutes) {
        return Err(Refusal::Malformed(format!("minutes must be from 1 to {most}")).into());
    }
    let step = Duration::from_mins(minutes.div_ceil(MOST_POINTS));
    let points =
        db::history::points(&backend.db, pool.id, Duration::from_mins(minutes), step).await?;
    let now = chrono::Utc::now();
    Ok(body::json(
        &json!({"now": now, "step_seconds": step.as_secs(), "points": points}),
    ))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Asked {
    /// Challenges a second, for a what-if.
    peak: Option<f64>,
    /// How long that peak lasts, or how much history to use.
    seconds: Option<u64>,
    threads: Option<u32>,
}

/// Find the smallest target that covers the demand
#[utoipa::path(get, path = "/pools/{name}/advice", params(Asked), responses((status = 200, body = Object)))]
pub async fn pool_advice(
    State(backend): State<Backend>,
    Extension(own): Extension<OwnState>,
    Named(pool): Named,
    Query(asked): Query<Asked>,
) -> Reply {
    let demand = match (asked.peak, asked.seconds.map(Duration::from_secs)) {
        (Some(rate), Some(length)) => DemandModel::Peak(rate, length),
        (Some(_), None) => return Err(Refusal::Malformed("peak needs seconds too".into()).into()),
        (None, span) => DemandModel::History(span.unwrap_or(advice::WEEK)),
    };
    let question = admin::advice::query(demand, asked.threads)?;
    Ok(body::json(
        &advice::advise(&backend, &own.pictures, &pool, question).await?,
    ))
}
