//! Says whether a worker may fill pools to their targets now, and if not, why.

use std::{
    fmt,
    time::{Duration, Instant},
};

use chrono::{DateTime, Utc};
use parking_lot::Mutex;

use super::cpu::CpuLoad;
use crate::settings;

/// Under CPU pressure the worker rests for this long and then fills for as long, so a machine that
/// is always loaded still gets full pools. A turn fits two of the slowest packs.
const TURN: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, PartialEq)]
pub enum Rest {
    Traffic { rate: f64, limit: f64 },
    Cpu(CpuLoad),
    Window(String),
}

impl Rest {
    pub const CODES: [&str; 3] = ["traffic", "cpu", "window"];

    pub fn code(&self) -> &'static str {
        Self::CODES[match self {
            Self::Traffic { .. } => 0,
            Self::Cpu(_) => 1,
            Self::Window(_) => 2,
        }]
    }
}

impl fmt::Display for Rest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Traffic { rate, limit } => write!(
                out,
                "the service is busy, with {rate:.0} challenges a second (worker.busy_rate is {limit})"
            ),
            Self::Cpu(CpuLoad { percent, of }) => write!(
                out,
                "other programs use {percent:.0}% of the {of}'s CPU, so it fills only half of the time"
            ),
            Self::Window(windows) => write!(out, "it is outside the fill windows ({windows})"),
        }
    }
}

pub struct Idle {
    settings: settings::Worker,
    /// The load, while it is over the limit, and when it went over.
    pressure: Mutex<Option<(CpuLoad, Instant)>>,
}

impl Idle {
    pub fn new(settings: settings::Worker) -> Self {
        Self {
            settings,
            pressure: Mutex::default(),
        }
    }

    pub fn note_load(&self, load: Option<CpuLoad>, now: Instant) {
        let mut pressure = self.pressure.lock();
        let since = pressure.map_or(now, |(_, since)| since);
        let over = load.filter(|load| load.percent > self.settings.busy_cpu_percent);
        *pressure = over.map(|load| (load, since));
    }

    /// `rate` is the challenges that all nodes together hand out each second.
    pub fn rest(&self, rate: f64, clock: DateTime<Utc>) -> Option<Rest> {
        let settings = &self.settings;
        if !settings.may_fill_at(clock) {
            let windows: Vec<_> = settings
                .fill_windows
                .iter()
                .map(ToString::to_string)
                .collect();
            let zone = settings.time_zone;
            return Some(Rest::Window(format!("{} {zone}", windows.join(", "))));
        }
        let limit = settings.busy_rate;
        if rate > limit {
            return Some(Rest::Traffic { rate, limit });
        }
        self.pressure.lock().map(|(load, _)| Rest::Cpu(load))
    }

    /// Whether only pools that are running low get a pack at this instant.
    pub fn holds_back(&self, rate: f64, clock: DateTime<Utc>, now: Instant) -> bool {
        match self.rest(rate, clock) {
            Some(Rest::Cpu(_)) => self.pressure.lock().is_some_and(|(_, since)| {
                ((now - since).as_millis() / TURN.as_millis()).is_multiple_of(2)
            }),
            rest => rest.is_some(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::window::Window;

    #[test]
    fn endless_cpu_pressure_leaves_half_of_the_time_for_filling() {
        let (idle, start) = (Idle::new(Default::default()), Instant::now());
        let turns = |percent| {
            let of = "machine";
            let seconds = (0..12).map(|second| start + Duration::from_secs(second));
            let states = seconds.map(|now| {
                idle.note_load(Some(CpuLoad { percent, of }), now);
                if idle.holds_back(0.0, Utc::now(), now) {
                    '.'
                } else {
                    '#'
                }
            });
            states.collect::<String>()
        };
        assert_eq!(turns(100.0), "...###...###");
        let reason = idle.rest(0.0, Utc::now()).unwrap().to_string();
        assert!(reason.contains("100% of the machine's CPU"), "{reason}");
        assert_eq!(turns(60.0), "############");
    }

    #[test]
    fn windows_are_in_local_time_in_summer_and_winter() {
        let idle = Idle::new(settings::Worker {
            fill_windows: vec![Window::parse("02:00-04:00").unwrap()],
            time_zone: chrono_tz::Europe::Berlin,
            ..Default::default()
        });
        let code = |rate, time: &str| {
            idle.rest(rate, time.parse().unwrap())
                .map(|rest| rest.code())
        };
        assert_eq!(code(0.0, "2027-01-10T00:30:00Z"), Some("window"));
        assert_eq!(code(0.0, "2027-07-10T00:30:00Z"), None);
        assert_eq!(code(51.0, "2027-07-10T00:30:00Z"), Some("traffic"));
    }
}
