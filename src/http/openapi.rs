//! The OpenAPI document, generated from the routes and their types.

use std::collections::BTreeMap;

use axum::response::Response;
use utoipa::{
    IntoResponses, OpenApi,
    openapi::{self, Content, Ref, RefOr, ResponseBuilder},
};

use super::{body, challenges, health, media, problem::Problem, siteverify};

#[derive(OpenApi)]
#[openapi(
    info(title = "Stockade"),
    paths(
        challenges::create,
        challenges::batch,
        media::fetch,
        challenges::answer,
        siteverify::verify,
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

/// The errors of the `/v1` routes.
pub struct Refusals;

impl IntoResponses for Refusals {
    fn responses() -> BTreeMap<String, RefOr<openapi::Response>> {
        let describe = |(status, codes): (&str, &str)| {
            let content = Content::new(Some(Ref::from_schema_name("Problem")));
            (
                status.to_owned(),
                ResponseBuilder::new()
                    .description(codes)
                    .content("application/problem+json", content)
                    .into(),
            )
        };
        [
            ("400", "`malformed` or `forged`"),
            ("403", "`unknown-site`, `wrong-origin` or `unknown-pool`"),
            ("408", "`too-slow`"),
            ("410", "`spent` or `expired`"),
            ("413", "`too-large`"),
            (
                "429",
                "`proof-required` or `rate-limited`, with Retry-After",
            ),
            (
                "503",
                "`pool-empty`, `unavailable` or `overloaded`, with Retry-After",
            ),
        ]
        .map(describe)
        .into()
    }
}
