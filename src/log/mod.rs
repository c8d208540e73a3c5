//! Keeps recurring failures from flooding the log, and words their causes.

pub mod supervisor;

use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// Lets a warning through once in a while, however often its cause recurs.
pub struct LogThrottle {
    gap: Duration,
    last: Mutex<Option<Instant>>,
}

impl LogThrottle {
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
    reminder: Option<LogThrottle>,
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
                    .get_or_insert(LogThrottle::new(Duration::from_secs(30)))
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
