//! Renders a pack on a low-priority thread of its own.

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
    buffer::pack::{Draft, Sealed},
    keys::Keyring,
    kinds::{Lack, Random, Recipe},
    library::store::Loan,
};

/// A slow kind's pack is cut short after this long, so that it reaches visitors and other pools
/// get their turn.
const LONGEST: Duration = Duration::from_millis(1500);

pub struct Task {
    pub draft: Draft,
    pub entries: usize,
    pub recipe: Box<dyn Recipe>,
    pub keys: Arc<Keyring>,
    pub stop: CancellationToken,
}

impl Task {
    /// Gives the loan back with the pack, which has at least one entry.
    pub async fn run(self, mut loan: Loan) -> Result<(Loan, Result<Sealed, Lack>)> {
        let (done, result) = oneshot::channel();
        std::thread::Builder::new()
            .name("render".into())
            .spawn(move || {
                lower_priority();
                let pack = catch_unwind(AssertUnwindSafe(|| self.fill(&mut loan)));
                let _ = done.send((
                    loan,
                    pack.unwrap_or_else(|_| Err(Lack("the renderer crashed; see the log".into()))),
                ));
            })?;
        result.await.context("the rendering thread vanished")
    }

    fn fill(mut self, loan: &mut Loan) -> Result<Sealed, Lack> {
        let started = Instant::now();
        loop {
            match loan.render(self.recipe.as_ref(), &mut Random::from_seed(rand::random())) {
                Ok(round) => self.draft.push(round),
                Err(lack) if self.draft.entries() == 0 => return Err(lack),
                Err(_) => break,
            }
            if self.draft.entries() >= self.entries
                || self.draft.is_full()
                || started.elapsed() > LONGEST
                || self.stop.is_cancelled()
            {
                break;
            }
        }
        Ok(self.draft.seal(self.keys.current()))
    }
}

/// Requests get nine tenths of a contended core, and an empty pool still refills on a full machine.
/// Only Linux has a priority for each thread.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    #[expect(unsafe_code)]
    // SAFETY: `nice` takes no pointers. If it fails, the thread keeps the usual priority.
    unsafe {
        libc::nice(10);
    }
}
