//! The figures of the whole deployment, which every process reads from the database.

use prometheus_client::registry::Registry;

use super::series::{flag, gauges, label, unlabelled};
use crate::admin::status::{FillState, PoolStatus, Status};

pub fn register(status: &Status, registry: &mut Registry) {
    let mut by_pool = |name, help, level: fn(&PoolStatus) -> f64| {
        let levels = status
            .pools
            .iter()
            .map(|pool| (label("pool", &pool.view.name), level(pool)));
        gauges(registry, name, help, levels);
    };
    by_pool(
        "stockade_pool_ready",
        "Entries that can be handed out",
        |pool| pool.view.ready as f64,
    );
    by_pool("stockade_pool_target", "Entries to keep ready", |pool| {
        pool.view.target as f64
    });
    by_pool(
        "stockade_pool_low_water",
        "The level below which workers never rest",
        |pool| pool.view.low_water as f64,
    );
    by_pool(
        "stockade_pool_stalled",
        "1 if it is short, and no worker can fill it",
        |pool| flag(pool.state == FillState::Stalled),
    );
    by_pool(
        "stockade_pool_empty_in_seconds",
        "Until it is empty at the present demand; +Inf if the workers can keep up",
        |pool| pool.empty_in_seconds.unwrap_or(f64::INFINITY),
    );

    let workers = status.processes.iter().filter(|one| one.is_worker());
    gauges(
        registry,
        "stockade_workers",
        "Workers running",
        unlabelled(workers.count() as f64),
    );

    let (counts, outlook) = (&status.library.counts, &status.library.outlook);
    gauges(
        registry,
        "stockade_library_lasts_seconds",
        "Until the library's exposures are used up; +Inf with no traffic",
        unlabelled(
            outlook
                .days_left
                .map_or(f64::INFINITY, |days| days * 86_400.0),
        ),
    );
    gauges(
        registry,
        "stockade_library_reused_pictures",
        "Pictures in use past their limits, for want of a reserve",
        unlabelled(outlook.reused as f64),
    );
    let states = [
        ("active", counts.active),
        ("reserve", counts.reserve),
        ("retired", counts.retired),
        ("blocked", counts.blocked),
        ("pending", counts.pending),
    ];
    gauges(
        registry,
        "stockade_library_pictures",
        "Pictures in the library",
        states.map(|(state, count)| (label("state", state), count as f64)),
    );
}
