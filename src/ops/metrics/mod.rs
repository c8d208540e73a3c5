//! Prometheus metrics. A label's value is a pool, a kind or one of a fixed list: never a site, a
//! picture, or anything that a visitor sends. `docs/metrics.md` lists them.

mod page;
pub mod requests;

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use nix::sys::resource::UsageWho;
use page::{
    Page,
    Value::{Counter, Gauge},
};
use requests::Requests;
use tokio::sync::Semaphore;

use super::status::{self, PoolStatus, State, Status};
use crate::{
    backend::Backend,
    gate::Gate,
    jobs::{health::Health, idle::Rest, presence::Presence},
    sizing::trial::cpu_seconds,
};

/// Well inside Prometheus's default of 10 seconds, so that an outage does not fail the scrape.
const DATABASE_TIMEOUT: Duration = Duration::from_secs(3);

pub struct Metrics {
    pub backend: Backend,
    pub health: Arc<Health>,
    pub presence: Arc<Presence>,
    /// None for a worker.
    pub gate: Option<Arc<Gate>>,
    pub requests: Arc<Requests>,
}

impl Metrics {
    pub async fn scrape(&self) -> String {
        let mut page = Page::default();
        self.process(&mut page);
        self.worker(&mut page);
        if let Some(gate) = &self.gate {
            self.requests.write(&mut page);
            api(gate, &mut page);
        }
        // One at a time, so that scrapes cannot take the connections that serving needs.
        static TURN: Semaphore = Semaphore::const_new(1);
        let gathering = async {
            let _turn = TURN.acquire().await;
            status::gather(&self.backend).await
        };
        if self.health.database.load(Relaxed)
            && let Ok(Ok(status)) = tokio::time::timeout(DATABASE_TIMEOUT, gathering).await
        {
            status
                .pools
                .iter()
                .for_each(|status| pool(status, &mut page));
            deployment(&status, &mut page);
        }
        page.into_text()
    }

    fn process(&self, page: &mut Page) {
        let process = &self.presence.process;
        let labels = [
            ("version", process.version.as_str()),
            ("role", &process.role),
        ];
        page.add("stockade_build_info", "Always 1", &labels, Gauge(1.0));
        for (name, works) in [
            ("database", &self.health.database),
            ("storage", &self.health.storage),
        ] {
            let (help, labels) = ("1 if this process can reach it", [("dependency", name)]);
            page.add(
                "stockade_dependency_up",
                help,
                &labels,
                flag(works.load(Relaxed)),
            );
        }
        if let Some(seconds) = cpu_seconds(UsageWho::RUSAGE_SELF) {
            page.add(
                "process_cpu_seconds",
                "User and system CPU time",
                &[],
                Counter(seconds),
            );
        }
        if let Some(bytes) = resident_bytes() {
            page.add(
                "process_resident_memory_bytes",
                "Resident memory",
                &[],
                Gauge(bytes),
            );
        }
    }

    fn worker(&self, page: &mut Page) {
        let Some(refill) = &self.presence.refill else {
            return;
        };
        for (kind, made) in refill.output.by_kind() {
            let labels = [("kind", kind.as_str())];
            let help = "Entries that this worker has added to the buffer";
            page.add(
                "stockade_rendered",
                help,
                &labels,
                Counter(made.entries as f64),
            );
            let help = "CPU time that rendering them took";
            page.add(
                "stockade_render_cpu_seconds",
                help,
                &labels,
                Counter(made.cost.cpu_seconds),
            );
        }
        let rest = self.presence.rest().map(|rest| rest.code());
        for code in Rest::CODES {
            let help = "1 while this worker holds back for this reason";
            page.add(
                "stockade_worker_resting",
                help,
                &[("reason", code)],
                flag(rest == Some(code)),
            );
        }
    }
}

fn api(gate: &Gate, page: &mut Page) {
    let total = |counter: &AtomicU64| Counter(counter.load(Relaxed) as f64);
    for served in &gate.directory.snapshot().pools {
        let (pool, tally) = (("pool", served.pool.name.as_str()), &served.shelf.tally);
        page.add(
            "stockade_challenges",
            "Entries handed out",
            &[pool],
            total(&tally.handed),
        );
        let help = "Requests that found the pool empty";
        page.add("stockade_misses", help, &[pool], total(&tally.missed));
        for (outcome, count) in [("passed", &tally.passed), ("failed", &tally.failed)] {
            let help = "Attempts, by how they ended";
            page.add(
                "stockade_attempts",
                help,
                &[pool, ("outcome", outcome)],
                total(count),
            );
        }
    }
    for (outcome, count) in ["rejected", "accepted"].into_iter().zip(&gate.verdicts) {
        let help = "Passes that sites' servers sent to siteverify";
        page.add(
            "stockade_verifications",
            help,
            &[("outcome", outcome)],
            total(count),
        );
    }
}

fn pool(status: &PoolStatus, page: &mut Page) {
    let pool = &status.view;
    let mut add = |name, help, value| page.add(name, help, &[("pool", &pool.name)], value);
    add(
        "stockade_pool_ready",
        "Entries that can be handed out",
        Gauge(pool.ready as f64),
    );
    add(
        "stockade_pool_target",
        "Entries to keep ready",
        Gauge(pool.target as f64),
    );
    let help = "The level below which workers never rest";
    add(
        "stockade_pool_low_water",
        help,
        Gauge(pool.low_water as f64),
    );
    let help = "1 if it is short, and no worker can fill it";
    add(
        "stockade_pool_stalled",
        help,
        flag(status.state == State::Stalled),
    );
    let help = "Until it is empty at the present demand; +Inf if the workers can keep up";
    let seconds = status.empty_in_seconds.unwrap_or(f64::INFINITY);
    add("stockade_pool_empty_in_seconds", help, Gauge(seconds));
}

fn deployment(status: &Status, page: &mut Page) {
    let workers = status
        .processes
        .iter()
        .filter(|process| process.is_worker());
    page.add(
        "stockade_workers",
        "Workers running",
        &[],
        Gauge(workers.count() as f64),
    );
    let (library, outlook) = (&status.library.counts, &status.library.outlook);
    let help = "Until the library's exposures are used up; +Inf with no traffic";
    let seconds = outlook
        .days_left
        .map_or(f64::INFINITY, |days| days * 86_400.0);
    page.add("stockade_library_lasts_seconds", help, &[], Gauge(seconds));
    let help = "Pictures in use past their limits, for want of a reserve";
    page.add(
        "stockade_library_reused_pictures",
        help,
        &[],
        Gauge(outlook.reused as f64),
    );
    for (state, count) in [
        ("active", library.active),
        ("reserve", library.reserve),
        ("retired", library.retired),
        ("blocked", library.blocked),
    ] {
        let help = "Pictures in the library";
        page.add(
            "stockade_library_pictures",
            help,
            &[("state", state)],
            Gauge(count as f64),
        );
    }
}

fn flag(set: bool) -> page::Value {
    Gauge(u8::from(set).into())
}

/// Only on Linux.
fn resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}
