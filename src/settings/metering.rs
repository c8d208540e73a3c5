//! The allowances, and the rates past which risk rises.

use serde::Deserialize;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Metering {
    pub client_burst: u32,
    pub client_per_minute: u32,
    pub site_burst: u32,
    pub site_per_minute: u32,
    /// The width of the tables that clients are counted in.
    pub cells: u32,
}

impl Default for Metering {
    fn default() -> Self {
        Self {
            client_burst: 40,
            client_per_minute: 20,
            site_burst: 2000,
            site_per_minute: 6000,
            cells: 1 << 18,
        }
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Risk {
    pub client_burst: u32,
    pub client_per_minute: u32,
    pub network_burst: u32,
    pub network_per_minute: u32,
}

impl Default for Risk {
    fn default() -> Self {
        Self {
            client_burst: 10,
            client_per_minute: 2,
            network_burst: 100,
            network_per_minute: 30,
        }
    }
}
