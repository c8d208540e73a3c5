//! The admin API's routes for pictures.

use axum::{
    Router,
    extract::State,
    routing::{get, post, put},
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use super::{
    extract::{Json, Query, Segment},
    failure::{Failure, Missing, Reply, invalid},
};
use crate::{
    admin::{
        changes::Operator,
        curation::{self, Curation},
    },
    db::pictures::{self, Order},
    http::body,
    kinds::deck::PictureId,
    library::{
        gallery::{self, Listed, Selection},
        review::Correction,
    },
    pictures::manifest,
    storage::Backend,
};

const LARGEST_PAGE: u32 = 500;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/pictures", get(list_pictures).patch(correct_pictures))
        .route("/pictures/approve", post(approve_pictures))
        .route("/pictures/reject", post(reject_pictures))
        .route("/pictures/{id}/thumbnail", get(thumbnail))
        .route("/pictures/{id}/preview", get(preview_picture))
        .route(
            "/pictures/{id}/block",
            put(block_picture).delete(unblock_picture),
        )
        .route("/starter", put(switch_starter))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Page {
    #[param(inline)]
    state: Option<pictures::State>,
    /// Part of any label.
    label: Option<String>,
    #[param(inline)]
    order: Option<Order>,
    offset: Option<u32>,
    /// 50 by default, and up to 500.
    limit: Option<u32>,
}

/// List or search the pictures
#[utoipa::path(get, path = "/pictures", params(Page), responses((status = 200, body = Vec<Listed>)))]
pub async fn list_pictures(State(backend): State<Backend>, Query(page): Query<Page>) -> Reply {
    let limit = page.limit.unwrap_or(50);
    if limit > LARGEST_PAGE {
        return Err(invalid(format!("limit may be up to {LARGEST_PAGE}")));
    }
    let wanted = Selection {
        state: page.state,
        label: page.label.unwrap_or_default(),
        order: page.order.unwrap_or_default(),
        offset: page.offset.unwrap_or(0).into(),
        limit: limit.into(),
    };
    Ok(body::json(&gallery::list(&backend, &wanted).await?))
}

fn parse(id: &str) -> Result<PictureId, Failure> {
    id.parse().map_err(invalid::<String>)
}

fn image(id: &str, mime: &'static str, bytes: Option<Vec<u8>>) -> Reply {
    let bytes = bytes.ok_or_else(|| Missing(format!("there is no picture {id}")))?;
    Ok(body::uncached(mime, bytes.into()))
}

/// Show a picture
#[utoipa::path(get, path = "/pictures/{id}/thumbnail", responses((status = 200, content_type = "image/png")))]
pub async fn thumbnail(State(backend): State<Backend>, Segment(id): Segment) -> Reply {
    image(
        &id,
        "image/png",
        gallery::thumbnail(&backend, parse(&id)?).await?,
    )
}

/// Show a picture upright and upside down, as a puzzle would
#[utoipa::path(get, path = "/pictures/{id}/preview", responses((status = 200, content_type = "image/jpeg")))]
pub async fn preview_picture(State(backend): State<Backend>, Segment(id): Segment) -> Reply {
    image(
        &id,
        "image/jpeg",
        gallery::preview(&backend, parse(&id)?).await?,
    )
}

/// Stop showing a picture
#[utoipa::path(put, path = "/pictures/{id}/block", responses((status = 200, description = "Whether it `changed`", body = Object)))]
pub async fn block_picture(
    State(backend): State<Backend>,
    by: Operator,
    Segment(id): Segment,
) -> Reply {
    let changed = curation::apply(&backend, &by, Curation::Block, &[parse(&id)?]).await?;
    Ok(body::json(&json!({"changed": changed > 0})))
}

/// Undo that
#[utoipa::path(delete, path = "/pictures/{id}/block", responses((status = 200, description = "Whether it `changed`", body = Object)))]
pub async fn unblock_picture(
    State(backend): State<Backend>,
    by: Operator,
    Segment(id): Segment,
) -> Reply {
    let changed = curation::apply(&backend, &by, Curation::Unblock, &[parse(&id)?]).await?;
    Ok(body::json(&json!({"changed": changed > 0})))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PictureIds {
    /// Up to 500.
    ids: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Changed {
    /// How many pictures.
    changed: u64,
}

async fn curate(backend: &Backend, by: &Operator, curation: Curation, ids: &[String]) -> Reply {
    if ids.len() > LARGEST_PAGE as usize {
        return Err(invalid(format!(
            "ids may name up to {LARGEST_PAGE} pictures"
        )));
    }
    let ids = ids
        .iter()
        .map(|id| parse(id))
        .collect::<Result<Vec<_>, _>>()?;
    let changed = curation::apply(backend, by, curation, &ids).await?;
    Ok(body::json(&Changed { changed }))
}

/// Put pending pictures to use
#[utoipa::path(post, path = "/pictures/approve", request_body = PictureIds, responses((status = 200, body = Changed)))]
pub async fn approve_pictures(
    State(backend): State<Backend>,
    by: Operator,
    Json(given): Json<PictureIds>,
) -> Reply {
    curate(&backend, &by, Curation::Approve, &given.ids).await
}

/// Block pictures
#[utoipa::path(post, path = "/pictures/reject", request_body = PictureIds, responses((status = 200, body = Changed)))]
pub async fn reject_pictures(
    State(backend): State<Backend>,
    by: Operator,
    Json(given): Json<PictureIds>,
) -> Reply {
    curate(&backend, &by, Curation::Block, &given.ids).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PictureFields {
    /// Up to 500.
    ids: Vec<String>,
    labels: Option<Vec<String>>,
    upright: Option<bool>,
    /// 90, 180 or 270 degrees clockwise.
    turn: Option<u16>,
}

/// Relabel or turn imported pictures, or say whether they have an obvious up
#[utoipa::path(patch, path = "/pictures", request_body = PictureFields, responses((status = 200, body = Changed)))]
pub async fn correct_pictures(
    State(backend): State<Backend>,
    by: Operator,
    Json(given): Json<PictureFields>,
) -> Reply {
    let labels = given
        .labels
        .map(|labels| manifest::labels(&labels.join("|")));
    let correction = Correction {
        labels: labels
            .transpose()
            .map_err(|cause| invalid(format!("labels: {cause}")))?,
        upright: given.upright,
        quarter_turns: match given.turn.unwrap_or(0) {
            turn @ (0 | 90 | 180 | 270) => (turn / 90) as u8,
            _ => return Err(invalid("turn must be 90, 180 or 270")),
        },
    };
    curate(&backend, &by, Curation::Correct(correction), &given.ids).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Switch {
    on: bool,
}

/// Use the built-in pictures, or stop using them
#[utoipa::path(put, path = "/starter", request_body = Switch, responses((status = 200, body = Changed)))]
pub async fn switch_starter(
    State(backend): State<Backend>,
    by: Operator,
    Json(switch): Json<Switch>,
) -> Reply {
    curate(&backend, &by, Curation::Starter(switch.on), &[]).await
}
