//! The routes that hand out challenges and take answers.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    response::Response,
};
use serde::Serialize;
use tokio::sync::Semaphore;
use utoipa::ToSchema;

use super::{body, caller, problem::Refusals};
use crate::gate::{
    Gate,
    answering::{AnswerRequest, Graded},
    challenge::Challenge,
    handout::{BatchRequest, ChallengeRequest},
    refusal::Refusal,
};

/// Hand out a challenge
#[utoipa::path(post, path = "/v1/challenges", operation_id = "createChallenge", request_body = ChallengeRequest,
    responses((status = 200, description = "The first step of an attempt", body = Challenge), Refusals))]
pub async fn create(State(gate): State<Arc<Gate>>, request: Request) -> Result<Response, Refusal> {
    let caller = caller::of(&request, &gate);
    let request = body::read_json(request.into_body()).await?;
    Ok(body::json(&gate.challenge(request, caller).await?))
}

#[derive(Serialize, ToSchema)]
pub struct Batch {
    challenges: Vec<Challenge>,
}

/// Hand out many challenges, to a site's server
#[utoipa::path(post, path = "/v1/challenges/batch", operation_id = "createChallenges", request_body = BatchRequest,
    responses((status = 200, description = "At least one challenge. Their lifetimes start now", body = Batch), Refusals))]
pub async fn batch(State(gate): State<Arc<Gate>>, request: Request) -> Result<Response, Refusal> {
    /// An inline batch takes megabytes to build, so only a few are built at once.
    static INLINE_TURNS: Semaphore = Semaphore::const_new(8);
    let request: BatchRequest = body::read_json(request.into_body()).await?;
    let _turn = request
        .wishes
        .inline()
        .then(|| INLINE_TURNS.try_acquire())
        .transpose()
        .map_err(|_| Refusal::Overloaded)?;
    Ok(body::json(&Batch {
        challenges: gate.batch(request).await?,
    }))
}

/// Answer a challenge
///
/// A right or a wrong answer spends it. After a 503 it can be sent again.
#[utoipa::path(post, path = "/v1/answers", operation_id = "answerChallenge", request_body = AnswerRequest,
    responses((status = 200, description = "How the attempt stands", body = Graded), Refusals))]
pub async fn answer(State(gate): State<Arc<Gate>>, request: Request) -> Result<Response, Refusal> {
    let caller = caller::of(&request, &gate);
    let request = body::read_json(request.into_body()).await?;
    Ok(body::json(&gate.answer(request, caller).await?))
}
