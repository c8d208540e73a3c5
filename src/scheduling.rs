//! Tells the kernel which threads go first. Only Linux has a priority and a time slice for each thread.
//!
//! Since Linux 6.12, a waking thread interrupts one that has a longer time slice. Otherwise it waits
//! for the rest of that slice.

use std::time::Duration;

/// The kernel's own slice is at least 700 µs.
const SHORT_SLICE: Duration = Duration::from_micros(500);
const LONG_SLICE: Duration = Duration::from_millis(3);
/// Requests get nine tenths of a contended core, and an empty pool still refills on a full machine.
const DEFERRED_NICENESS: i32 = 10;

/// The calling thread gets a busy core sooner when it wakes, and no larger share of it.
pub fn prefer_this_thread() {
    set(Policy::Unchanged, 0, SHORT_SLICE);
}

pub fn defer_this_thread() {
    set(Policy::Batch, DEFERRED_NICENESS, LONG_SLICE);
}

enum Policy {
    Unchanged,
    Batch,
}

/// Threads and processes that this one starts do not inherit the slice.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn set(policy: Policy, nicer_by: i32, slice: Duration) {
    // SAFETY: the one pointer is to a whole `sched_attr` that outlives the call. If any call
    // fails, the thread keeps the priority that it has.
    unsafe {
        let policy = match policy {
            Policy::Unchanged => libc::sched_getscheduler(0),
            Policy::Batch => libc::SCHED_BATCH,
        };
        let attributes = libc::sched_attr {
            size: size_of::<libc::sched_attr>() as u32,
            sched_policy: policy as u32,
            sched_flags: libc::SCHED_FLAG_RESET_ON_FORK as u64,
            sched_nice: libc::nice(nicer_by),
            sched_runtime: slice.as_nanos() as u64,
            ..std::mem::zeroed()
        };
        libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
    }
}

#[cfg(not(target_os = "linux"))]
fn set(_: Policy, _: i32, _: Duration) {}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// The niceness and the policy of a new thread, once it has called `change`.
    fn after(change: fn()) -> (i32, i32) {
        let thread = std::thread::spawn(move || {
            change();
            let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
            let fields = Vec::from_iter(stat.rsplit_once(") ").unwrap().1.split(' '));
            (fields[16].parse().unwrap(), fields[38].parse().unwrap())
        });
        thread.join().unwrap()
    }

    #[test]
    fn only_a_deferred_thread_gives_up_any_of_its_share() {
        let (niceness, policy) = after(|| ());
        assert_eq!(after(prefer_this_thread), (niceness, policy));
        assert_eq!(after(defer_this_thread).0, (niceness + 10).min(19));
    }
}
