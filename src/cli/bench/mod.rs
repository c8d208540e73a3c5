//! `stockade bench`: this machine's render and serving rates.

mod report;

use std::{
    env::temp_dir,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context as _, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use report::Report;

use super::{Context, context::stop_on_signal};
use crate::{
    kinds::{self, options::Settings},
    measure::bench::{
        render,
        scratch::{Folder, Scratch, Setup},
        serving::Bench,
        slow_store::Bucket,
    },
    pictures::starter,
    settings::values::parse_duration,
};

/// What nearly every visitor gets, in managed mode and in puzzle mode.
const USUAL_KINDS: [&str; 2] = ["work", "flip"];

/// They run in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
enum Part {
    /// Every kind, on one core
    Render,
    /// Refilling, handing out and whole cycles of flip, from a full buffer
    Serve,
    /// Whole cycles of a managed site, from a full buffer
    Managed,
    /// The slowest hand-outs while the worker refills and while it rests. It takes minutes, and
    /// about 5 GB of disk
    Latency,
    /// Whole cycles with the worker replacing every entry, for a managed site and a puzzle site
    Sustained,
    /// Double uses and losses, while nodes are killed and the database is cut off at random
    Faults,
    /// `serve` with small puzzles, and again with a large buffer, an open transaction and a busy
    /// worker. It takes minutes, and about 10 GB of disk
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
    /// How long each sustained measurement lasts
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "5m")]
    sustained_time: Duration,
    /// How many requests are answered among the faults
    #[arg(long, value_name = "N", default_value = "10000000", value_parser = clap::value_parser!(u64).range(1000..=100_000_000))]
    operations: u64,
    /// Where to keep the scratch database and objects [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
}

impl Part {
    fn stages(self) -> u64 {
        match self {
            Self::Render => render::cases() as u64,
            Self::Serve => Bench::SERVING_STAGES,
            Self::Managed => Bench::CYCLES_STAGES,
            Self::Latency => Bench::LATENCY_STAGES,
            Self::Sustained => Bench::SUSTAINED_STAGES * USUAL_KINDS.len() as u64,
            Self::Faults => Bench::FAULTS_STAGES,
            Self::Stress => Bench::SERVING_STAGES + Bench::STRESS_STAGES,
            Self::Soak => u64::from(Bench::SOAK_SAMPLES) + 1,
            Self::Growth => Bench::GROWTH_STAGES,
            Self::Sites => Bench::SITES_STAGES,
            Self::SlowStore => Bench::SLOW_STORE_STAGES,
            Self::Costs => Bench::COSTS_STAGES * USUAL_KINDS.len() as u64,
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
    context.print(&report, || report.text())?;
    let broken =
        (report.faults.iter()).any(|run| run.outcomes.double_uses + run.outcomes.losses > 0);
    ensure!(!broken, "something was used twice, or lost, during a fault");
    Ok(())
}

fn measure(
    part: Part,
    args: &Args,
    bin_dir: Option<&Path>,
    bar: &ProgressBar,
    report: &mut Report,
) -> Result<()> {
    let (parent, cores) = (args.scratch.clone().unwrap_or_else(temp_dir), report.cores);
    let entries_of = |kind, settings| {
        (args.entries).map_or_else(
            || default_entries(kind, settings, cores),
            |n| Ok(n as usize),
        )
    };
    let entries = || entries_of("flip", render::small_flip());
    let folder = || Folder::new(&parent, bin_dir);
    match part {
        Part::Render => {
            report.render = render::all(|kind| {
                bar.inc(1);
                bar.set_message(format!("rendering {kind}"));
            })?;
        }
        Part::Serve => {
            let entries = entries_of("flip", Settings::new())?;
            let serve = on_scratch(folder()?, Setup::Metered("flip"), bar, async |bench| {
                bench.serving(entries).await
            });
            report.serve = Some(serve?);
        }
        Part::Managed => {
            let entries = entries_of("work", Settings::new())?;
            let cycles = on_scratch(folder()?, Setup::Metered("work"), bar, async |bench| {
                bench.cycles(entries).await
            });
            report.managed = Some(cycles?);
        }
        Part::Latency => {
            let p99 = on_scratch(folder()?, Setup::Metered("flip"), bar, async |bench| {
                bench.latency().await
            });
            report.comparisons.push(p99?);
        }
        Part::Sustained => {
            for kind in USUAL_KINDS {
                let floor = entries_of(kind, Settings::new())?;
                let sustained = on_scratch(folder()?, Setup::Metered(kind), bar, async |bench| {
                    bench.sustained(floor, args.sustained_time).await
                });
                report.sustained.push(sustained?);
            }
        }
        Part::Faults => {
            let folder = Folder::with(&parent, bin_dir, Bench::faults_settings())?;
            let faults = on_scratch(folder, Setup::LightWork, bar, async |bench| {
                bench.faults(args.operations).await
            });
            report.faults = Some(faults?);
        }
        Part::Stress => {
            let (entries, twin) = (entries()?, folder()?);
            on_scratch(folder()?, Setup::SmallFlips, bar, async |bench| {
                let at_ease = report.serve.insert(bench.serving(entries).await?);
                let twin = Scratch::open(&twin, Setup::SmallFlips).await?;
                report.stress = Some(bench.stress(at_ease, &twin).await?);
                Ok(())
            })?;
        }
        Part::Soak => {
            let soak = on_scratch(folder()?, Setup::SmallFlips, bar, async |bench| {
                bench.soak(args.soak_time).await
            });
            report.soak = Some(soak?);
        }
        Part::Growth => {
            let twin = folder()?;
            let growth = on_scratch(folder()?, Setup::SmallFlips, bar, async |bench| {
                bench
                    .growth(&Scratch::open(&twin, Setup::SmallFlips).await?)
                    .await
            });
            report.comparisons.extend(growth?);
        }
        Part::Sites => {
            let entries = entries()?;
            let sites = on_scratch(folder()?, Setup::SmallFlips, bar, async |bench| {
                bench.sites(entries).await
            });
            report.comparisons.push(sites?);
        }
        Part::SlowStore => {
            let (entries, (bucket, settings)) = (entries()?, Bucket::start()?);
            let folder = Folder::with(&parent, bin_dir, settings)?;
            let slowed = on_scratch(folder, Setup::SmallFlips, bar, async |bench| {
                bench.slow_store(&bucket, entries).await
            });
            report.comparisons.extend(slowed?);
        }
        Part::Costs => {
            let entries = entries()?;
            for kind in USUAL_KINDS {
                let folder = Folder::with(&parent, bin_dir, Bench::costs_settings())?;
                let costs = on_scratch(folder, Setup::Unmetered(kind), bar, async |bench| {
                    bench.costs(entries).await
                });
                report.costs.push(costs?);
            }
        }
    }
    Ok(())
}

fn default_entries(kind: &str, settings: Settings, cores: usize) -> Result<usize> {
    let one_core = render::measure(kinds::find(kind)?, settings, &starter::deck())?;
    Ok((one_core.per_second as usize * cores * 10).clamp(100, 100_000))
}

/// Ctrl-C ends the work, and the folder is still deleted. The load generator has one thread, which
/// also waits for its sockets, as `wrk` does.
fn on_scratch<T>(
    folder: Folder,
    setup: Setup,
    bar: &ProgressBar,
    work: impl AsyncFnOnce(Bench) -> Result<T>,
) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let stop = stop_on_signal()?;
        let scratch = &Scratch::open(&folder, setup).await?;
        stop.run_until_cancelled(work(Bench { scratch, bar }))
            .await
            .context("interrupted")?
    })
}
