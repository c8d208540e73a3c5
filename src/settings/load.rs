//! Reads the settings from a TOML file and the environment, and checks them.

use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use config::{Config, Environment, File, FileFormat};

use super::{Settings, values};

const PREFIX: &str = "STOCKADE_";

impl Settings {
    pub fn load(file: Option<&Path>) -> Result<Self> {
        let variables = std::env::vars_os().map(|(name, value)| {
            (
                name.to_string_lossy().into_owned(),
                value.to_string_lossy().into_owned(),
            )
        });
        let toml = file.map(read_text).transpose()?;
        let place = file.map_or(String::new(), |file| format!("{} or ", file.display()));
        Self::parse(&toml.unwrap_or_default(), variables)
            .with_context(|| format!("a setting in {place}the {PREFIX}* variables is wrong"))
    }

    pub fn parse(
        toml: &str,
        variables: impl IntoIterator<Item = (String, String)>,
    ) -> Result<Self> {
        let variables = variables
            .into_iter()
            .filter(|(name, _)| is_setting(name))
            .collect();
        let environment = Environment::with_prefix("STOCKADE")
            .prefix_separator("_")
            .separator("__")
            .ignore_empty(true)
            .source(Some(variables));
        let sources = Config::builder()
            .add_source(File::from_str(toml, FileFormat::Toml))
            .add_source(environment);
        let mut settings: Self = sources
            .build()
            .and_then(Config::try_deserialize)
            .map_err(without_source_lines)?;
        settings.read_secret_files()?;
        settings.check()?;
        settings.rotation.fixed().over(&Default::default())?;
        Ok(settings)
    }

    fn read_secret_files(&mut self) -> Result<()> {
        for (name, value, file) in [
            ("master_key", &mut self.master_key, &self.master_key_file),
            (
                "database.url",
                &mut self.database.url,
                &self.database.url_file,
            ),
            ("admin.token", &mut self.admin.token, &self.admin.token_file),
        ] {
            if let Some(file) = file {
                ensure!(
                    value.is_none(),
                    "{name} and {name}_file are both set; keep one"
                );
                *value = Some(read_secret(file)?);
            }
        }
        if let Some(file) = &self.other_master_keys_file {
            self.other_master_keys
                .extend(values::split(&read_text(file)?).map(Into::into));
        }
        for (name, file) in &self.storage.option_files {
            self.storage
                .options
                .insert(name.clone(), read_secret(file)?);
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let day = 86_400.0;
        let rate = 1.0..=1e8;
        let limits: [(&str, f64, RangeInclusive<f64>); _] = [
            (
                "lifetimes.challenge, in seconds,",
                self.lifetimes.challenge.as_secs_f64(),
                1.0..=day,
            ),
            (
                "lifetimes.pass, in seconds,",
                self.lifetimes.pass.as_secs_f64(),
                1.0..=day,
            ),
            (
                "http.idle_timeout, in seconds,",
                self.http.idle_timeout.as_secs_f64(),
                1.0..=day,
            ),
            (
                "http.max_connections",
                self.http.max_connections as f64,
                16.0..=1e6,
            ),
            (
                "database.max_connections",
                self.database.max_connections.into(),
                2.0..=1000.0,
            ),
            ("worker.threads", self.worker.threads as f64, 1.0..=1024.0),
            ("worker.busy_rate", self.worker.busy_rate, 0.0..=1e9),
            (
                "worker.busy_cpu_percent",
                self.worker.busy_cpu_percent,
                0.0..=100.0,
            ),
            (
                "metering.client_burst",
                self.metering.client_burst.into(),
                rate.clone(),
            ),
            (
                "metering.client_per_minute",
                self.metering.client_per_minute.into(),
                rate.clone(),
            ),
            (
                "metering.site_burst",
                self.metering.site_burst.into(),
                rate.clone(),
            ),
            (
                "metering.site_per_minute",
                self.metering.site_per_minute.into(),
                rate.clone(),
            ),
            ("metering.cells", self.metering.cells.into(), 1024.0..=1e8),
            (
                "risk.client_burst",
                self.risk.client_burst.into(),
                rate.clone(),
            ),
            (
                "risk.client_per_minute",
                self.risk.client_per_minute.into(),
                rate.clone(),
            ),
            (
                "risk.network_burst",
                self.risk.network_burst.into(),
                rate.clone(),
            ),
            (
                "risk.network_per_minute",
                self.risk.network_per_minute.into(),
                rate,
            ),
        ];
        for (name, value, range) in limits {
            ensure!(
                range.contains(&value),
                "{name} must be from {} to {}, not {value}",
                range.start(),
                range.end()
            );
        }
        Ok(())
    }
}

/// Kubernetes gives every pod `STOCKADE_PORT` and the like for a service named `stockade`, and
/// scripts commonly keep the program's path in `STOCKADE_BIN`. Any other unknown name is an error.
fn is_setting(name: &str) -> bool {
    let Some(rest) = name.strip_prefix(PREFIX) else {
        return false;
    };
    let foreign = |word: &str| matches!(word, "PORT" | "SERVICE" | "BIN" | "CONFIG");
    rest.contains("__") || !rest.split('_').any(foreign)
}

/// A TOML syntax error quotes the line, which may hold a secret.
fn without_source_lines(error: config::ConfigError) -> anyhow::Error {
    let text = error.to_string();
    let quoted = |line: &str| {
        line.split_once('|')
            .is_some_and(|(margin, _)| margin.trim().bytes().all(|b| b.is_ascii_digit()))
    };
    anyhow!(
        text.lines()
            .filter(|line| !quoted(line) && !line.is_empty())
            .collect::<Vec<_>>()
            .join(": ")
    )
}

fn read_secret(file: &PathBuf) -> Result<values::Secret> {
    let text = read_text(file)?.trim().to_owned();
    ensure!(!text.is_empty(), "{} is empty", file.display());
    Ok(text.into())
}

/// UTF-8, or UTF-16 as Windows tools save it.
fn read_text(file: impl AsRef<Path>) -> Result<String> {
    let file = file.as_ref();
    let bytes = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    if malformed || text.contains('\0') {
        let line = text
            .lines()
            .position(|line| line.contains(['\u{fffd}', '\0']))
            .unwrap_or(0)
            + 1;
        bail!(
            "line {line} of {} is not UTF-8; save the file as UTF-8",
            file.display()
        );
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    const EXAMPLE: &str = include_str!("../../config/stockade.toml");

    fn parse(toml: &str, variables: &[(&str, &str)]) -> Result<Settings> {
        Settings::parse(
            toml,
            variables
                .iter()
                .map(|(name, value)| (name.to_string(), value.to_string())),
        )
    }

    fn error(toml: &str, variables: &[(&str, &str)]) -> String {
        format!("{:#}", parse(toml, variables).unwrap_err())
    }

    #[test]
    fn the_example_file_states_the_defaults() {
        assert_eq!(
            format!("{:?}", parse(EXAMPLE, &[]).unwrap()),
            format!("{:?}", Settings::default())
        );
    }

    #[test]
    fn every_key_that_the_example_comments_out_exists() {
        let commented =
            |line: &&str| line.starts_with('#') && !line.starts_with("# ") && line.contains(" = ");
        for line in EXAMPLE.lines().filter(commented) {
            if let Err(error) = parse(&EXAMPLE.replace(line, &line[1..]), &[]) {
                assert!(
                    error.to_string().starts_with("cannot read"),
                    "{line}: {error:#}"
                );
            }
        }
    }

    #[test]
    fn the_environment_overrides_the_file() {
        let toml = "[lifetimes]\nchallenge = 10\npass = '2m'";
        let settings = parse(
            toml,
            &[
                ("STOCKADE_LIFETIMES__CHALLENGE", "45"),
                ("STOCKADE_HTTP__TRUSTED_PROXIES", "127.0.0.1, ::1/128"),
                ("STOCKADE_ADMIN__TOKEN", "007"),
                ("STOCKADE_SERVICE_HOST", "set by Kubernetes"),
            ],
        )
        .unwrap();
        assert_eq!(settings.lifetimes.challenge, Duration::from_secs(45));
        assert_eq!(settings.lifetimes.pass, Duration::from_secs(120));
        assert_eq!(settings.http.trusted_proxies.len(), 2);
        assert_eq!(settings.admin.token.unwrap().expose(), "007");
    }

    #[test]
    fn a_wrong_setting_is_named() {
        assert!(error("[http]\nlisen = 'x'", &[]).contains("lisen"));
        assert!(error("", &[("STOCKADE_HTTP_LISTEN", "x")]).contains("http_listen"));
        assert!(error("", &[("STOCKADE_HTTP__LISTEN", "8080")]).contains("http.listen"));
        assert!(error("", &[("STOCKADE_LIFETIMES__PASS", "0")]).contains("lifetimes.pass"));
    }

    #[test]
    fn a_syntax_error_gives_the_line_number_but_not_the_line() {
        let message = error("\nmaster_key = \"hunter2", &[]);
        assert!(
            message.contains("line 2") && !message.contains("hunter2"),
            "{message}"
        );
    }
}
