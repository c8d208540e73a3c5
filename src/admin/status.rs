//! The state of the whole deployment, for `status`, the dashboard and the metrics.

use anyhow::Result;
use serde::Serialize;

use super::pools::Bounds;
use crate::{
    db::{
        self, Db, decisions::DecisionTotal, history::Recent, pictures::Counts, pools::Pool,
        processes::Process, stock::Level,
    },
    kinds::{self, options::Settings},
    library::{
        outlook::{Outlook, outlook},
        starter_use,
    },
    storage::Backend,
    worker::pace,
};

#[derive(Serialize)]
pub struct Status {
    pub pools: Vec<PoolStatus>,
    pub library: LibraryStatus,
    pub processes: Vec<Process>,
    /// The most frequent of the last hour.
    pub decisions: Vec<DecisionTotal>,
}

#[derive(Serialize)]
pub struct LibraryStatus {
    #[serde(flatten)]
    pub counts: Counts,
    #[serde(flatten)]
    pub outlook: Outlook,
    /// Whether the starter set is on.
    pub starter: bool,
    pub starter_warning: Option<String>,
}

/// A pool's settings and its level.
#[derive(Serialize, utoipa::ToSchema)]
pub struct PoolView {
    pub name: String,
    pub kind: String,
    /// Only the demo may use it.
    pub demo: bool,
    pub target: i64,
    pub ready: i64,
    pub low_water: i64,
    pub low_water_percent: i32,
    pub max_age_seconds: i64,
    pub auto: Option<Bounds>,
    /// With the defaults filled in.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    pub settings: Settings,
    pub problem: Option<String>,
}

impl PoolView {
    pub async fn list(db: &Db) -> db::Result<Vec<Self>> {
        let (pools, levels) = (db::pools::all(db).await?, db::stock::levels(db).await?);
        Ok(pools
            .iter()
            .map(|pool| Self::new(pool, levels.of(pool.id)))
            .collect())
    }

    pub async fn of(db: &Db, pool: &Pool) -> db::Result<Self> {
        Ok(Self::new(pool, db::stock::levels(db).await?.of(pool.id)))
    }

    fn new(pool: &Pool, level: Level) -> Self {
        let resolved = kinds::find(&pool.kind).and_then(|kind| kind.resolve(&pool.settings));
        Self {
            name: pool.name.clone(),
            kind: pool.kind.clone(),
            demo: pool.demo,
            target: pool.target,
            ready: level.ready,
            low_water: pool.low_water(),
            low_water_percent: pool.low_water_percent,
            max_age_seconds: pool.max_age_seconds,
            auto: pool.auto().map(|(min, max)| Bounds { min, max }),
            settings: resolved.map_or_else(|_| pool.settings.clone(), |(_, settings)| settings),
            problem: pool.problem.clone(),
        }
    }
}

#[derive(Serialize)]
pub struct PoolStatus {
    #[serde(flatten)]
    pub view: PoolView,
    pub state: FillState,
    pub reason: String,
    pub demand_per_second: f64,
    pub refill_per_second: f64,
    /// What the running workers could render for this pool alone.
    pub capacity_per_second: Option<f64>,
    /// At the present demand, with no refilling.
    pub lasts_seconds: Option<f64>,
    /// At the present demand, with the workers doing all that they can.
    pub empty_in_seconds: Option<f64>,
    pub misses_last_hour: i64,
    pub passed_last_hour: i64,
    pub failed_last_hour: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum FillState {
    Full,
    Filling,
    Resting,
    Stalled,
}

pub async fn gather(backend: &Backend) -> Result<Status> {
    let db = &backend.db;
    let (pools, levels) = (db::pools::all(db).await?, db::stock::levels(db).await?);
    let (recent, costs) = (db::history::recent(db).await?, db::costs::all(db).await?);
    let processes = db::processes::running(db).await?;
    let threads: i32 = processes.iter().map(|process| process.threads).sum();
    let describe = |pool: &Pool| {
        let level = levels.of(pool.id);
        let recent = recent.iter().find(|recent| recent.pool_id == pool.id);
        let recent: Recent = recent.copied().unwrap_or_default();
        let (state, reason) = explain(pool, level, &processes);
        let capacity = match costs.get(&pool.id) {
            _ if threads == 0 || state == FillState::Stalled => Some(0.0),
            cost => cost.map(|cost| f64::from(threads) / cost.seconds),
        };
        let until_empty = |drain: f64| (drain > 0.0).then(|| (level.ready as f64 / drain).round());
        PoolStatus {
            view: PoolView::new(pool, level),
            state,
            reason,
            demand_per_second: recent.demand,
            refill_per_second: recent.refill,
            capacity_per_second: capacity,
            lasts_seconds: until_empty(recent.demand),
            empty_in_seconds: until_empty(recent.demand - capacity.unwrap_or(recent.refill)),
            misses_last_hour: recent.missed,
            passed_last_hour: recent.passed,
            failed_last_hour: recent.failed,
        }
    };
    Ok(Status {
        pools: pools.iter().map(describe).collect(),
        library: LibraryStatus {
            counts: db::pictures::counts(db).await?,
            outlook: outlook(backend).await?,
            starter: db::library::has_starter(db).await?,
            starter_warning: (starter_use::warning(db, &pools).await?)
                .map(|warning| format!("{warning}; {}", starter_use::FIX)),
        },
        processes,
        decisions: db::decisions::last_hour(db).await?,
    })
}

/// Asks the workers' own rule what they make of this level.
fn explain(pool: &Pool, level: Level, processes: &[Process]) -> (FillState, String) {
    // Each is None unless it holds for every worker.
    let of_all = |reason: fn(&Process) -> Option<&str>| -> Option<Vec<&str>> {
        processes
            .iter()
            .filter(|process| process.is_worker())
            .map(reason)
            .collect()
    };
    let (failures, rests) = (
        of_all(|one| one.failure.as_deref()),
        of_all(|one| one.resting.as_deref()),
    );
    let (state, reason) = match (&pool.problem, failures.as_deref(), rests.as_deref()) {
        _ if level.ready.min(level.planned) >= pool.target => {
            (FillState::Full, "it is at its target")
        }
        (Some(problem), ..) => (FillState::Stalled, problem.as_str()),
        (_, Some([]), _) => (FillState::Stalled, "no worker is running"),
        (_, Some([failure, ..]), _) => (FillState::Stalled, *failure),
        _ if level.planned < pool.low_water() && pool.low_water() <= level.ready => {
            (FillState::Filling, "its old entries are being replaced")
        }
        _ if pace::next_pack(pool, level, true).is_some() => {
            (FillState::Filling, "it is running low")
        }
        (.., Some([rest, ..])) => (FillState::Resting, *rest),
        _ => (FillState::Filling, "the service is idle"),
    };
    (state, reason.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::pool;

    #[test]
    fn a_pool_full_of_old_entries_is_not_said_to_be_running_low() {
        let workers = [Process {
            threads: 1,
            ..Process::default()
        }];
        let reason = |ready, planned| {
            let level = Level {
                ready,
                planned,
                unclaimed: planned,
                ..Level::default()
            };
            explain(&pool(1000), level, &workers).1
        };
        assert_eq!(reason(1000, 100), "its old entries are being replaced");
        assert_eq!(reason(100, 100), "it is running low");
        assert_eq!(reason(500, 500), "the service is idle");
    }
}
