//! Reads `database.url`. Every parameter is honoured, or refused by name.

mod parts;
#[cfg(test)]
mod tests;

use std::{collections::BTreeMap, net::IpAddr, time::Duration};

use anyhow::{Context, Result, anyhow, bail, ensure};
use sqlx::{
    ConnectOptions,
    postgres::{PgConnectOptions, PgSslMode},
};

use super::connect::CONNECT_TIMEOUT;

/// Passed on to sqlx as they are.
const PLAIN: [&str; 8] = [
    "user",
    "password",
    "dbname",
    "application_name",
    "sslrootcert",
    "sslcert",
    "sslkey",
    "statement-cache-capacity",
];

/// Parameters that are accepted only with the values that describe what Stockade does anyway.
const FIXED: [(&str, &[&str]); 8] = [
    ("target_session_attrs", &["any", "read-write", "primary"]),
    ("channel_binding", &["disable", "prefer"]),
    ("gssencmode", &["disable", "prefer"]),
    ("sslnegotiation", &["postgres"]),
    ("sslsni", &["1"]),
    ("sslcompression", &["0"]),
    ("load_balance_hosts", &["disable"]),
    ("client_encoding", &["UTF8", "UTF-8"]),
];

/// How long one server session is ours.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PoolMode {
    /// For the whole connection, as when there is no pooler.
    Session,
    /// For one transaction. Nothing may be prepared, set or locked for longer.
    Transaction,
}

pub struct DatabaseUrl {
    /// Never empty.
    pub hosts: Vec<Host>,
    /// For each host, while looking for the one that takes writes.
    pub connect_timeout: Duration,
    /// None: find out.
    pub pool_mode: Option<PoolMode>,
    /// What `options` sets. A pooler does not pass it on, so it is repeated in SQL.
    pub settings: Vec<(String, String)>,
}

pub struct Host {
    pub options: PgConnectOptions,
    /// For a pooler that refuses `options` at start-up, if `settings` says all that it does.
    pub without_options: Option<PgConnectOptions>,
}

impl Host {
    /// Says where the database is, without its password.
    pub fn describe(&self) -> String {
        let options = &self.options;
        let host = match (options.get_socket(), options.get_host()) {
            (Some(folder), _) => folder.display().to_string(),
            (None, host) if host.contains(':') => format!("[{host}]"),
            (None, host) => host.to_owned(),
        };
        let database = options.get_database().unwrap_or(options.get_username());
        format!("{host}:{}/{database}", options.get_port())
    }
}

impl DatabaseUrl {
    pub fn parse(url: &str) -> Result<Self> {
        (parts::split(url).and_then(Parameters::new))
            .and_then(Parameters::into_url)
            .context("database.url (STOCKADE_DATABASE__URL) is wrong")
    }

    /// One server with no pooler in front of it.
    pub fn direct(options: PgConnectOptions) -> Self {
        Self {
            hosts: vec![Host {
                options: options.extra_float_digits(None),
                without_options: None,
            }],
            connect_timeout: CONNECT_TIMEOUT,
            pool_mode: Some(PoolMode::Session),
            settings: Vec::new(),
        }
    }
}

/// By their usual names. Reading one removes it, so whatever is left at the end is unknown.
struct Parameters(BTreeMap<String, String>);

impl Parameters {
    fn new(given: Vec<(String, String)>) -> Result<Self> {
        let (mut named, mut options) = (BTreeMap::new(), Vec::new());
        for (name, value) in given {
            ensure!(!value.contains('\0'), "its {name:?} holds a NUL");
            let setting = (name.strip_prefix("options[")).and_then(|rest| rest.strip_suffix(']'));
            if let Some(setting) = setting {
                let value = value.replace('\\', r"\\").replace(' ', r"\ ");
                options.push(format!("-c {setting}={value}"));
                continue;
            }
            let (name, value) = match (name.as_str(), value.as_str()) {
                ("options", _) => {
                    options.push(value);
                    continue;
                }
                ("ssl", "true") => ("sslmode", "require"),
                ("pgbouncer", "true") => ("pool_mode", "transaction"),
                ("ssl-mode", value) => ("sslmode", value),
                ("ssl-root-cert" | "ssl-ca", value) => ("sslrootcert", value),
                ("ssl-cert", value) => ("sslcert", value),
                ("ssl-key", value) => ("sslkey", value),
                usual => usual,
            };
            named.insert(name.to_owned(), value.to_owned());
        }
        named.insert("options".into(), options.join(" "));
        Ok(Self(named))
    }

    fn take(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).filter(|value| !value.is_empty())
    }

    fn take_number(&mut self, name: &str) -> Result<Option<u16>> {
        let number = self.take(name).map(|text| text.parse()).transpose();
        number.map_err(|_| anyhow!("{name} must be a whole number up to 65535"))
    }

    fn into_url(mut self) -> Result<DatabaseUrl> {
        self.check_fixed()?;
        let ssl_mode = self.ssl_mode()?;
        let seconds = self.take_number("connect_timeout")?.filter(|n| *n > 0);
        let pool_mode = match self.take("pool_mode").as_deref() {
            None => None,
            Some("session") => Some(PoolMode::Session),
            Some("transaction") => Some(PoolMode::Transaction),
            Some(other) => bail!("pool_mode must be session or transaction, not {other:?}"),
        };
        let options = self.take("options");
        let settings = options.as_deref().and_then(parts::settings_in);
        let places = self.places()?;
        let fallback = self.take("fallback_application_name");
        let mut shared = vec![("application_name", fallback.unwrap_or("stockade".into()))];
        shared.extend(
            PLAIN
                .map(|name| Some((name, self.take(name)?)))
                .into_iter()
                .flatten(),
        );
        if let Some(name) = self.0.keys().next() {
            bail!("it has the parameter {name:?}, which Stockade does not know or cannot honour");
        }

        let host = |place: Place| {
            let build = |options: Option<&String>| {
                let options = options.map(|options| ("options", options.clone()));
                connect_options(place.iter().chain(&shared).chain(&options), ssl_mode)
            };
            Ok(Host {
                options: build(options.as_ref())?,
                without_options: settings.is_some().then(|| build(None)).transpose()?,
            })
        };
        Ok(DatabaseUrl {
            hosts: places.into_iter().map(host).collect::<Result<_>>()?,
            connect_timeout: seconds.map_or(CONNECT_TIMEOUT, |n| Duration::from_secs(n.into())),
            pool_mode,
            settings: settings.unwrap_or_default(),
        })
    }

    fn check_fixed(&mut self) -> Result<()> {
        for (name, accepted) in FIXED {
            let Some(value) = self.take(name) else {
                continue;
            };
            let advice = match (name, value.as_str()) {
                ("channel_binding", "require") => {
                    ". Replace it with sslmode=verify-full, which also keeps an impostor out"
                }
                _ => "",
            };
            ensure!(
                accepted.iter().any(|one| one.eq_ignore_ascii_case(&value)),
                "Stockade cannot honour {name}={value:?}; it takes {}{advice}",
                accepted.join(" or ")
            );
        }
        Ok(())
    }

    /// As in libpq, naming an authority makes `require` check the server's certificate.
    fn ssl_mode(&mut self) -> Result<PgSslMode> {
        let text = (self.take("sslmode")).or_else(|| std::env::var("PGSSLMODE").ok());
        let mode = text.filter(|text| !text.is_empty()).map(|text| {
            text.parse().map_err(|_| {
                anyhow!("sslmode must be disable, allow, prefer, require, verify-ca or verify-full, not {text:?}")
            })
        });
        let mode = mode.transpose()?;
        if self.0.get("sslrootcert").is_some_and(|ca| ca == "system") {
            self.take("sslrootcert");
            ensure!(
                matches!(mode, None | Some(PgSslMode::VerifyFull)),
                "sslrootcert=system needs sslmode=verify-full"
            );
            return Ok(PgSslMode::VerifyFull);
        }
        self.0
            .retain(|name, file| !(name == "sslrootcert" && file.is_empty()));
        for name in ["sslrootcert", "sslcert", "sslkey"] {
            let file = self.0.get(name);
            let file = file.filter(|file| !file.is_empty() && !file.contains("-----BEGIN"));
            if let Some(file) = file.filter(|_| !matches!(mode, Some(PgSslMode::Disable))) {
                std::fs::File::open(file)
                    .with_context(|| format!("cannot read {name} {file:?}"))?;
            }
        }
        Ok(match mode {
            Some(PgSslMode::Require) if self.0.contains_key("sslrootcert") => PgSslMode::VerifyCa,
            // With `allow`, sqlx would never try TLS.
            None | Some(PgSslMode::Allow) => PgSslMode::Prefer,
            Some(mode) => mode,
        })
    }

    fn places(&mut self) -> Result<Vec<Place>> {
        let [hosts, addresses, mut ports] = ["host", "hostaddr", "port"].map(|name| {
            let list = self.take(name);
            let items = list.iter().flat_map(|list| list.split(','));
            items.map(str::to_owned).collect::<Vec<_>>()
        });
        let count = hosts.len().max(addresses.len()).max(1);
        if let [only] = &ports[..] {
            ports = vec![only.clone(); count];
        }
        let mut places = vec![Place::new(); count];
        for (name, list) in [("host", hosts), ("hostaddr", addresses), ("port", ports)] {
            ensure!(
                list.is_empty() || list.len() == count,
                "it names {count} servers, but its {name} lists {}",
                list.len()
            );
            let given = (places.iter_mut().zip(list)).filter(|(_, value)| !value.is_empty());
            for (place, value) in given {
                match name {
                    "port" if value.parse::<u16>().is_err() => bail!("a port is not a port number"),
                    "hostaddr" if value.parse::<IpAddr>().is_err() => {
                        bail!("hostaddr must be an IP address")
                    }
                    _ => place.push((name, value)),
                }
            }
        }
        Ok(places)
    }
}

/// One server's `host`, `hostaddr` and `port`, as far as they are given.
type Place = Vec<(&'static str, String)>;

/// Goes through sqlx's own parser, which also reads the `PG*` variables and `~/.pgpass`.
fn connect_options<'a>(
    parameters: impl Iterator<Item = &'a (&'static str, String)>,
    ssl_mode: PgSslMode,
) -> Result<PgConnectOptions> {
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(parameters)
        .finish();
    let options: PgConnectOptions = (format!("postgres:///?{query}").parse())
        .context("statement-cache-capacity must be a whole number")?;
    // A socket never has TLS, whatever the URL asks of its other hosts.
    let is_socket = options.get_socket().is_some() || options.get_host().starts_with('/');
    Ok(options
        .ssl_mode(if is_socket {
            PgSslMode::Disable
        } else {
            ssl_mode
        })
        // PgBouncer refuses this at start-up. It has no effect on the binary format.
        .extra_float_digits(None)
        .disable_statement_logging())
}
