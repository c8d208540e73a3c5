//! `stockade bench`: this machine's render and serving rates.

mod report;

use std::{path::PathBuf, time::Duration};

use anyhow::{Context as _, Result};
use indicatif::{ProgressBar, ProgressStyle};
use report::Report;

use super::{
    Context,
    context::{block_on, stop_on_signal},
};
use crate::{
    kinds,
    measure::bench::{
        render,
        scratch::{Folder, Scratch},
        serving::Bench,
        slow_store::Bucket,
    },
    pictures::starter,
    settings::values::parse_duration,
};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Every kind, on one core
    Render,
    /// Refilling, handing out and whole cycles
    Serve,
    /// `serve`, and again with a large buffer, an open transaction and a busy worker. It takes
    /// minutes, and about 10 GB of disk
    Stress,
    /// Steady traffic, watching memory and storage
    Soak,
    /// Status, metrics and a worker's pass, with 10 million entries and with 100,000
    Growth,
    /// Handing out for 10,000 sites and for one
    Sites,
    /// Refilling and handing out with 50 ms added to every request to the object store
    SlowStore,
}

#[derive(clap::Args)]
pub struct Args {
    /// What to measure
    #[arg(value_enum, default_values = ["render", "serve"])]
    parts: Vec<Part>,
    /// Challenges in each serving measurement [default: about ten seconds of rendering]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(10..=1_000_000))]
    entries: Option<u32>,
    /// How long a soak lasts
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "10m")]
    soak_time: Duration,
    /// Where to keep the scratch database and objects [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let bin_dir = context.settings()?.database.bin_dir.clone();
    let parent = args.scratch.unwrap_or_else(std::env::temp_dir);
    let [renders, serves, stresses, soaks] = [Part::Render, Part::Serve, Part::Stress, Part::Soak]
        .map(|part| args.parts.contains(&part));
    let [grows, has_sites, slows] =
        [Part::Growth, Part::Sites, Part::SlowStore].map(|part| args.parts.contains(&part));
    let stages = [
        (renders, render::cases() as u64),
        (serves || stresses, Bench::SERVING_STAGES),
        (stresses, Bench::STRESS_STAGES),
        (soaks, u64::from(Bench::SOAK_SAMPLES) + 1),
        (grows, Bench::GROWTH_STAGES),
        (has_sites, Bench::SITES_STAGES),
        (slows, Bench::SLOW_STORE_STAGES),
    ];
    let bar = ProgressBar::new(
        stages
            .iter()
            .map(|(runs, count)| u64::from(*runs) * count)
            .sum(),
    )
    .with_style(ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}")?);
    let mut report = Report {
        cores: std::thread::available_parallelism()?.get(),
        ..Report::default()
    };
    if renders {
        report.render = render::all(|kind| {
            bar.inc(1);
            bar.set_message(format!("rendering {kind}"));
        })?;
    }
    let cores = report.cores;
    let entries = || {
        args.entries
            .map_or_else(|| default_entries(cores), |entries| Ok(entries as usize))
    };
    let folder = || Folder::new(&parent, bin_dir.as_deref());
    if serves || stresses {
        let entries = entries()?;
        let twin = stresses.then(folder).transpose()?;
        on_scratch(folder()?, &bar, async |bench| {
            let at_ease = report.serve.insert(bench.serving(entries).await?);
            if let Some(twin) = &twin {
                let twin = Scratch::open(twin).await?;
                report.stress = Some(bench.stress(at_ease, &twin).await?);
            }
            Ok(())
        })?;
    }
    if soaks {
        on_scratch(folder()?, &bar, async |bench| {
            report.soak = Some(bench.soak(args.soak_time).await?);
            Ok(())
        })?;
    }
    if grows {
        let twin = folder()?;
        on_scratch(folder()?, &bar, async |bench| {
            let twin = Scratch::open(&twin).await?;
            report.comparisons.extend(bench.growth(&twin).await?);
            Ok(())
        })?;
    }
    if has_sites {
        let entries = entries()?;
        on_scratch(folder()?, &bar, async |bench| {
            report.comparisons.push(bench.sites(entries).await?);
            Ok(())
        })?;
    }
    if slows {
        let (entries, (bucket, settings)) = (entries()?, Bucket::start()?);
        on_scratch(
            Folder::with(&parent, bin_dir.as_deref(), settings)?,
            &bar,
            async |bench| {
                report
                    .comparisons
                    .extend(bench.slow_store(&bucket, entries).await?);
                Ok(())
            },
        )?;
    }
    bar.finish_and_clear();
    context.print(&report, || report.text())
}

fn default_entries(cores: usize) -> Result<usize> {
    let one_core = render::measure(kinds::find("flip")?, render::small_flip(), &starter::deck())?;
    Ok((one_core.per_second as usize * cores * 10).clamp(100, 100_000))
}

/// Ctrl-C ends the work, and the folder is still deleted.
fn on_scratch(
    folder: Folder,
    bar: &ProgressBar,
    work: impl AsyncFnOnce(Bench) -> Result<()>,
) -> Result<()> {
    block_on(async {
        let stop = stop_on_signal()?;
        let scratch = &Scratch::open(&folder).await?;
        stop.run_until_cancelled(work(Bench { scratch, bar }))
            .await
            .context("interrupted")?
    })
}
