//! Everything that is counted about clients, networks and sites. A request reads and changes this
//! node's copy, and `exchange` trades the changes with the other nodes.

pub mod clearances;
pub mod client;
pub mod exchange;
mod meter;
pub mod surge;

use std::time::{Duration, Instant};

use clearances::ClearanceUses;
use foldhash::HashMap;
use meter::{Bucket, Meter};
use parking_lot::Mutex;
use surge::Surges;

use crate::settings::Settings;

/// Bounds what a node holds and sends between two exchanges. A client that is left out is still
/// counted on this node, and a busy one is unlikely to be left out.
const MOST_UNSENT: usize = 32_768;
/// With 10,000 sites busy at once, about one in fifty shares both of its cells.
const SITE_CELLS: usize = 1 << 16;
/// The clock starts here, so that changes made before this node started have a time too.
const CLOCK_START: Duration = Duration::from_hours(24);

/// The order is part of what nodes exchange, so a new one goes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Counter {
    /// Rounds taken and wrong answers, against the allowances.
    ClientAllowance,
    SiteAllowance,
    /// Attempts begun.
    ClientRate,
    /// Work finished.
    NetworkRate,
    Failures,
    FastAnswers,
    /// Attempts begun with a proof in place of work.
    ClientFallbacks,
    SiteFallbacks,
    /// Those of them that needed no puzzle.
    SiteFallbackPasses,
    /// Slips that were held against pictures.
    NetworkSlips,
    NetworkSlipsOfPicture,
}

/// Stands in a change for a site's finished work, which is not kept in a meter.
const SURGE: u8 = u8::MAX;
/// The same for the uses of a clearance.
const CLEARANCE: u8 = u8::MAX - 1;
/// The debt at which a client's proof of work is at its hardest, and its risk at its highest.
pub const CLIENT_DEBT: u64 = 40;
/// The same for a network's risk.
pub const NETWORK_DEBT: u64 = 250;
/// The same for the proof that a site's fallback asks for.
pub const FALLBACK_DEBT: u64 = 120;

type Changes = HashMap<(u8, u64), i32>;

pub struct Counts {
    /// In the order of `Counter`.
    meters: [Meter; 11],
    pub surges: Surges,
    pub clearances: ClearanceUses,
    /// Its lock also keeps charges apart.
    unsent: Mutex<Changes>,
    started: Instant,
}

impl Counts {
    pub fn new(settings: &Settings) -> Self {
        let (limits, risk) = (&settings.metering, &settings.risk);
        let minutes = |count| Duration::from_mins(count);
        let each = |per_minute: u32| minutes(1) / per_minute;
        let (wide, narrow) = (limits.cells as usize, limits.cells as usize / 4);
        let site_burst = u64::from(limits.site_burst);
        // Cells, burst, the time to earn a token, and the deepest debt.
        let meters = [
            (
                wide,
                limits.client_burst.into(),
                each(limits.client_per_minute),
                CLIENT_DEBT,
            ),
            (
                SITE_CELLS,
                site_burst,
                each(limits.site_per_minute),
                site_burst,
            ),
            (
                wide,
                risk.client_burst.into(),
                each(risk.client_per_minute),
                CLIENT_DEBT,
            ),
            (
                narrow,
                risk.network_burst.into(),
                each(risk.network_per_minute),
                NETWORK_DEBT,
            ),
            (narrow, 2, minutes(2), 5),
            (narrow, 0, minutes(5), 5),
            (narrow, 10, minutes(1), 0),
            (SITE_CELLS, 200, each(60), FALLBACK_DEBT),
            (SITE_CELLS, 50, each(10), 0),
            (narrow, 4, minutes(60), 0),
            (narrow, 1, minutes(30 * 24 * 60), 0),
        ];
        Self {
            meters: meters.map(|(cells, burst, period, deepest)| {
                Meter::new(
                    cells,
                    Bucket {
                        burst,
                        period,
                        deepest,
                    },
                )
            }),
            surges: Surges::default(),
            clearances: ClearanceUses::default(),
            unsent: Mutex::default(),
            started: Instant::now(),
        }
    }

    pub fn now(&self) -> Duration {
        CLOCK_START + self.started.elapsed()
    }

    pub fn burst(&self, counter: Counter) -> u64 {
        self.meters[counter as usize].bucket.burst
    }

    pub fn used(&self, counter: Counter, key: u64) -> u64 {
        self.meters[counter as usize].used(key, self.now())
    }

    /// By how many tokens taking `cost` would overdraw the bucket: 0 when it is affordable.
    pub fn shortfall(&self, counter: Counter, key: u64, cost: u64) -> u64 {
        self.meters[counter as usize].shortfall(key, cost, self.now())
    }

    /// How long until `cost` is affordable, if it is not now.
    pub fn wait_for(&self, counter: Counter, key: u64, cost: u64) -> Option<Duration> {
        let short = self.shortfall(counter, key, cost);
        (short > 0).then(|| self.meters[counter as usize].time_to_earn(short))
    }

    /// A negative amount gives tokens back.
    pub fn add(&self, counter: Counter, key: u64, amount: i32) {
        self.record(counter as u8, key, amount);
    }

    pub fn add_finished_work(&self, site_id: i64) {
        self.record(SURGE, site_id as u64, 1);
    }

    /// Counts one use, unless the clearance has had `most`.
    pub fn use_clearance(&self, id: u64, most: u32) -> bool {
        let unsent = &mut *self.unsent.lock();
        let has_uses_left = self.clearances.of(id) < most;
        if has_uses_left {
            self.clearances.add(id, 1);
            merge(unsent, (CLEARANCE, id), 1);
        }
        has_uses_left
    }

    fn record(&self, counter: u8, key: u64, amount: i32) {
        let unsent = &mut *self.unsent.lock();
        self.apply(counter, key, amount, self.now());
        merge(unsent, (counter, key), amount);
    }

    /// The caller holds `unsent`. A counter of a later release is passed over.
    fn apply(&self, counter: u8, key: u64, amount: i32, at: Duration) {
        let tokens = amount.unsigned_abs().into();
        match self.meters.get(usize::from(counter)) {
            Some(meter) if amount > 0 => meter.charge(key, tokens, at),
            Some(meter) => meter.refund(key, tokens),
            None if counter == SURGE => self.surges.add(key as i64, amount.into(), at),
            None if counter == CLEARANCE => self.clearances.add(key, amount.unsigned_abs()),
            None => {}
        }
    }
}

fn merge(changes: &mut Changes, name: (u8, u64), amount: i32) {
    if let Some(total) = changes.get_mut(&name) {
        *total = total.saturating_add(amount);
    } else if changes.len() < MOST_UNSENT {
        changes.insert(name, amount);
    }
}
