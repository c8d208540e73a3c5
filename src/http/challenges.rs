//! The routes that hand out challenges and take answers.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Serialize;
use utoipa::ToSchema;

use super::{
    body,
    caller::{self, Peer},
    cors,
    problem::Refusals,
};
use crate::gate::{
    Gate,
    answering::{AnswerRequest, Graded},
    challenge::Challenge,
    refusal::Refusal,
    request::{BatchRequest, ChallengeRequest},
    test_keys,
};

/// Hand out a challenge
#[utoipa::path(post, path = "/v1/challenges", operation_id = "createChallenge", request_body = ChallengeRequest,
    responses((status = 200, description = "The first step of an attempt", body = Challenge),
        (status = 204, description = "For a passive request: the attempt would start with a puzzle"), Refusals))]
pub async fn create(gate: &Gate, mut request: Request, peer: Peer) -> Result<Response, Refusal> {
    let caller = caller::of(&mut request, peer, gate);
    let request: ChallengeRequest = body::read_json(request.into_body()).await?;
    let reply = |challenge: Option<Challenge>| match challenge {
        Some(challenge) => body::json(&challenge),
        None => StatusCode::NO_CONTENT.into_response(),
    };
    let settings = &gate.backend.settings;
    if settings.accepts_test_keys() && test_keys::is_sitekey(&request.sitekey) {
        return Ok(cors::for_any_origin(reply(test_keys::challenge(
            &request,
            settings.lifetimes,
        ))));
    }
    Ok(reply(gate.challenge(request, caller).await?))
}

#[derive(Serialize, ToSchema)]
pub struct Batch {
    challenges: Vec<Challenge>,
}

/// Hand out many challenges, to a site's server
#[utoipa::path(post, path = "/v1/challenges/batch", operation_id = "createChallenges", request_body = BatchRequest,
    responses((status = 200, description = "At least one challenge. Their lifetimes start now", body = Batch), Refusals))]
pub async fn batch(State(gate): State<Arc<Gate>>, request: Request) -> Result<Response, Refusal> {
    let batch = gate
        .batch(body::read_json(request.into_body()).await?)
        .await?;
    Ok(body::json(&Batch {
        challenges: batch.challenges,
    }))
}

/// Answer a challenge
///
/// A right or a wrong answer spends it. After a 503 it can be sent again.
#[utoipa::path(post, path = "/v1/answers", operation_id = "answerChallenge", request_body = AnswerRequest,
    responses((status = 200, description = "How the attempt stands", body = Graded), Refusals))]
pub async fn answer(gate: &Gate, mut request: Request, peer: Peer) -> Result<Response, Refusal> {
    let caller = caller::of(&mut request, peer, gate);
    let request: AnswerRequest = body::read_json(request.into_body()).await?;
    let settings = &gate.backend.settings;
    if settings.accepts_test_keys()
        && let Some(graded) = test_keys::answer(&request.challenge, settings.lifetimes)
    {
        return Ok(cors::for_any_origin(body::json(&graded)));
    }
    Ok(body::json(&gate.answer(request, caller).await?))
}
