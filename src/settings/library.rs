//! The `[library]` and `[rotation]` settings.

use std::path::PathBuf;

use serde::Deserialize;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Library {
    pub wordnet: Option<PathBuf>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rotation {
    pub schedule: Option<String>,
    pub max_exposures: Option<u64>,
}
