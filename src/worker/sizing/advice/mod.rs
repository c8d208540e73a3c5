//! The smallest target that covers a pool's demand, and what it costs.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use super::{
    replay::{self, Stretch},
    trial,
};
use crate::{
    db::{self, costs::Cost, history::Minute, pools::Pool},
    library::cache::PictureCache,
    settings,
    storage::Backend,
};

/// Demand has a weekly cycle.
pub const WEEK: Duration = Duration::from_secs(7 * 86_400);
/// Enough to time a pool that no worker has rendered yet, in a fraction of a second.
const TRIAL_ENTRIES: u64 = 16;
const DAY: f64 = 86_400.0;

#[derive(Debug, Clone, Copy)]
pub enum DemandModel {
    /// What was recorded, this far back.
    History(Duration),
    /// A what-if: so many challenges a second for so long, starting with a full pool.
    Peak(f64, Duration),
}

#[derive(Debug, Clone, Copy)]
pub struct AdviceQuery {
    pub demand: DemandModel,
    /// In place of the running workers' rendering threads.
    pub threads: Option<u32>,
}

impl AdviceQuery {
    pub const USUAL: Self = Self {
        demand: DemandModel::History(WEEK),
        threads: None,
    };
}

#[derive(Debug, Serialize)]
pub struct Advice {
    pub pool: String,
    pub current_target: i64,
    /// The smallest that would not have run dry. Too little history never advises a smaller one.
    pub target: i64,
    /// False while the history is shorter than a day and than what was asked for.
    pub enough_history: bool,
    /// The same, with the low-water mark at 100%, so that the workers never rest.
    pub target_never_resting: i64,
    pub storage_bytes: u64,
    pub fill_cpu_seconds: f64,
    /// To replace what is handed out or grows too old. A what-if counts as once a day.
    pub daily_cpu_seconds: f64,
    pub replayed_seconds: f64,
    pub peak_per_second: f64,
    pub mean_per_second: f64,
    pub threads: u32,
    /// For the mean demand of all pools. With fewer, no target lasts.
    pub threads_needed: u32,
    pub render_per_second: f64,
    pub entry: Cost,
}

pub async fn advise(
    backend: &Backend,
    pictures: &PictureCache,
    pool: &Pool,
    question: AdviceQuery,
) -> Result<Advice> {
    let (db, settings) = (&backend.db, &backend.settings.worker);
    let entry = match db::costs::all(db).await?.remove(&pool.id) {
        Some(measured) => measured,
        None => trial::render(pictures, pool, TRIAL_ENTRIES).await??.1,
    };
    let running = db::processes::running(db).await?;
    let threads = match running.iter().map(|process| process.threads as u32).sum() {
        0 => settings.threads as u32,
        threads => threads,
    };
    let workers = Workers {
        threads: question.threads.unwrap_or(threads),
        entry,
        settings,
    };
    let mut others_work = 0.0;
    let stretches = match question.demand {
        DemandModel::History(span) => {
            let minutes = db::history::minutes(db, pool.id, span).await?;
            others_work = minutes.iter().map(|minute| minute.others_work).sum();
            workers.face(&minutes)
        }
        DemandModel::Peak(rate, length) => vec![Stretch {
            seconds: length.as_secs_f64(),
            demand: rate,
            refill: workers.rate(),
            resting: rate > settings.busy_rate,
        }],
    };
    let mut advice = workers.advise(pool, &stretches, others_work);
    if let DemandModel::History(span) = question.demand {
        // The busiest hour of the day may be yet to come.
        advice.enough_history = advice.replayed_seconds >= span.as_secs_f64().min(DAY);
        if !advice.enough_history && advice.target > 0 {
            advice.target = advice.target.max(pool.target);
            advice.storage_bytes = (advice.target as f64 * entry.bytes) as u64;
            advice.fill_cpu_seconds = advice.target as f64 * entry.cpu_seconds;
        }
    }
    Ok(advice)
}

struct Workers<'a> {
    threads: u32,
    entry: Cost,
    settings: &'a settings::Worker,
}

impl Workers<'_> {
    fn rate(&self) -> f64 {
        f64::from(self.threads) / self.entry.seconds
    }

    /// Each minute's demand is taken to come at the rate of its busiest second until it is all
    /// there, which is the worst that the record allows.
    fn face(&self, minutes: &[Minute]) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        let mut previous = minutes.first().map(|minute| minute.at).unwrap_or_default();
        for minute in minutes {
            // No process was running, so nothing was asked for and nothing was rendered.
            let gap = (minute.at - previous).as_seconds_f64() - 60.0;
            previous = minute.at;
            let busy = (minute.demand + minute.others_demand) / 60.0 > self.settings.busy_rate;
            let calm = Stretch {
                seconds: 60.0,
                demand: 0.0,
                refill: self.rate() * self.share(minute),
                resting: busy || !self.settings.may_fill_at(minute.at),
            };
            let peak = minute.peak.clamp(minute.demand / 60.0, minute.demand);
            let rush = if peak > 0.0 {
                minute.demand / peak
            } else {
                0.0
            };
            let parts = [
                (gap, 0.0, 0.0),
                (rush, peak, calm.refill),
                (60.0 - rush, 0.0, calm.refill),
            ];
            let lasting = parts.into_iter().filter(|(seconds, ..)| *seconds > 0.0);
            stretches.extend(lasting.map(|(seconds, demand, refill)| Stretch {
                seconds,
                demand,
                refill,
                ..calm
            }));
        }
        stretches
    }

    /// What the other pools leave over or, when there is too little for all, a part in proportion.
    fn share(&self, minute: &Minute) -> f64 {
        if minute.others_work <= 0.0 {
            return 1.0;
        }
        let own_work = minute.demand * self.entry.seconds;
        let left_over = 1.0 - minute.others_work / (60.0 * f64::from(self.threads));
        left_over.max(own_work / (own_work + minute.others_work))
    }

    fn advise(&self, pool: &Pool, stretches: &[Stretch], others_work: f64) -> Advice {
        let target = replay::smallest_target(stretches, pool.low_water_percent);
        let total = |of: fn(&Stretch) -> f64| stretches.iter().map(of).fold(0.0, |sum, x| sum + x);
        let (seconds, demand) = (
            total(|part| part.seconds),
            total(|part| part.demand * part.seconds),
        );
        // An entry is replaced at 80% of the maximum age.
        let ageing = target as f64 * DAY / (0.8 * pool.max_age_seconds as f64);
        Advice {
            pool: pool.name.clone(),
            current_target: pool.target,
            target,
            enough_history: true,
            target_never_resting: replay::smallest_target(stretches, 100),
            storage_bytes: (target as f64 * self.entry.bytes) as u64,
            fill_cpu_seconds: target as f64 * self.entry.cpu_seconds,
            daily_cpu_seconds: (demand * DAY / seconds.max(DAY)).max(ageing)
                * self.entry.cpu_seconds,
            replayed_seconds: seconds.round(),
            peak_per_second: stretches.iter().map(|part| part.demand).fold(0.0, f64::max),
            mean_per_second: demand / seconds.max(1.0),
            threads: self.threads,
            threads_needed: ((demand * self.entry.seconds + others_work) / seconds.max(1.0)).ceil()
                as u32,
            render_per_second: self.rate(),
            entry: self.entry,
        }
    }
}

/// The next target of a pool that follows the advice. It keeps a quarter in hand, since next week
/// is not this week, and stays put between the advice and half as much again, so it does not flap.
pub fn follow(target: i64, advised: i64, (min, max): (i64, i64)) -> i64 {
    let advised = advised.min(max);
    let near = (advised..=advised + advised / 2).contains(&target);
    (if near { target } else { advised + advised / 4 }).clamp(min, max)
}

#[cfg(test)]
mod tests;
