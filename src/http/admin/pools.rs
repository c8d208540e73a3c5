//! The admin API's routes for one pool.

use std::{sync::Arc, time::Duration};

use axum::extract::{Extension, FromRequestParts, Path, Query, Request, State};
use axum::http::request::Parts;
use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Deserializer};
use serde_json::json;
use tokio::sync::Semaphore;

use super::failure::{Failure, Missing, Reply};
use crate::{
    admin::{
        self, AdminError,
        pools::{self, Bounds, PoolChange},
        status::PoolView,
    },
    db::{self, pools::Pool},
    gate::refusal::Refusal,
    http::body,
    kinds::round::Round,
    library::cache::PictureCache,
    storage::Backend,
    worker::sizing::{
        advice::{self, DemandModel},
        trial,
    },
};

/// About one for every two pixels of a chart.
const MOST_POINTS: u64 = 240;
const PREVIEWS: u64 = 4;

/// The pool that the path names.
pub struct Named(Pool);

impl FromRequestParts<Backend> for Named {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, backend: &Backend) -> Result<Self, Failure> {
        let Path(name) = Path::<String>::from_request_parts(parts, backend).await?;
        let pool = db::pools::find(&backend.db, &name).await?;
        Ok(Self(pool.ok_or_else(|| {
            Missing(pools::missing(&name).to_string())
        })?))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Patch {
    target: Option<i64>,
    low_water_percent: Option<i32>,
    #[serde(default, deserialize_with = "null_or_given")]
    auto: Option<Option<Bounds>>,
}

fn null_or_given<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Option<Bounds>>, D::Error> {
    Option::deserialize(from).map(Some)
}

pub async fn change(State(backend): State<Backend>, Named(pool): Named, request: Request) -> Reply {
    let patch: Patch = body::read_json(request.into_body()).await?;
    let change = PoolChange {
        target: patch.target,
        low_water_percent: patch.low_water_percent,
        auto: patch.auto,
        ..PoolChange::default()
    };
    let pool = pools::set(&backend.db, &pool.name, change).await?;
    tracing::info!(
        pool = pool.name,
        entries = pool.target,
        "the admin API changed a pool"
    );
    Ok(body::json(&PoolView::of(&backend.db, &pool).await?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Span {
    minutes: Option<u64>,
}

pub async fn history(
    State(backend): State<Backend>,
    Named(pool): Named,
    request: Request,
) -> Reply {
    let minutes = Query::<Span>::try_from_uri(request.uri())?
        .minutes
        .unwrap_or(60);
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Asked {
    peak: Option<f64>,
    seconds: Option<u64>,
    threads: Option<u32>,
}

pub async fn advice(
    State(backend): State<Backend>,
    Extension(pictures): Extension<Arc<PictureCache>>,
    Named(pool): Named,
    request: Request,
) -> Reply {
    let Query(asked) = Query::<Asked>::try_from_uri(request.uri())?;
    let demand = match (asked.peak, asked.seconds.map(Duration::from_secs)) {
        (Some(rate), Some(length)) => DemandModel::Peak(rate, length),
        (Some(_), None) => return Err(Refusal::Malformed("peak needs seconds too".into()).into()),
        (None, span) => DemandModel::History(span.unwrap_or(advice::WEEK)),
    };
    let question = admin::advice::query(demand, asked.threads)?;
    Ok(body::json(
        &advice::advise(&backend, &pictures, &pool, question).await?,
    ))
}

pub async fn preview(
    Extension(pictures): Extension<Arc<PictureCache>>,
    Named(pool): Named,
) -> Reply {
    if pool.is_work() {
        Err(AdminError::Invalid("work has nothing to look at".into()))?;
    }
    // One at a time, since this may be a node that is serving visitors.
    static TURN: Semaphore = Semaphore::const_new(1);
    let _turn = TURN.acquire().await?;
    let (rounds, _) = trial::render(&pictures, &pool, PREVIEWS).await??;
    let describe = |round: &Round| {
        let step = &round.steps[0];
        let encoded = BASE64_STANDARD.encode(&step.media.bytes);
        let mut puzzle = json!(step.question);
        puzzle["url"] = json!(format!(
            "data:{};base64,{encoded}",
            step.media.format.mime()
        ));
        puzzle["width"] = json!(step.media.width);
        puzzle["height"] = json!(step.media.height);
        puzzle["answer"] = json!(step.key.solution());
        puzzle
    };
    Ok(body::json(&rounds.iter().map(describe).collect::<Vec<_>>()))
}
