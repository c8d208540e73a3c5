//! Logging, to standard error.

use std::{
    io::IsTerminal,
    time::{Duration, Instant},
};

use parking_lot::Mutex;
use tracing::Level;
use tracing_subscriber::{filter::Targets, fmt, prelude::*};

use crate::settings::{Log, LogFormat, LogLevel};

pub fn init(settings: &Log) {
    let level = match settings.level {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };
    // Libraries' lower levels can quote URLs and statements, so the setting covers only our own.
    let filter = Targets::new()
        .with_target("stockade", level)
        .with_default(Level::ERROR);
    let layer = fmt::layer().with_writer(std::io::stderr).with_target(false);
    let layer = match settings.format {
        LogFormat::Text => layer.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => layer.json().flatten_event(true).boxed(),
    };
    // This fails only when logging is already set up.
    let _ = tracing_subscriber::registry()
        .with(layer)
        .with(filter)
        .try_init();
}

/// Lets a warning through once in a while, however often its cause recurs.
pub struct Seldom {
    gap: Duration,
    last: Mutex<Option<Instant>>,
}

impl Seldom {
    pub const fn new(gap: Duration) -> Self {
        Self {
            gap,
            last: Mutex::new(None),
        }
    }

    pub fn is_due(&self) -> bool {
        let mut last = self.last.lock();
        let due = last.is_none_or(|last| last.elapsed() >= self.gap);
        if due {
            *last = Some(Instant::now());
        }
        due
    }
}

/// Logs when repeated work starts failing, now and then while it does, and when it recovers.
pub struct Trouble {
    work: &'static str,
    reminder: Option<Seldom>,
}

impl Trouble {
    pub fn new(work: &'static str) -> Self {
        Self {
            work,
            reminder: None,
        }
    }

    pub fn note<T>(&mut self, result: Result<T, impl Into<anyhow::Error>>) -> Option<T> {
        match result {
            Ok(value) => {
                if self.reminder.take().is_some() {
                    tracing::info!("{} works again", self.work);
                }
                Some(value)
            }
            Err(error) => {
                if self
                    .reminder
                    .get_or_insert(Seldom::new(Duration::from_secs(30)))
                    .is_due()
                {
                    tracing::warn!("{} failed: {}", self.work, explain(&error.into()));
                }
                None
            }
        }
    }
}

/// The error and its causes on one line, leaving out those that an outer message already quotes.
pub fn explain(error: &anyhow::Error) -> String {
    let mut text = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}
