//! `stockade status`.

use anyhow::Result;

use super::{
    Context, output,
    units::{self, rate},
};
use crate::admin::status::{self, FillState, LibraryStatus, PoolStatus, Status};

pub fn run(context: &Context) -> Result<()> {
    context.with_backend(async |backend| {
        let status = status::gather(&backend).await?;
        context.print(&status, || {
            [
                pools(&status),
                processes(&status),
                decisions(&status) + &library(&status),
            ]
            .join("\n")
        })
    })
}

fn pools(status: &Status) -> String {
    let row = |pool: &PoolStatus| {
        let view = &pool.view;
        let time = |seconds: Option<f64>| seconds.map_or("-".into(), units::time);
        [
            view.name.clone(),
            view.kind.clone(),
            view.ready.to_string(),
            format!("{}{}", view.target, view.auto.map_or("", |_| " auto")),
            (100 * view.ready)
                .checked_div(view.target)
                .map_or("-".into(), |fill| format!("{}%", fill.min(100))),
            rate(pool.demand_per_second),
            rate(pool.refill_per_second),
            time(pool.lasts_seconds),
            time(pool.empty_in_seconds),
            pool.misses_last_hour.to_string(),
        ]
    };
    let heading = [
        "POOL",
        "KIND",
        "READY",
        "TARGET",
        "FILL",
        "DEMAND/S",
        "REFILL/S",
        "LASTS",
        "EMPTY IN",
        "MISSES/1H",
    ];
    let mut text = output::table(heading, status.pools.iter().map(row));
    for pool in &status.pools {
        let state = match pool.state {
            FillState::Full => continue,
            FillState::Filling => "is filling",
            FillState::Resting => "is resting",
            FillState::Stalled => "cannot be filled",
        };
        text += &format!("{} {state}: {}\n", pool.view.name, pool.reason);
    }
    text
}

fn processes(status: &Status) -> String {
    if status.processes.is_empty() {
        return "No node is running.\n".into();
    }
    let rows = status.processes.iter().map(|process| {
        let worker = match (&process.resting, process.threads) {
            (_, 0) => "-".into(),
            _ if process.failure.is_some() => "failing".into(),
            (None, _) => "free to fill".into(),
            (Some(reason), _) => format!("resting: {reason}"),
        };
        let threads = process.threads.to_string();
        [
            process.host.clone(),
            process.role.clone(),
            process.version.clone(),
            threads,
            worker,
        ]
    });
    let mut text = output::table(["HOST", "ROLE", "VERSION", "THREADS", "WORKER"], rows);
    for process in &status.processes {
        if let Some(failure) = &process.failure {
            text += &format!("On {}, the worker is failing: {failure}\n", process.host);
        }
        for (job, count) in &process.panics {
            text += &format!(
                "On {}, {job} panicked and was restarted (times: {count}); see the log.\n",
                process.host
            );
        }
    }
    text
}

fn decisions(status: &Status) -> String {
    if status.decisions.is_empty() {
        return String::new();
    }
    let rows = status.decisions.iter().map(|total| {
        [
            total.site.clone(),
            total.decision.clone(),
            total.reason.clone(),
            total.count.to_string(),
        ]
    });
    output::table(["SITE", "DECISION", "REASON", "ATTEMPTS/1H"], rows) + "\n"
}

fn library(status: &Status) -> String {
    let LibraryStatus {
        counts,
        outlook,
        starter_warning,
        ..
    } = &status.library;
    let mut text = format!(
        "Library: {} active, {} in reserve, {} retired, {} blocked",
        counts.active, counts.reserve, counts.retired, counts.blocked
    );
    if counts.pending > 0 {
        text += &format!(", {} waiting for review", counts.pending);
    }
    if let Some(days) = outlook.days_left {
        text += &format!(
            "; it lasts {} at the present traffic",
            units::time(days * 86_400.0)
        );
    }
    text.extend(
        outlook
            .warning
            .iter()
            .chain(starter_warning)
            .map(|warning| format!("\nWarning: {warning}")),
    );
    text
}
