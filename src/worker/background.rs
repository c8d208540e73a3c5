//! Runs work on a low-priority thread of its own, so that requests go first.

use anyhow::{Context, Result};
use nix::time::ClockId;
use tokio::sync::oneshot;

pub async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let (done, result) = oneshot::channel();
    std::thread::Builder::new()
        .name("render".into())
        .spawn(move || {
            lower_priority();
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

/// Requests get nine tenths of a contended core, and an empty pool still refills on a full
/// machine. Only Linux has a priority for each thread.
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
            sched_runtime: 3_000_000,
            ..std::mem::zeroed()
        };
        libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
    }
}
