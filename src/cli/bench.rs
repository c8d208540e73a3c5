//! `stockade bench`: this machine's render and serving rates.

use std::{path::PathBuf, time::Duration};

use anyhow::{Context as _, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::{
    Context,
    context::{block_on, stop_on_signal},
    output,
};
use crate::{
    kinds,
    measure::bench::{
        render::{self, Rendering},
        scratch::{Folder, Scratch},
        serving::{Bench, Serving},
        soak::Soak,
        stress::Stress,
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

#[derive(Default, Serialize)]
struct Report {
    cores: usize,
    render: Vec<Rendering>,
    serve: Option<Serving>,
    stress: Option<Stress>,
    soak: Option<Soak>,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let bin_dir = context.settings()?.database.bin_dir.clone();
    let parent = args.scratch.unwrap_or_else(std::env::temp_dir);
    let [renders, serves, stresses, soaks] = [Part::Render, Part::Serve, Part::Stress, Part::Soak]
        .map(|part| args.parts.contains(&part));
    let stages = [
        (renders, render::cases() as u64),
        (serves || stresses, Bench::SERVING_STAGES),
        (stresses, Bench::STRESS_STAGES),
        (soaks, u64::from(Bench::SOAK_SAMPLES) + 1),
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
    if serves || stresses {
        let entries = match args.entries {
            Some(entries) => entries as usize,
            None => default_entries(report.cores)?,
        };
        let twin = stresses
            .then(|| Folder::new(&parent, bin_dir.as_deref()))
            .transpose()?;
        on_scratch(
            Folder::new(&parent, bin_dir.as_deref())?,
            &bar,
            async |bench| {
                let at_ease = report.serve.insert(bench.serving(entries).await?);
                if let Some(twin) = &twin {
                    let twin = Scratch::open(twin).await?;
                    report.stress = Some(bench.stress(at_ease, &twin).await?);
                }
                Ok(())
            },
        )?;
    }
    if soaks {
        on_scratch(
            Folder::new(&parent, bin_dir.as_deref())?,
            &bar,
            async |bench| {
                report.soak = Some(bench.soak(args.soak_time).await?);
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

impl Report {
    fn text(&self) -> String {
        let sections = [
            (!self.render.is_empty()).then(|| render_table(&self.render)),
            self.serve.as_ref().map(|serve| self.serving_table(serve)),
            self.soak.as_ref().map(soak_table),
        ];
        sections
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn serving_table(&self, serve: &Serving) -> String {
        let rate = |per_second: f64| format!("{per_second:.0}/s");
        let mut rows = vec![
            ("Refill", rate(serve.refill_per_second)),
            ("Challenge and image", rate(serve.pairs_per_second)),
            (
                "Whole cycle, with answer and siteverify",
                rate(serve.cycles_per_second),
            ),
        ];
        if let Some(stress) = &self.stress {
            let time = |milliseconds: f64| format!("{milliseconds:.2} ms");
            rows.extend([
                (
                    "Whole cycle, small buffer",
                    rate(stress.cycles_per_second_with_small_buffer),
                ),
                (
                    "Whole cycle, large buffer",
                    rate(stress.cycles_per_second_with_large_buffer),
                ),
                (
                    "Whole cycle, no open transaction",
                    rate(stress.cycles_per_second_without_open_transaction),
                ),
                (
                    "Whole cycle, open transaction",
                    rate(stress.cycles_per_second_with_open_transaction),
                ),
                (
                    "p99 hand-out, worker resting",
                    time(stress.p99_milliseconds_worker_resting),
                ),
                (
                    "p99 hand-out, worker refilling",
                    time(stress.p99_milliseconds_worker_refilling),
                ),
            ]);
        }
        let peak = self.stress.as_ref().and_then(|stress| stress.api_peak_mib);
        rows.push((
            "API node's peak memory",
            mib(peak.into_iter().chain(serve.api_peak_mib).reduce(f64::max)),
        ));
        let heading = format!("FLIP AT 240x180, {} CORES", self.cores);
        output::table(
            [&heading, ""],
            rows.into_iter()
                .map(|(work, value)| [work.to_owned(), value]),
        )
    }
}

fn mib(size: Option<f64>) -> String {
    size.map_or("unknown".to_owned(), |size| format!("{size:.0} MiB"))
}

fn render_table(cases: &[Rendering]) -> String {
    let row = |case: &Rendering| {
        let settings = case
            .settings
            .iter()
            .map(|(key, value)| format!(" {key}={value}"));
        [
            case.kind.to_owned() + &settings.collect::<String>(),
            format!("{:.2} ms", case.milliseconds),
            format!("{:.0}/s", case.per_second),
            format!("{:.1} kB", case.mean_bytes as f64 / 1000.0),
        ]
    };
    output::table(
        ["RENDER, ONE CORE", "TIME", "RATE", "SIZE"],
        cases.iter().map(row),
    )
}

fn soak_table(soak: &Soak) -> String {
    let rows = soak.samples.iter().map(|sample| {
        [
            format!("{} s", sample.seconds),
            mib(sample.api_mib),
            mib(sample.worker_mib),
            mib(Some(sample.database_mib)),
            mib(Some(sample.objects_mib)),
        ]
    });
    let heading = format!("SOAK AT {}/s", soak.cycles_per_second);
    output::table(
        [&heading, "API NODE", "WORKER", "DATABASE", "OBJECTS"],
        rows,
    )
}
