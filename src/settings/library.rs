//! The `[library]` and `[rotation]` settings.

use std::path::PathBuf;

use serde::Deserialize;

use super::policy::PolicyValues;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Library {
    pub wordnet: Option<PathBuf>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rotation {
    schedule: Option<String>,
    time_zone: Option<String>,
    max_exposures: Option<i64>,
    max_age: Option<String>,
    active_pictures: Option<i64>,
    /// A folder or an object-store URL.
    pub inbox: Option<String>,
    pub inbox_upright: bool,
}

impl Rotation {
    /// These win over what the database holds.
    pub fn fixed(&self) -> PolicyValues {
        PolicyValues {
            schedule: self.schedule.clone(),
            time_zone: self.time_zone.clone(),
            max_exposures: self.max_exposures,
            max_age: self.max_age.clone(),
            active_pictures: self.active_pictures,
        }
    }
}
