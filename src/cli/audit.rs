//! `stockade audit`: how often simple bots pass a kind or a pool.

use std::{fs, path::PathBuf};

use anyhow::{Context as _, Result};
use indicatif::{ProgressBar, ProgressStyle};
use rand::RngExt;

use super::{Context, plan::chance, subject};
use crate::{
    kinds::attempt::Rounds,
    measure::audit::{Assumptions, Audit},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    subject: subject::Args,
    /// How many puzzles each bot is tested on
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=5_000))]
    count: u32,
    /// Also write audit.json and audit.html to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// An attempt takes K right rounds out of M [default: the kind's own]
    #[arg(long, value_name = "K/M")]
    rounds: Option<Rounds>,
    /// Let the matcher also try each picture tilted this far either way. Stronger, and slower
    #[arg(long, value_name = "DEGREES", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=45))]
    search_tilt: u8,
    /// Attempts a day, for the recommended library size
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u64).range(1..))]
    traffic: u64,
    /// The share of all puzzles that an attacker collects and labels
    #[arg(long, value_name = "SHARE", default_value_t = 0.001, value_parser = share)]
    harvest: f64,
    /// The chance that a person gets one round right
    #[arg(long, value_name = "P", default_value_t = 0.95, value_parser = share)]
    human: f64,
    /// For imagination: admit distortions whose attack probability is under this
    #[arg(long, value_name = "T", default_value_t = crate::measure::audit::THRESHOLD, value_parser = share)]
    threshold: f64,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let mut subject = args.subject.open(context)?;
    anyhow::ensure!(
        subject.kind.name != crate::kinds::work::KIND.name,
        "any program can do work, so there is nothing to audit; docs/modes.md says what it costs"
    );
    // Before the work, so that a bad path costs no wait.
    if let Some(folder) = &args.out {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }
    let audit = Audit {
        kind: subject.kind,
        settings: subject.settings,
        rounds: args.rounds,
        count: args.count as usize,
        seed: subject.random.random(),
        search_tilt: args.search_tilt.into(),
        outlook: Assumptions {
            traffic: args.traffic,
            harvest: args.harvest,
            human: args.human,
        },
        threshold: args.threshold,
    };
    let progress = ProgressBar::new(0).with_style(ProgressStyle::with_template(
        "{msg:12} {wide_bar} {pos}/{len}",
    )?);
    let report = audit.run(&subject.deck, &progress);
    progress.finish_and_clear();
    let report = report?;
    if let Some(folder) = &args.out {
        for (name, text) in [
            ("audit.json", serde_json::to_string_pretty(&report)?),
            ("audit.html", report.html()),
        ] {
            let path = folder.join(name);
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        }
    }
    context.print(&report, || report.to_string())
}

fn share(text: &str) -> Result<f64, &'static str> {
    chance(text)
        .ok()
        .filter(|value| *value > 0.0)
        .ok_or("write a number above 0 and up to 1, such as 0.05 or 1/20")
}
