//! Runs work on a low-priority thread of its own, so that requests go first.

use anyhow::{Context, Result};
use nix::time::ClockId;
use tokio::sync::oneshot;

use crate::scheduling;

pub async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let (done, result) = oneshot::channel();
    std::thread::Builder::new()
        .name("render".into())
        .spawn(move || {
            scheduling::defer_this_thread();
            let _ = done.send(work());
        })?;
    result.await.context("the rendering thread vanished")
}

/// Reading the thread's CPU clock makes Linux check now whether a waiting request should have the
/// core, and not at its next tick, which can be 4 ms away. Yielding would do that too, but gives up
/// the rest of the time slice, and so two thirds of the refill rate on a full machine.
pub fn give_way() {
    let _ = ClockId::CLOCK_THREAD_CPUTIME_ID.now();
}
