//! Renders a pack's rounds on a low-priority thread of its own.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use rand::SeedableRng;
use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

use crate::{
    buffer::pack::FULL_BYTES,
    db::costs::Cost,
    kinds::{Lack, Random, Recipe, round::Round},
    library::loan::Loan,
    sizing::trial::Stopwatch,
};

/// A slow kind's pack is cut short after this long, so that it reaches visitors and other pools
/// get their turn.
const LONGEST: Duration = Duration::from_millis(1500);

pub struct Task {
    pub entries: usize,
    pub recipe: Arc<dyn Recipe>,
    pub loan: Loan,
    pub stop: CancellationToken,
}

impl Task {
    /// Gives at least one round, and the time that they took.
    pub async fn run(self) -> Result<Result<(Vec<Round>, Cost), Lack>> {
        let (done, result) = oneshot::channel();
        std::thread::Builder::new()
            .name("render".into())
            .spawn(move || {
                lower_priority();
                let stopwatch = Stopwatch::start();
                let rounds = catch_unwind(AssertUnwindSafe(|| self.fill()));
                let crashed = |_| Err(Lack("the renderer crashed; see the log".into()));
                let _ = done.send(
                    rounds
                        .unwrap_or_else(crashed)
                        .map(|rounds| (rounds, stopwatch.stop())),
                );
            })?;
        result.await.context("the rendering thread vanished")
    }

    fn fill(mut self) -> Result<Vec<Round>, Lack> {
        let (started, mut rounds, mut bytes) = (Instant::now(), Vec::new(), 0);
        loop {
            let random = &mut Random::from_seed(rand::random());
            let round = match self.loan.render(self.recipe.as_ref(), random) {
                Ok(round) => round,
                Err(lack) if rounds.is_empty() => return Err(lack),
                Err(_) => return Ok(rounds),
            };
            bytes += (round.steps.iter().map(|step| step.media.bytes.len())).sum::<usize>();
            rounds.push(round);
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

/// Requests get nine tenths of a contended core, and an empty pool still refills on a full machine.
/// Only Linux has a priority for each thread.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code)]
    // SAFETY: the one pointer is to a whole `sched_attr` that outlives the call. If either call
    // fails, the thread keeps the priority that it has.
    unsafe {
        let attributes = libc::sched_attr {
            size: size_of::<libc::sched_attr>() as u32,
            sched_policy: libc::SCHED_BATCH as u32,
            sched_nice: libc::nice(10),
            // In nanoseconds. Since Linux 6.12, a waking thread interrupts one that asked for a
            // longer time slice; otherwise a request would wait for the rest of ours.
            sched_runtime: 10_000_000,
            ..std::mem::zeroed()
        };
        libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
    }
}
