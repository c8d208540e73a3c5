//! `stockade reveal`: a right answer, for support and end-to-end tests.

use anyhow::{Context as _, Result, ensure};
use serde_json::json;

use super::{Context, output};
use crate::{
    buffer::pack::AnswerRecord,
    db,
    gate::tokens::{Ticket, Token},
    keys::Purpose,
    kinds::answer::Answer,
    storage::Backend,
};

#[derive(clap::Args)]
pub struct Args {
    /// The `challenge` string of one step
    #[arg(allow_hyphen_values = true)]
    challenge: String,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let answer =
        context.with_backend(async |backend| solve(&backend, args.challenge.trim()).await)?;
    output::line(&json!({"answer": answer}).to_string())
}

async fn solve(backend: &Backend, challenge: &str) -> Result<Answer> {
    let ticket = Ticket::open(&backend.keys, challenge)
        .ok()
        .context("that is not a challenge from this deployment")?;
    ensure!(!ticket.expires.has_passed(), "that challenge has expired");
    let Some(step) = ticket.step else {
        return Ok(Answer::Choice(0));
    };
    let row_key = step.answer_key(backend.keys.get(step.key_id)?);
    let sealed = db::answers::peek(&backend.db, row_key)
        .await?
        .context("that challenge has already been answered")?;
    Ok(backend
        .keys
        .open_record::<AnswerRecord>(Purpose::Answer, &row_key, &sealed)?
        .key
        .solution())
}
