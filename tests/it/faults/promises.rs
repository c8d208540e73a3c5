//! The times that `docs/faults.md` promises.

use std::time::{Duration, Instant};

use crate::harness::until;

pub const REPLY: Duration = Duration::from_secs(5);
pub const HANDING_OUT_STOPS: Duration = Duration::from_secs(5);
pub const NOTICE: Duration = Duration::from_secs(10);
pub const RECOVERY: Duration = Duration::from_secs(10);

/// Waits until `holds` does, and fails if that is later than `promised` after `since`.
pub async fn within(
    promised: Duration,
    since: Instant,
    what: &str,
    holds: impl AsyncFnMut() -> bool,
) {
    until(what, holds).await;
    let waited = since.elapsed();
    assert!(waited < promised, "waited {waited:?} for {what}");
}

#[test]
fn the_docs_promise_the_times_that_are_tested() {
    for (promise, time) in [
        ("A request is answered or refused", REPLY),
        (
            "A node that has lost the database stops handing out",
            HANDING_OUT_STOPS,
        ),
        ("`/readyz` fails, and says why", NOTICE),
        ("Service resumes, with no restart", RECOVERY),
    ] {
        let row = format!("| {promise} | {} s", time.as_secs());
        assert!(
            include_str!("../../../docs/faults.md").contains(&row),
            "{row}"
        );
    }
}
