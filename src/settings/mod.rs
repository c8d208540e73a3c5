//! Every setting and its default. `config/stockade.toml` explains them.

pub mod cron;
mod library;
mod load;
mod metering;
pub mod policy;
pub mod values;
pub mod window;

use std::{collections::BTreeMap, net::SocketAddr, path::PathBuf, time::Duration};

use axum::http::HeaderName;
use chrono::{DateTime, Utc};
use ipnet::IpNet;
pub use library::{Library, Rotation};
pub use metering::{Metering, Risk};
use serde::Deserialize;
use values::Secret;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    data_dir: Option<PathBuf>,
    pub master_key: Option<Secret>,
    master_key_file: Option<PathBuf>,
    /// Keys that this node can open values with, while the master key is being replaced.
    #[serde(deserialize_with = "values::list")]
    pub other_master_keys: Vec<Secret>,
    other_master_keys_file: Option<PathBuf>,
    pub http: Http,
    pub admin: Admin,
    pub database: Database,
    pub storage: Storage,
    pub demo: Demo,
    pub lifetimes: Lifetimes,
    pub metering: Metering,
    pub risk: Risk,
    pub worker: Worker,
    pub library: Library,
    pub rotation: Rotation,
    pub log: Log,
}

impl Settings {
    pub fn data_dir(&self) -> anyhow::Result<PathBuf> {
        let folder = self
            .data_dir
            .clone()
            .or_else(|| Some(dirs::data_dir()?.join("stockade")));
        let folder = folder.ok_or_else(|| {
            anyhow::anyhow!("this user has no data folder; set STOCKADE_DATA_DIR")
        })?;
        Ok(std::path::absolute(folder)?)
    }

    pub fn demo_enabled(&self) -> bool {
        self.demo.enabled.unwrap_or(self.database.url.is_none())
    }

    pub fn accepts_test_keys(&self) -> bool {
        self.http.test_keys.unwrap_or(self.demo_enabled())
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Http {
    #[serde(deserialize_with = "values::address")]
    pub listen: SocketAddr,
    #[serde(deserialize_with = "values::networks")]
    pub trusted_proxies: Vec<IpNet>,
    #[serde(deserialize_with = "values::header_name")]
    pub client_ip_header: HeaderName,
    pub max_connections: usize,
    #[serde(deserialize_with = "values::duration")]
    pub idle_timeout: Duration,
    test_keys: Option<bool>,
}

impl Default for Http {
    fn default() -> Self {
        Self {
            listen: ([127, 0, 0, 1], 8080).into(),
            trusted_proxies: Vec::new(),
            client_ip_header: HeaderName::from_static("x-forwarded-for"),
            max_connections: 4096,
            idle_timeout: Duration::from_secs(20),
            test_keys: None,
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Admin {
    #[serde(deserialize_with = "values::address")]
    pub listen: SocketAddr,
    pub token: Option<Secret>,
    token_file: Option<PathBuf>,
}

impl Default for Admin {
    fn default() -> Self {
        Self {
            listen: ([127, 0, 0, 1], 8081).into(),
            token: None,
            token_file: None,
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Database {
    pub url: Option<Secret>,
    url_file: Option<PathBuf>,
    pub max_connections: u32,
    /// How long `serve` waits at start-up for a database that is not there yet.
    #[serde(deserialize_with = "values::duration")]
    pub wait: Duration,
    /// Where `initdb` and `postgres` are, for the private database.
    pub bin_dir: Option<PathBuf>,
}

impl Default for Database {
    fn default() -> Self {
        Self {
            url: None,
            url_file: None,
            max_connections: 8,
            wait: Duration::from_secs(60),
            bin_dir: None,
        }
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Storage {
    pub url: Option<String>,
    /// Lets the client ask the cloud's instance metadata service for credentials.
    pub instance_credentials: bool,
    pub options: BTreeMap<String, Secret>,
    /// Options whose values are in files.
    option_files: BTreeMap<String, PathBuf>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Demo {
    enabled: Option<bool>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lifetimes {
    #[serde(deserialize_with = "values::duration")]
    pub challenge: Duration,
    #[serde(deserialize_with = "values::duration")]
    pub pass: Duration,
}

impl Default for Lifetimes {
    fn default() -> Self {
        Self {
            challenge: Duration::from_secs(300),
            pass: Duration::from_secs(300),
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Worker {
    pub threads: usize,
    /// The service is busy while all nodes together hand out more challenges a second than this.
    pub busy_rate: f64,
    /// The same for the share of the CPU that other programs use.
    pub busy_cpu_percent: f64,
    #[serde(deserialize_with = "window::list")]
    pub fill_windows: Vec<window::Window>,
    #[serde(deserialize_with = "window::zone")]
    pub time_zone: chrono_tz::Tz,
}

impl Worker {
    pub fn may_fill_at(&self, clock: DateTime<Utc>) -> bool {
        let time = clock.with_timezone(&self.time_zone).time();
        self.fill_windows.is_empty() || self.fill_windows.iter().any(|open| open.contains(time))
    }
}

impl Default for Worker {
    fn default() -> Self {
        Self {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            busy_rate: 50.0,
            busy_cpu_percent: 80.0,
            fill_windows: Vec::new(),
            time_zone: chrono_tz::UTC,
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Log {
    pub level: LogLevel,
    pub format: LogFormat,
}

impl Default for Log {
    fn default() -> Self {
        Self {
            level: LogLevel::Info,
            format: LogFormat::Text,
        }
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogLevel {
    Error,
    Warn,
    Info,
    Debug,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    Text,
    Json,
}
