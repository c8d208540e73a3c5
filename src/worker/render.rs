//! Renders a pack's rounds.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use rand::SeedableRng;
use tokio_util::sync::CancellationToken;

use super::{background, sizing::trial::Stopwatch};
use crate::{
    buffer::pack::FULL_BYTES,
    db::costs::Cost,
    kinds::{Lack, Random, Recipe, round::Round},
    library::budget::BudgetedDeck,
};

/// A slow kind's pack is cut short after this long, so that it reaches visitors and other pools
/// get their turn.
const LONGEST: Duration = Duration::from_millis(1500);

pub struct Task {
    pub entries: usize,
    pub recipe: Arc<dyn Recipe>,
    pub deck: BudgetedDeck,
    pub stop: CancellationToken,
}

impl Task {
    /// Gives at least one round, and the time that they took.
    pub async fn run(self) -> Result<Result<(Vec<Round>, Cost), Lack>> {
        background::run(move || {
            let stopwatch = Stopwatch::start();
            let rounds = catch_unwind(AssertUnwindSafe(|| self.fill()));
            let crashed = |_| Err(Lack("the renderer crashed; see the log".into()));
            let rounds = rounds.unwrap_or_else(crashed)?;
            Ok((rounds, stopwatch.stop()))
        })
        .await
    }

    fn fill(mut self) -> Result<Vec<Round>, Lack> {
        let (started, mut rounds, mut bytes) = (Instant::now(), Vec::new(), 0);
        loop {
            let random = &mut Random::from_seed(rand::random());
            let round = match self.deck.render(self.recipe.as_ref(), random) {
                Ok(round) => round,
                Err(lack) if rounds.is_empty() => return Err(lack),
                Err(_) => return Ok(rounds),
            };
            bytes += (round.steps.iter().map(|step| step.media.bytes.len())).sum::<usize>();
            rounds.push(round);
            background::give_way();
            if rounds.len() >= self.entries
                || bytes >= FULL_BYTES
                || started.elapsed() > LONGEST
                || self.stop.is_cancelled()
            {
                return Ok(rounds);
            }
        }
    }
}
