//! `/demo`: a page that plays the part of a site, and the routes that play its server.

use std::sync::Arc;

use axum::{
    Router,
    extract::{Request, State},
    http::{StatusCode, header},
    response::{IntoResponse, Redirect, Response},
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::json;

use super::{body, fields::Fields, problem::Problem, siteverify::Verdict};
use crate::{
    admin::demo,
    gate::{Gate, refusal::Refusal, snapshot::ServedSite, verify::VerifyRequest},
    kinds,
};

const PAGE: &str = include_str!("../../web/demo/index.html");
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; \
                      media-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub fn routes() -> Router<Arc<Gate>> {
    Router::new()
        .route("/", get(home))
        .route("/demo/", get(async || Redirect::temporary("../demo")))
        .route("/demo", get(page))
        .route("/demo/kinds", get(list_kinds))
        .route("/demo/pools", post(add_pool))
        .route("/demo/verify", post(verify))
}

fn site(gate: &Gate) -> Result<Arc<ServedSite>, Problem> {
    let off = || {
        Problem::new(
            StatusCode::NOT_FOUND,
            "not-found",
            "the demo is off; set STOCKADE_DEMO__ENABLED=true to turn it on",
        )
    };
    gate.directory.snapshot().demo().ok_or_else(off)
}

async fn home(State(gate): State<Arc<Gate>>) -> Result<Redirect, Refusal> {
    site(&gate)
        .map(|_| Redirect::temporary("demo"))
        .map_err(|_| Refusal::NotFound)
}

async fn page(State(gate): State<Arc<Gate>>) -> Result<Response, Problem> {
    let page = PAGE.replace("{{sitekey}}", &site(&gate)?.site.sitekey);
    Ok((
        [(header::CONTENT_SECURITY_POLICY, POLICY)],
        body::uncached("text/html; charset=utf-8", page.into()),
    )
        .into_response())
}

async fn list_kinds(State(gate): State<Arc<Gate>>) -> Result<Response, Problem> {
    site(&gate)?;
    Ok(body::json(
        &kinds::all()
            .map(|kind| json!({"kind": kind.name, "summary": kind.summary}))
            .collect::<Vec<_>>(),
    ))
}

#[derive(Deserialize)]
struct PoolRequest {
    kind: String,
}

/// Picture pools are made on request, so that a demo that nobody opens renders none.
async fn add_pool(
    State(gate): State<Arc<Gate>>,
    request: Request,
) -> axum::response::Result<Response> {
    let site = site(&gate)?;
    let request: PoolRequest = body::read_json(request.into_body()).await?;
    let kind = kinds::find(&request.kind).map_err(|error| Refusal::Malformed(error.to_string()))?;
    let pool = match site
        .all_pools()
        .find(|served| served.pool.kind == kind.name)
    {
        Some(served) => served.pool.name.clone(),
        None => demo::add_pool(&gate.backend.db, kind)
            .await
            .map_err(|_| Refusal::Unavailable)?,
    };
    Ok(body::json(&json!({"pool": pool})))
}

async fn verify(State(gate): State<Arc<Gate>>, request: Request) -> Result<Response, Problem> {
    let site = site(&gate)?;
    let outcome = async {
        let mut fields = Fields::read(request).await?;
        let response = ["stockade-response", "response"]
            .map(|name| fields.take(name))
            .into_iter()
            .max()
            .unwrap_or_default();
        gate.verify_for(
            &site,
            &VerifyRequest {
                response,
                ..VerifyRequest::default()
            },
        )
        .await
    };
    Ok(body::json(&Verdict::new(outcome.await, true)))
}
