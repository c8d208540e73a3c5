//! The `[library]` and `[rotation]` settings.

use std::{path::PathBuf, time::Duration};

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;

use super::{cron::CronSchedule, values};

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Library {
    pub wordnet: Option<PathBuf>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rotation {
    schedule: String,
    time_zone: String,
    pub max_exposures: i64,
    #[serde(deserialize_with = "values::duration")]
    pub max_age: Duration,
    /// How many imported pictures are in use at a time.
    pub active_pictures: i64,
    /// A folder or an object-store URL.
    pub inbox: Option<String>,
    pub inbox_upright: bool,
}

impl Default for Rotation {
    fn default() -> Self {
        Self {
            schedule: "0 3 * * *".into(),
            time_zone: "UTC".into(),
            // What `stockade audit` recommends on its default assumptions.
            max_exposures: 4000,
            max_age: Duration::from_secs(180 * 86_400),
            active_pictures: 1000,
            inbox: None,
            inbox_upright: false,
        }
    }
}

impl Rotation {
    /// None when scheduled runs are turned off.
    pub fn schedule(&self) -> Result<Option<CronSchedule>> {
        let zone = self.time_zone.trim().parse().map_err(|_| {
            anyhow!(
                "rotation.time_zone: {:?} is not a time zone; write it like Europe/Berlin or UTC",
                self.time_zone
            )
        })?;
        let expression = Some(self.schedule.trim()).filter(|text| *text != "off");
        let schedule = expression
            .map(|text| CronSchedule::new(text, zone))
            .transpose();
        schedule.map_err(|cause| anyhow!("rotation.schedule: {cause}"))
    }

    pub(super) fn check(&self) -> Result<()> {
        for (name, value, most) in [
            ("max_exposures", self.max_exposures, 1_000_000_000_000),
            // A worker holds the active pictures in memory.
            ("active_pictures", self.active_pictures, 20_000),
        ] {
            ensure!(
                (1..=most).contains(&value),
                "rotation.{name} must be from 1 to {most}, not {value}"
            );
        }
        ensure!(
            self.max_age.as_secs() > 0,
            "rotation.max_age must be a second or more"
        );
        self.schedule().map(drop)
    }
}
