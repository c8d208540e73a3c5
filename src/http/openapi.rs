//! The OpenAPI document, generated from the routes and their types.

use axum::response::Response;
use utoipa::OpenApi;

use super::{assessments, body, challenges, guard, health, media, problem::Problem, siteverify};

#[derive(OpenApi)]
#[openapi(
    info(title = "Stockade"),
    paths(
        challenges::create,
        challenges::batch,
        media::fetch,
        challenges::answer,
        siteverify::verify,
        assessments::create,
        guard::check,
        guard::clear,
        health::alive,
        health::ready
    ),
    components(schemas(Problem))
)]
struct Routes;

pub async fn document() -> Response {
    let mut document = Routes::openapi();
    let paths = &mut document.paths.paths;
    for path in siteverify::OTHER_PATHS {
        let mut alias = paths[siteverify::HCAPTCHA_PATH].clone();
        // An operation id must be unique.
        alias
            .post
            .iter_mut()
            .for_each(|operation| operation.operation_id = None);
        paths.insert(path.to_owned(), alias);
    }
    body::json(&document)
}
