//! The admin API's routes for the kinds, and for fresh puzzles with their answers.

use axum::{
    Extension, Router,
    routing::{get, post},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;
use utoipa::ToSchema;

use super::{
    OwnState,
    extract::Json,
    failure::{Reply, invalid},
    pools::Named,
};
use crate::{
    admin::AdminError,
    http::body,
    kinds::{
        self,
        answer::Answer,
        options::Settings,
        round::{Question, Round},
        work,
    },
    storage::Backend,
    worker::sizing::trial,
};

const PREVIEWS: u64 = 4;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/kinds", get(list_kinds))
        .route("/previews", post(preview_settings))
        .route("/pools/{name}/preview", get(preview_pool))
}

#[derive(Serialize, ToSchema)]
pub struct KindView {
    name: &'static str,
    summary: &'static str,
    /// With their defaults.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    settings: Settings,
}

/// List the kinds and their settings
#[utoipa::path(get, path = "/kinds", responses((status = 200, body = Vec<KindView>)))]
pub async fn list_kinds() -> Reply {
    let views = kinds::all_and_work().map(|kind| {
        let (name, summary) = (kind.name, kind.summary);
        kind.resolve(&Settings::new())
            .map(|(_, settings)| KindView {
                name,
                summary,
                settings,
            })
    });
    Ok(body::json(&views.collect::<Result<Vec<_>, _>>()?))
}

#[derive(Serialize, ToSchema)]
pub struct PreviewPuzzle {
    #[serde(flatten)]
    question: Question,
    /// A `data:` URL.
    url: String,
    width: u16,
    height: u16,
    answer: Answer,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PreviewRequest {
    kind: String,
    #[serde(default)]
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    settings: Settings,
}

/// Render a few puzzles with settings that have not been saved
#[utoipa::path(post, path = "/previews", request_body = PreviewRequest, responses((status = 200, body = Vec<PreviewPuzzle>)))]
pub async fn preview_settings(
    Extension(own): Extension<OwnState>,
    Json(mut asked): Json<PreviewRequest>,
) -> Reply {
    asked.settings.retain(|_, value| !value.is_empty());
    preview(&own, &asked.kind, &asked.settings).await
}

/// Render a few puzzles as a pool would
#[utoipa::path(get, path = "/pools/{name}/preview", responses((status = 200, body = Vec<PreviewPuzzle>)))]
pub async fn preview_pool(Extension(own): Extension<OwnState>, Named(pool): Named) -> Reply {
    preview(&own, &pool.kind, &pool.settings).await
}

async fn preview(own: &OwnState, kind: &str, settings: &Settings) -> Reply {
    if kind == work::KIND.name {
        return Err(invalid("work has nothing to look at"));
    }
    let recipe = kinds::find(kind).and_then(|kind| kind.recipe(settings));
    let recipe = recipe.map_err(AdminError::from)?;
    // One at a time, since this may be a node that is serving visitors.
    static TURN: Semaphore = Semaphore::const_new(1);
    let _turn = TURN.acquire().await?;
    let (rounds, _) = trial::render_recipe(&own.pictures, recipe, PREVIEWS).await??;
    let describe = |mut round: Round| {
        let step = round.steps.swap_remove(0);
        let encoded = BASE64_STANDARD.encode(&step.media.bytes);
        PreviewPuzzle {
            question: step.question,
            url: format!("data:{};base64,{encoded}", step.media.format.mime()),
            width: step.media.width,
            height: step.media.height,
            answer: step.key.solution(),
        }
    };
    Ok(body::json(&Vec::from_iter(
        rounds.into_iter().map(describe),
    )))
}
