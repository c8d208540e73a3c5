//! The flags of `stockade site` that set up its guard.

use std::{path::PathBuf, time::Duration};

use anyhow::{Context, Result};

use super::text_file;
use crate::{
    admin::guard_change::GuardChange, db::guard_settings::GuardSettings,
    gate::risk::crawlers::LARGEST_LIST, settings::values::parse_duration,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Guard, for a site behind a reverse proxy")]
pub struct GuardOptions {
    /// Let every request through, and count those that would have been stopped
    #[arg(long)]
    guard_dry_run: bool,
    /// Stop them again [default]
    #[arg(long, conflicts_with = "guard_dry_run")]
    no_guard_dry_run: bool,
    /// Challenge nobody while the database cannot be reached
    #[arg(long)]
    guard_fail_open: bool,
    /// Keep visitors with no clearance out meanwhile [default]
    #[arg(long, conflicts_with = "guard_fail_open")]
    no_guard_fail_open: bool,
    /// Let through robots.txt, /.well-known, the favicon and feeds [default]
    #[arg(long)]
    guard_default_rules: bool,
    /// Guard those too
    #[arg(long, conflicts_with = "guard_default_rules")]
    no_guard_default_rules: bool,
    /// The path that the proxy passes to Stockade [default: /.stockade]
    #[arg(long, value_name = "PATH")]
    guard_prefix: Option<String>,
    /// How long a clearance lasts [default: 30m]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    clearance_time: Option<Duration>,
    /// How many requests a clearance lets through [default: 2000]
    #[arg(long, value_name = "N")]
    clearance_requests: Option<u32>,
    /// Let through the crawler with NAME in its user agent, from the networks in its engine's JSON list
    #[arg(long, value_name = "NAME=FILE", value_parser = parse_crawler)]
    crawler: Vec<(String, PathBuf)>,
    /// Remove a crawler
    #[arg(long, value_name = "NAME")]
    no_crawler: Vec<String>,
}

fn parse_crawler(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, file) = (text.split_once('=')).ok_or("write it like googlebot=googlebot.json")?;
    Ok((name.to_owned(), file.into()))
}

impl TryFrom<GuardOptions> for GuardChange {
    type Error = anyhow::Error;

    fn try_from(options: GuardOptions) -> Result<Self> {
        let either = |on: bool, off: bool| (on || off).then_some(on);
        let removed = options.no_crawler.into_iter().map(|name| Ok((name, None)));
        let added = options.crawler.into_iter().map(|(name, path)| {
            let list = text_file::read(&path, "a list", LARGEST_LIST)
                .with_context(|| format!("cannot read {}, so nothing was changed", path.display()));
            Ok((name, Some(list?)))
        });
        Ok(Self {
            dry_run: either(options.guard_dry_run, options.no_guard_dry_run),
            fail_open: either(options.guard_fail_open, options.no_guard_fail_open),
            default_rules: either(options.guard_default_rules, options.no_guard_default_rules),
            clearance_time: options.clearance_time,
            clearance_requests: options.clearance_requests,
            prefix: options.guard_prefix,
            crawlers: removed.chain(added).collect::<Result<_>>()?,
        })
    }
}

/// For the site's row in a table: the settings that are not the defaults.
pub fn notes(guard: &GuardSettings) -> impl Iterator<Item = String> {
    let usual = GuardSettings::default();
    let (seconds, requests) = (guard.clearance_seconds, guard.clearance_requests);
    let time = humantime::format_duration(Duration::from_secs(seconds.into()));
    let notes = [
        guard.dry_run.then(|| "guard in a dry run".to_owned()),
        guard.fail_open.then(|| "guard fails open".to_owned()),
        (!guard.default_rules).then(|| "no default rules".to_owned()),
        (guard.prefix != usual.prefix).then(|| format!("guard under {}", guard.prefix)),
        ((seconds, requests) != (usual.clearance_seconds, usual.clearance_requests))
            .then(|| format!("clearance for {time} or {requests} requests")),
    ];
    let crawlers = guard.crawlers.keys().map(|name| format!("lets {name} in"));
    notes.into_iter().flatten().chain(crawlers)
}
