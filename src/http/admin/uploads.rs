//! The admin API's routes for uploads.

use std::sync::Arc;

use axum::{
    Extension, Router,
    body::Body,
    extract::State,
    routing::{get, post, put},
};
use serde::Deserialize;
use serde_json::json;
use utoipa::IntoParams;

use super::{
    OwnState,
    extract::{Json, Query, READ_TIMEOUT, Segment},
    failure::{Missing, Reply},
};
use crate::{
    admin::{
        changes::Operator,
        uploads::{Upload, UploadOptions, UploadProgress},
    },
    http::body,
    storage::Backend,
};

const LARGEST_PART: usize = 4 << 20;

pub fn routes() -> Router<Backend> {
    Router::new()
        .route("/uploads", post(begin_upload))
        .route("/uploads/{id}", get(show_upload).delete(cancel_upload))
        .route("/uploads/{id}/files", put(upload_part))
        .route("/uploads/{id}/import", post(import_upload))
}

fn find(own: &OwnState, id: &str) -> Result<Arc<Upload>, Missing> {
    own.uploads.find(id).ok_or_else(|| {
        Missing("this process has no such upload; it may have restarted, or the upload is another node's".into())
    })
}

/// Begin an upload
#[utoipa::path(post, path = "/uploads", responses((status = 200, description = "Its `id`", body = Object)))]
pub async fn begin_upload(Extension(own): Extension<OwnState>) -> Reply {
    Ok(body::json(&json!({"id": own.uploads.begin()?})))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Part {
    /// Such as `dogs/rex.jpg`.
    path: String,
    /// Where in the file this part begins.
    offset: Option<u64>,
}

/// Send up to 4 MiB of a file
#[utoipa::path(put, path = "/uploads/{id}/files", params(Part),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, description = "The file's `length` so far", body = Object)))]
pub async fn upload_part(
    Extension(own): Extension<OwnState>,
    Segment(id): Segment,
    Query(part): Query<Part>,
    content: Body,
) -> Reply {
    // Read first, since a browser that is still sending does not see a refusal.
    let bytes = body::read_within(content, LARGEST_PART, READ_TIMEOUT).await?;
    let length = find(&own, &id)?
        .write(part.path, part.offset.unwrap_or(0), bytes)
        .await?;
    Ok(body::json(&json!({"length": length})))
}

/// Import what has been sent, in the background
#[utoipa::path(post, path = "/uploads/{id}/import", request_body = UploadOptions, responses((status = 200, body = UploadProgress)))]
pub async fn import_upload(
    State(backend): State<Backend>,
    Extension(own): Extension<OwnState>,
    by: Operator,
    Segment(id): Segment,
    Json(options): Json<UploadOptions>,
) -> Reply {
    let upload = find(&own, &id)?;
    upload.clone().import(backend, by, options)?;
    Ok(body::json(&upload.progress()))
}

/// Show an upload's progress, and at the end its report
#[utoipa::path(get, path = "/uploads/{id}", responses((status = 200, body = UploadProgress)))]
pub async fn show_upload(Extension(own): Extension<OwnState>, Segment(id): Segment) -> Reply {
    Ok(body::json(&find(&own, &id)?.progress()))
}

/// Cancel or forget an upload
#[utoipa::path(delete, path = "/uploads/{id}", responses((status = 200, body = Object)))]
pub async fn cancel_upload(Extension(own): Extension<OwnState>, Segment(id): Segment) -> Reply {
    find(&own, &id)?;
    own.uploads.remove(&id);
    Ok(body::json(&json!({"removed": id})))
}
