//! Exposure, its budget, and the turnover of pictures.

mod budget;
mod colours;
mod learning;
mod schedule;

use serde_json::Value;

use crate::harness::{Client, Site, Stack, until_some};

/// Takes `count` challenges, waiting for the pool where it has to.
pub async fn take(client: &Client, site: &Site, count: usize) -> Vec<Value> {
    let mut challenges = Vec::new();
    for _ in 0..count {
        let next = async || Some(client.challenge(site).await).filter(|reply| reply.status != 503);
        challenges.push(until_some("a challenge", next).await.ok());
    }
    challenges
}

/// Active, reserve and retired.
async fn counts(stack: &Stack) -> [i64; 3] {
    let status = stack.cli("status").await;
    ["active", "reserve", "retired"].map(|state| status["library"][state].as_i64().unwrap())
}
