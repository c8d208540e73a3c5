//! The rotation's schedule and limits. Each comes from the settings, else from the database, else
//! from its default.

use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::{cron::CronSchedule, values::parse_duration};

/// Those that one source gives. The database holds one as JSON, so a new field needs a default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PolicyValues {
    pub schedule: Option<String>,
    pub time_zone: Option<String>,
    pub max_exposures: Option<i64>,
    pub max_age: Option<String>,
    pub active_pictures: Option<i64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, utoipa::ToSchema)]
#[schema(as = RotationPolicy)]
pub struct Policy {
    /// A cron expression, or `off`.
    pub schedule: String,
    pub time_zone: String,
    pub max_exposures: i64,
    #[serde(serialize_with = "in_words")]
    #[schema(value_type = String)]
    pub max_age: Duration,
    /// How many imported pictures are in use at a time.
    pub active_pictures: i64,
}

impl PolicyValues {
    /// The policy with these values, and with those of `saved` where it has none.
    pub fn over(&self, saved: &Self) -> Result<Policy> {
        let text = |own: &Option<String>, saved: &Option<String>, default: &str| {
            own.as_deref()
                .or(saved.as_deref())
                .unwrap_or(default)
                .trim()
                .to_owned()
        };
        let max_age = parse_duration(&text(&self.max_age, &saved.max_age, "180d"));
        let policy = Policy {
            schedule: text(&self.schedule, &saved.schedule, "0 3 * * *"),
            time_zone: text(&self.time_zone, &saved.time_zone, "UTC"),
            // What `stockade audit` recommends on its default assumptions.
            max_exposures: self.max_exposures.or(saved.max_exposures).unwrap_or(4000),
            max_age: max_age.map_err(|cause| anyhow!("rotation.max_age: {cause}"))?,
            active_pictures: self
                .active_pictures
                .or(saved.active_pictures)
                .unwrap_or(1000),
        };
        policy.check().map(|()| policy)
    }

    /// The names of those that it gives.
    pub fn names(&self) -> Vec<&'static str> {
        let given = [
            ("schedule", self.schedule.is_some()),
            ("time_zone", self.time_zone.is_some()),
            ("max_exposures", self.max_exposures.is_some()),
            ("max_age", self.max_age.is_some()),
            ("active_pictures", self.active_pictures.is_some()),
        ];
        given
            .into_iter()
            .filter_map(|(name, is_given)| is_given.then_some(name))
            .collect()
    }
}

/// Whole days stay days, where humantime would make months of them.
fn in_words<S: serde::Serializer>(length: &Duration, out: S) -> Result<S::Ok, S::Error> {
    match (length.as_secs() / 86_400, length.as_secs() % 86_400) {
        (days, 0) => out.collect_str(&format_args!("{days}d")),
        _ => out.collect_str(&humantime::format_duration(*length)),
    }
}

impl Policy {
    /// None when scheduled runs are turned off.
    pub fn schedule(&self) -> Result<Option<CronSchedule>> {
        let zone = self.time_zone.parse().map_err(|_| {
            anyhow!(
                "rotation.time_zone: {:?} is not a time zone; write it like Europe/Berlin or UTC",
                self.time_zone
            )
        })?;
        let expression = Some(&*self.schedule).filter(|text| *text != "off");
        let schedule = expression
            .map(|text| CronSchedule::new(text, zone))
            .transpose();
        schedule.map_err(|cause| anyhow!("rotation.schedule: {cause}"))
    }

    fn check(&self) -> Result<()> {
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
