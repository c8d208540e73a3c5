//! `stockade library import`.

use std::path::PathBuf;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::plural;
use crate::{
    admin::{changes::Operator, import::import},
    cli::{Context, output},
    library::import::ImportReport,
    pictures::request::ImportRequest,
};

#[derive(clap::Args)]
pub struct Args {
    /// A folder, a .zip, .tar or .tar.gz of one, a file, or an s3://, gs:// or az:// URL, with PNG,
    /// JPEG, WebP, GIF, BMP, TIFF, HEIC, AVIF or SVG pictures. HEIC needs heif-dec or heif-convert
    /// installed, and AVIF needs avifdec
    path: PathBuf,
    /// CSV with the columns file, labels and optionally upright, related and sense; or COCO JSON,
    /// metadata.csv or metadata.jsonl. Other pictures are labelled with their folder's name
    /// [default: such files in PATH, manifest.csv first]
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    /// The pictures have an obvious up, so flip puzzles can use them, unless the manifest says no
    #[arg(long)]
    upright: bool,
    /// Keep new pictures out of use until `library approve` or the dashboard approves them
    #[arg(long)]
    review: bool,
    /// Replace the tags of files that were imported before
    #[arg(long)]
    retag: bool,
    /// Say what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(args: Args, context: &Context) -> Result<()> {
    let request = ImportRequest {
        from: args.path,
        manifest: args.manifest,
        upright: args.upright,
        retag: args.retag,
        dry_run: args.dry_run,
        review: args.review,
        ..ImportRequest::default()
    };
    // It is drawn on standard error, and only if that is a terminal.
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")?;
    let bar = ProgressBar::no_length().with_style(style);
    let progress = |done, total| {
        bar.update(|state| {
            state.set_len(total);
            state.set_pos(done);
        });
    };
    let report = context.with_backend(async |backend| {
        import(&backend, &Operator::at_terminal(), &request, &progress).await
    });
    bar.finish_and_clear();
    let report = report?;
    context.print(&report, || {
        match args.review && !args.dry_run && report.imported > 0 {
            true => {
                summary(&report, false)
                    + "\nThey wait for review in the dashboard, or for `stockade library approve`."
            }
            false => summary(&report, args.dry_run),
        }
    })
}

fn summary(report: &ImportReport, dry_run: bool) -> String {
    let mut lines = Vec::new();
    if !report.skipped.is_empty() {
        let rows = report
            .skipped
            .iter()
            .map(|file| [file.path.clone(), file.reason.clone()]);
        lines.push(output::table(["SKIPPED", "REASON"], rows));
    }
    lines.push(format!(
        "{} {}; {}, {} skipped, {} ignored.",
        if dry_run { "Would import" } else { "Imported" },
        plural(report.imported, "picture"),
        plural(report.duplicates, "duplicate"),
        report.skipped_in_all(),
        plural(report.ignored, "other file"),
    ));
    if report.retagged > 0 {
        let done = if dry_run { "Would retag" } else { "Retagged" };
        lines.push(format!("{done} {}.", plural(report.retagged, "picture")));
    }
    match (report.imported, report.flippable) {
        (0, _) => {}
        (_, 0) => lines.push(
            "Flip puzzles can use none of them. If they have an obvious up, import with --upright --retag.".into(),
        ),
        (_, flippable) => lines.push(format!("Flip puzzles can use {flippable} of them.")),
    }
    lines.join("\n")
}
