//! The admin API's routes for the library.

use axum::{
    Router,
    extract::{
        Path, Query, State,
        rejection::{PathRejection, QueryRejection},
    },
    http::Method,
    routing::{get, put},
};
use serde::Deserialize;
use serde_json::json;

use super::failure::{Failure, Missing, Reply};
use crate::{
    db::{
        self,
        pictures::{self, Order},
    },
    gate::refusal::Refusal,
    http::body,
    kinds::deck::PictureId,
    library::{curate, gallery},
    storage::Backend,
};

const LARGEST_PAGE: u32 = 500;
const RUNS: i64 = 100;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/pictures", get(list))
        .route("/pictures/{id}/thumbnail", get(thumbnail))
        .route("/pictures/{id}/block", put(block).delete(block))
        .route("/rotations", get(rotations))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Page {
    state: Option<pictures::State>,
    #[serde(default)]
    order: Order,
    #[serde(default)]
    offset: u32,
    limit: Option<u32>,
}

async fn list(State(backend): State<Backend>, page: Result<Query<Page>, QueryRejection>) -> Reply {
    let Query(page) = page?;
    let limit = page.limit.unwrap_or(50);
    if limit > LARGEST_PAGE {
        return Err(Refusal::Malformed(format!("limit may be up to {LARGEST_PAGE}")).into());
    }
    let listing = gallery::list(
        &backend.db,
        &backend.keys,
        page.state,
        page.order,
        page.offset.into(),
        limit.into(),
    );
    Ok(body::json(&listing.await?))
}

type Id = Result<Path<String>, PathRejection>;

fn parse(id: Id) -> Result<PictureId, Failure> {
    Ok(id?.parse().map_err(Refusal::Malformed)?)
}

async fn thumbnail(State(backend): State<Backend>, id: Id) -> Reply {
    let id = parse(id)?;
    let png = gallery::thumbnail(&backend, id).await?;
    let png = png.ok_or_else(|| Missing(format!("there is no picture {id}")))?;
    Ok(body::uncached("image/png", png.into()))
}

async fn block(State(backend): State<Backend>, method: Method, id: Id) -> Reply {
    let (id, blocked) = (parse(id)?, method == Method::PUT);
    let changed = if blocked {
        curate::block(&backend.db, &[id]).await?
    } else {
        curate::unblock(&backend.db, &backend.settings.rotation, &[id]).await?
    };
    tracing::info!(picture = %id, blocked, "the admin API changed a picture");
    Ok(body::json(&json!({"changed": changed > 0})))
}

async fn rotations(State(backend): State<Backend>) -> Reply {
    Ok(body::json(&db::runs::latest(&backend.db, RUNS).await?))
}
