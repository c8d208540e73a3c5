//! `stockade bench`: this machine's render and serving rates.

mod report;

use std::{
    env::temp_dir,
    path::{Path, PathBuf},
    time::Duration,
};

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

/// What nearly every visitor gets, in managed mode and in puzzle mode.
const COSTED_KINDS: [&str; 2] = ["work", "flip"];

/// They run in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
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
    /// The CPU time and the bytes that one entry of work, and one of flip, cost each part
    Costs,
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

impl Part {
    fn stages(self) -> u64 {
        match self {
            Self::Render => render::cases() as u64,
            Self::Serve => Bench::SERVING_STAGES,
            Self::Stress => Bench::SERVING_STAGES + Bench::STRESS_STAGES,
            Self::Soak => u64::from(Bench::SOAK_SAMPLES) + 1,
            Self::Growth => Bench::GROWTH_STAGES,
            Self::Sites => Bench::SITES_STAGES,
            Self::SlowStore => Bench::SLOW_STORE_STAGES,
            Self::Costs => Bench::COSTS_STAGES * COSTED_KINDS.len() as u64,
        }
    }
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let mut parts = args.parts.clone();
    parts.sort();
    parts.dedup();
    parts.retain(|part| *part != Part::Serve || !args.parts.contains(&Part::Stress));
    let bar = ProgressBar::new(parts.iter().map(|part| part.stages()).sum())
        .with_style(ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}")?);
    let mut report = Report {
        cores: std::thread::available_parallelism()?.get(),
        ..Report::default()
    };
    let bin_dir = context.settings()?.database.bin_dir.clone();
    for part in parts {
        measure(part, &args, bin_dir.as_deref(), &bar, &mut report)?;
    }
    bar.finish_and_clear();
    context.print(&report, || report.text())
}

fn measure(
    part: Part,
    args: &Args,
    bin_dir: Option<&Path>,
    bar: &ProgressBar,
    report: &mut Report,
) -> Result<()> {
    let (parent, cores) = (args.scratch.clone().unwrap_or_else(temp_dir), report.cores);
    let entries = || (args.entries).map_or_else(|| default_entries(cores), |n| Ok(n as usize));
    let folder = || Folder::new(&parent, bin_dir);
    match part {
        Part::Render => {
            report.render = render::all(|kind| {
                bar.inc(1);
                bar.set_message(format!("rendering {kind}"));
            })?;
        }
        Part::Serve | Part::Stress => {
            let (entries, twin) = (entries()?, (part == Part::Stress).then(folder).transpose()?);
            on_scratch(folder()?, None, bar, async |bench| {
                let at_ease = report.serve.insert(bench.serving(entries).await?);
                if let Some(twin) = &twin {
                    let twin = Scratch::open(twin).await?;
                    report.stress = Some(bench.stress(at_ease, &twin).await?);
                }
                Ok(())
            })?;
        }
        Part::Soak => {
            let soak = on_scratch(folder()?, None, bar, async |bench| {
                bench.soak(args.soak_time).await
            });
            report.soak = Some(soak?);
        }
        Part::Growth => {
            let twin = folder()?;
            let growth = on_scratch(folder()?, None, bar, async |bench| {
                bench.growth(&Scratch::open(&twin).await?).await
            });
            report.comparisons.extend(growth?);
        }
        Part::Sites => {
            let entries = entries()?;
            let sites = on_scratch(folder()?, None, bar, async |bench| {
                bench.sites(entries).await
            });
            report.comparisons.push(sites?);
        }
        Part::SlowStore => {
            let (entries, (bucket, settings)) = (entries()?, Bucket::start()?);
            let folder = Folder::with(&parent, bin_dir, settings)?;
            let slowed = on_scratch(folder, None, bar, async |bench| {
                bench.slow_store(&bucket, entries).await
            });
            report.comparisons.extend(slowed?);
        }
        Part::Costs => {
            let entries = entries()?;
            for kind in COSTED_KINDS {
                let folder = Folder::with(&parent, bin_dir, Bench::costs_settings())?;
                let costs = on_scratch(folder, Some(kind), bar, async |bench| {
                    bench.costs(entries).await
                });
                report.costs.push(costs?);
            }
        }
    }
    Ok(())
}

fn default_entries(cores: usize) -> Result<usize> {
    let one_core = render::measure(kinds::find("flip")?, render::small_flip(), &starter::deck())?;
    Ok((one_core.per_second as usize * cores * 10).clamp(100, 100_000))
}

/// The pool has small flip puzzles unless `kind` is given. Ctrl-C ends the work, and the folder is
/// still deleted.
fn on_scratch<T>(
    folder: Folder,
    kind: Option<&'static str>,
    bar: &ProgressBar,
    work: impl AsyncFnOnce(Bench) -> Result<T>,
) -> Result<T> {
    block_on(async {
        let stop = stop_on_signal()?;
        let scratch = &match kind {
            Some(kind) => Scratch::of_kind(&folder, kind).await?,
            None => Scratch::open(&folder).await?,
        };
        stop.run_until_cancelled(work(Bench { scratch, bar }))
            .await
            .context("interrupted")?
    })
}
