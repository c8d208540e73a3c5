//! The `guard` column of `site_policies`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GuardSettings {
    /// Every request is let through, and counted as it would have been treated.
    pub dry_run: bool,
    /// Nobody is challenged while the node cannot reach the database.
    pub fail_open: bool,
    pub default_rules: bool,
    pub clearance_seconds: u32,
    pub clearance_requests: u32,
    /// The path on the guarded site that its proxy passes to Stockade, with no slash at its end.
    pub prefix: String,
    /// The networks of each crawler, by the word that its user agent holds, in lower case.
    pub crawlers: BTreeMap<String, Vec<String>>,
}

impl Default for GuardSettings {
    fn default() -> Self {
        Self {
            dry_run: false,
            fail_open: false,
            default_rules: true,
            // As long as `count_changes` is kept, so that a node that starts knows of every use.
            clearance_seconds: 30 * 60,
            // Forty pages of fifty files each.
            clearance_requests: 2000,
            prefix: "/.stockade".into(),
            crawlers: BTreeMap::new(),
        }
    }
}
