//! `stockade reveal`: a right answer, for support and end-to-end tests.

use anyhow::{Context as _, Result, ensure};
use serde_json::json;

use super::{Context, output};
use crate::{
    buffer::pack::AnswerRecord,
    db,
    gate::{request::unpadded, sealing::TokenSealer, tokens::Ticket},
    keys::Purpose,
    kinds::answer::Answer,
    log::explain,
    storage::Backend,
};

#[derive(clap::Args)]
pub struct Args {
    /// The `challenge` string of one step, or - to read one from each line of standard input
    #[arg(allow_hyphen_values = true)]
    challenge: String,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    context.with_backend(async |backend| {
        let tokens = TokenSealer::read(&backend).await?;
        if args.challenge != "-" {
            let answer = solve(&backend, &tokens, &args.challenge).await?;
            return output::line(&json!({"answer": answer}).to_string());
        }
        for line in std::io::stdin().lines() {
            let reply = match solve(&backend, &tokens, &line?).await {
                Ok(answer) => json!({"answer": answer}),
                Err(error) => json!({"error": explain(&error)}),
            };
            output::line(&reply.to_string())?;
        }
        Ok(())
    })
}

async fn solve(backend: &Backend, tokens: &TokenSealer, challenge: &str) -> Result<Answer> {
    let ticket: Ticket = (tokens.open(unpadded(challenge)).ok())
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
